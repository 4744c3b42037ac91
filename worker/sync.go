package worker

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"teamsync/internal/engine/lineage"
	"teamsync/store"
)

// outagePause is the wait before tasks are tried again after a failure that was
// not theirs. It also gives a write that got no answer time to commit.
const outagePause = 2 * time.Second

// sync takes a batch of leased tasks down the one path: read what is, decide,
// write what differs, record.
func (w *Worker) sync(ctx context.Context, lease *store.Claim) error {
	jobs := newJobs(lease.Items)
	err := w.work(ctx, lease, jobs)
	if err == nil || w.isOutage(ctx, err) {
		releaseErr := w.release(ctx, lease, jobs, err)
		if releaseErr == nil || w.isOutage(ctx, releaseErr) {
			return errors.Join(err, releaseErr)
		}
	}
	// Both systems answer, so it is some task's data that one of them refuses.
	return w.syncOneByOne(ctx, lease)
}

// syncOneByOne starts a batch anew, and marks only the tasks at fault as stuck. What
// was written the first time is known from the intents.
func (w *Worker) syncOneByOne(ctx context.Context, lease *store.Claim) error {
	if err := w.save(ctx, lease, nil); err != nil {
		return err // the lease is lost
	}
	jobs := newJobs(lease.Items)
	var outage error
	for _, j := range jobs {
		j.Stale = true
		err := outage
		if err == nil {
			err = w.work(ctx, lease, []*job{j})
		}
		if err == nil {
			err = w.save(ctx, lease, []*job{j})
		}
		j.state, j.decisions = nil, nil
		if err != nil && (outage != nil || w.isOutage(ctx, err)) {
			outage = err
			j.postpone(outagePause)
		} else if err != nil {
			j.fail(err)
		}
	}
	return errors.Join(outage, w.release(ctx, lease, jobs, outage))
}

func (w *Worker) work(ctx context.Context, lease *store.Claim, jobs []*job) error {
	err := w.recall(ctx, jobs)
	if err == nil {
		err = w.plan(ctx, lease, jobs)
	}
	if err == nil {
		return w.apply(ctx, lease, active(jobs))
	}
	// What was read but not decided is not worth keeping.
	for _, j := range active(jobs) {
		j.state, j.decisions = nil, nil
		j.postpone(outagePause)
	}
	return err
}

// recall gives each job what the index has of its task.
func (w *Worker) recall(ctx context.Context, jobs []*job) error {
	states, err := w.store.TaskStates(ctx, taskIDs(jobs))
	for _, j := range jobs {
		j.state = cmp.Or(states[j.TaskID], &store.TaskState{})
		j.indexed, j.knownAt = held(j.state.Task), cmp.Or(j.state.UpdatedAt, j.state.FinishedAt)
	}
	return err
}

// plan decides every task, on fresh values wherever that matters.
func (w *Worker) plan(ctx context.Context, lease *store.Claim, jobs []*job) error {
	stale, err := w.stale(ctx, jobs)
	if err != nil {
		return err
	}
	if err := w.read(ctx, lease, stale); err != nil {
		return err
	}
	if err := w.decide(ctx, active(jobs)); err != nil {
		return err
	}

	// A guarded write proves the index right or fails, which saves reading first.
	// Nothing checks a decision not to write, so that one needs the read.
	unproved := filter(jobs, func(j *job) bool { return j.model == nil && !j.writes() })
	if err := w.read(ctx, lease, unproved); err != nil {
		return err
	}
	return w.decide(ctx, active(unproved))
}

// stale returns the jobs that cannot be decided from the index. A guarded write checks the
// task and its instance's business key. Any longer way to the case is checked here.
func (w *Worker) stale(ctx context.Context, jobs []*job) ([]*job, error) {
	trusted := filter(jobs, func(j *job) bool {
		return !j.Stale && j.state.Intent == nil && len(j.state.Lineage.Path) > 0 && !w.timed(ctx, j.state.Task)
	})
	if w.helper == nil || w.cfg.DryRun || len(trusted) == 0 {
		return jobs, nil
	}
	definitions, err := w.store.CaseDefinitions(ctx)
	if err != nil {
		return nil, err
	}
	unguarded := make(map[string]store.Lineage)
	for _, j := range trusted {
		j.ownKey = lineage.ByOwnKey(j.state, definitions)
		if !j.ownKey {
			unguarded[j.TaskID] = j.state.Lineage
		}
	}
	outdated, err := w.finder.Outdated(ctx, unguarded)
	return filter(jobs, func(j *job) bool { return !slices.Contains(trusted, j) || slices.Contains(outdated, j.TaskID) }), err
}
