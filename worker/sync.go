package worker

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"time"

	"teamsync/assignment"
	"teamsync/store"
)

// outagePause is the wait before tasks are tried again after a failure that was
// not theirs. It also gives a write that got no answer time to commit.
const outagePause = 2 * time.Second

// sync takes a batch of claimed tasks down the one path: read what is, decide,
// write what differs, record.
func (w *Worker) sync(ctx context.Context, claim *store.Claim) error {
	jobs, err := w.load(ctx, claim)
	if err != nil {
		return err
	}
	if err = w.plan(ctx, claim, jobs); err == nil {
		err = w.apply(ctx, claim, active(jobs))
	} else {
		// What was read but not decided is not worth keeping.
		for _, j := range active(jobs) {
			j.state, j.decisions = nil, nil
			j.postpone(outagePause)
		}
	}
	return errors.Join(err, w.release(ctx, claim, jobs))
}

func (w *Worker) load(ctx context.Context, claim *store.Claim) ([]*job, error) {
	states, err := w.store.TaskStates(ctx, claim.TaskIDs())
	if err != nil {
		return nil, err
	}
	jobs := make([]*job, len(claim.Items))
	for i, item := range claim.Items {
		state := states[item.TaskID]
		if state == nil {
			state = &store.TaskState{}
		}
		jobs[i] = &job{QueueItem: item, state: state, indexed: held(state.Task)}
	}
	return jobs, nil
}

// plan decides every task, on fresh values wherever that matters.
func (w *Worker) plan(ctx context.Context, claim *store.Claim, jobs []*job) error {
	trustIndex := w.helper != nil && !w.cfg.DryRun
	stale := filter(jobs, func(j *job) bool { return !trustIndex || j.Stale || j.state.ID == "" || j.state.Intent != nil })
	if err := w.read(ctx, claim, stale); err != nil {
		return err
	}
	if err := w.decide(ctx, active(jobs)); err != nil {
		return err
	}

	// A guarded write proves the index right or fails, which saves reading first.
	// Nothing checks a decision not to write, so that one needs the read.
	unproved := filter(jobs, func(j *job) bool { return !j.read && !j.writes() })
	if err := w.read(ctx, claim, unproved); err != nil {
		return err
	}
	return w.decide(ctx, active(unproved))
}

// apply carries out the plans. Its error is an outage, not one task's trouble.
func (w *Worker) apply(ctx context.Context, claim *store.Claim, jobs []*job) error {
	var writing []*job
	for _, j := range jobs {
		j.adopt()
		switch {
		case !j.writes():
			j.conclude(j.plan.After, j.plan.Decisions)
		case w.cfg.DryRun:
			w.logDryRun(ctx, j)
			j.retry = &store.Retry{TaskID: j.TaskID, Parked: true}
		default:
			writing = append(writing, j)
		}
	}
	if len(writing) == 0 {
		return nil
	}

	writeID, writes := rand.Text(), make([]*write, len(writing))
	for i, j := range writing {
		j.state.Intent = &store.Intent{At: time.Now(), WriteID: writeID, Slot: i, After: j.plan.After, Decisions: j.plan.Decisions}
		writes[i] = &write{
			taskID: j.TaskID, from: held(j.state.Task), to: j.plan.Want, updated: j.state.UpdatedAt, slot: i, alone: j.Error != "",
		}
	}
	if err := w.record(ctx, writing, func(p store.Progress) error { return w.store.Intend(ctx, claim, p) }); err != nil {
		for _, j := range writing {
			j.state.Intent = nil
			j.postpone(outagePause)
		}
		return err
	}

	w.writer.write(ctx, writeID, writes)
	var outage error
	for i, j := range writing {
		outage = cmp.Or(outage, w.settle(ctx, j, writes[i]))
	}
	return outage
}

// adopt takes over the part of the plan that holds whether or not a write succeeds.
func (j *job) adopt() {
	j.state.Memory = j.plan.Before
	j.state.Managed, j.state.Waiting, j.state.Shareable = j.plan.Managed, j.plan.Waiting, j.plan.Shareable
	for _, d := range j.plan.Noticed {
		// If the index had it already, it was done through us and is on record.
		if j.indexed.Get(d.Field) != d.To {
			j.decisions = append(j.decisions, d)
		}
	}
}

