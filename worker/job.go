package worker

import (
	"cmp"
	"time"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/wait"
	"teamsync/internal/work/sharing"
	"teamsync/store"
)

// job is one leased task on its way through a batch.
type job struct {
	store.QueueItem

	// seen is when the task was queued, on our clock.
	seen  time.Time
	state *store.TaskState
	// indexed is what the index showed before this batch.
	indexed assignment.Values
	// knownAt is the last update that the index knew of then, or else when it took the task for finished.
	knownAt time.Time
	// model is set once state is fresh from the engine.
	model *bpmn.UserTask
	// unsaved says that state has news from the engine which the index lacks.
	unsaved bool
	// ownKey says that the task's case is known by a business key which nobody has checked yet.
	ownKey bool
	// timed says that the task has a timeout listener.
	timed bool
	plan  assignment.Plan
	// decisions have not been stored yet.
	decisions []assignment.Decision

	// Either of these takes the job out of the batch.
	gone  bool
	retry *store.Retry
	// failure is why the task is stuck now.
	failure error
	// odd says that the task may well fail where others would not: it has listeners of
	// its own, or no process.
	odd bool
}

func newJobs(items []store.QueueItem) []*job {
	return lists.Map(items, func(item store.QueueItem) *job { return &job{QueueItem: item, seen: time.Now().Add(-item.Waited)} })
}

func (j *job) active() bool { return !j.gone && j.retry == nil }

func (j *job) writes() bool { return j.plan.Want != held(j.state.Task) }

// held is what the rules take a task to hold; see assignment.Task.
func held(task store.Task) assignment.Values {
	if task.Delegated {
		return assignment.Values{Assignee: task.Owner, Team: task.Team}
	}
	return assignment.Values{Assignee: task.Assignee, Team: task.Team}
}

// missesUntilStuck is how often a task may elude us before that is reported.
const missesUntilStuck = 10

// miss has the task read again: at once at first, since this is normal.
func (j *job) miss(why error) {
	j.retry = &store.Retry{TaskID: j.TaskID, Attempts: j.Attempts + 1}
	if j.Attempts >= missesUntilStuck {
		j.fail(why)
	} else if j.Attempts >= 2 {
		j.retry.Pause = wait.BackOff(j.Attempts-1, 20*time.Millisecond, time.Second)
	}
}

// fail reports the task as stuck, and backs off.
func (j *job) fail(why error) {
	attempts := j.Attempts + 1
	j.failure = why
	j.retry = &store.Retry{TaskID: j.TaskID, Attempts: attempts, Error: why.Error(), Pause: wait.BackOff(attempts, time.Second, 5*time.Minute)}
}

// yield has the task decided again in a moment, from the start.
func (j *job) yield() {
	attempts := min(j.Attempts+1, sharing.CatchUpTries)
	j.retry = &store.Retry{TaskID: j.TaskID, Attempts: attempts, Pause: wait.BackOff(attempts, 40*time.Millisecond, time.Second)}
	j.state, j.decisions = nil, nil
}

// postpone has the task tried again after a failure that was not its own.
func (j *job) postpone(pause time.Duration) {
	j.retry = cmp.Or(j.retry, &store.Retry{TaskID: j.TaskID, Attempts: j.Attempts, Error: j.Error, Pause: pause})
}

func filter(jobs []*job, keep func(*job) bool) []*job {
	var kept []*job
	for _, j := range jobs {
		if j.active() && keep(j) {
			kept = append(kept, j)
		}
	}
	return kept
}

func active(jobs []*job) []*job { return filter(jobs, func(*job) bool { return true }) }

func taskIDs(jobs []*job) []string {
	return lists.Map(jobs, func(j *job) string { return j.TaskID })
}