func (j *job) conclude(after assignment.Memory, decisions []assignment.Decision) {
	j.state.Memory, j.state.Intent = after, nil
	j.decisions = append(j.decisions, decisions...)
}

// settle takes in the result of a write, and returns it if it was an outage.
func (w *Worker) settle(ctx context.Context, j *job, result *write) error {
	if result.err == nil {
		j.conclude(j.plan.After, j.plan.Decisions)
		j.state.Assignee, j.state.Team = result.to.Assignee, result.to.Team
		if result.at.After(j.state.UpdatedAt) {
			j.state.UpdatedAt = result.at // or the poll would take our write for news
		}
		return nil
	}

	// The intent of a write that may have been made stays, for the next read.
	if _, unsure := errors.AsType[unsureError](result.err); !unsure {
		j.state.Intent = nil
	}
	if result.assigneeWritten {
		j.keepAssignee(result.to.Assignee)
	}
	_, ownFault := errors.AsType[taskError](result.err)
	switch {
	case errors.Is(result.err, errMissed):
		j.miss(result.err)
		if w.cfg.Hooks.Conflict != nil {
			w.cfg.Hooks.Conflict()
		}
	case ownFault:
		j.fail(result.err)
		w.log.WarnContext(ctx, "task is stuck", "task", j.TaskID, "attempts", j.retry.Attempts, "retry_in", j.retry.Pause, "error", result.err)
	default:
		j.postpone(outagePause)
		return result.err
	}
	return nil
}

// keepAssignee remembers the half of a write that was made as our own.
func (j *job) keepAssignee(assignee string) {
	j.state.Assignee, j.state.Memory.Left.Assignee = assignee, assignee
	j.state.Memory.Assignee = j.plan.After.Assignee
	for _, d := range j.plan.Decisions {
		if d.Field == assignment.FieldAssignee {
			j.decisions = append(j.decisions, d)
		}
	}
}

func (w *Worker) logDryRun(ctx context.Context, j *job) {
	for _, d := range j.plan.Decisions {
		if d.From != d.To {
			w.log.InfoContext(ctx, "dry run: would write", "task", j.TaskID, "case", j.state.CaseID,
				"field", d.Field, "from", d.From, "to", d.To, "reason", d.Reason)
		}
	}
}

func (w *Worker) release(ctx context.Context, claim *store.Claim, jobs []*job) error {
	var retries []store.Retry
	for _, j := range jobs {
		if j.retry != nil {
			retries = append(retries, *j.retry)
		}
	}
	return w.record(ctx, jobs, func(p store.Progress) error { return w.store.Release(ctx, claim, p, retries) })
}

// record hands what the jobs have learnt to save, and reports the decisions.
func (w *Worker) record(ctx context.Context, jobs []*job, save func(store.Progress) error) error {
	var progress store.Progress
	for _, j := range jobs {
		switch {
		case j.gone:
			progress.Finished = append(progress.Finished, j.TaskID)
		case j.state != nil && j.state.ID != "":
			progress.Tasks = append(progress.Tasks, j.state)
		}
		for _, d := range j.decisions {
			progress.Decisions = append(progress.Decisions, store.Decision{Decision: d, TaskID: j.TaskID})
		}
	}
	if err := save(progress); err != nil {
		return err
	}
	for _, j := range jobs {
		j.decisions = nil
	}
	w.report(ctx, progress.Decisions)
	return nil
}

func (w *Worker) report(ctx context.Context, decisions []store.Decision) {
	for _, d := range decisions {
		w.log.DebugContext(ctx, "decided", "task", d.TaskID, "field", d.Field, "outcome", d.Outcome, "rule", d.Rule, "from", d.From, "to", d.To)
		if w.cfg.Hooks.Decided != nil {
			w.cfg.Hooks.Decided(d)
		}
	}
}
