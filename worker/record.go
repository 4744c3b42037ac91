package worker

import (
	"context"

	"teamsync/internal/base/lists"
	"teamsync/store"
)

// index makes tasks findable by the changes of their cases.
func (w *Worker) index(ctx context.Context, lease *store.Claim, jobs []*job) error {
	if len(jobs) == 0 {
		return nil
	}
	err := w.store.Index(ctx, lease, lists.Map(jobs, func(j *job) *store.TaskState { return j.state }))
	for _, j := range jobs {
		j.unsaved = err != nil
	}
	return err
}

// save records durably, and keeps the lease.
func (w *Worker) save(ctx context.Context, lease *store.Claim, jobs []*job) error {
	return w.record(ctx, jobs, func(p store.Progress) error { return w.store.Intend(ctx, lease, p) })
}

// release records, and ends the lease. outage is why the batch broke off, if it did.
func (w *Worker) release(ctx context.Context, lease *store.Claim, jobs []*job, outage error) error {
	var retries []store.Retry
	for _, j := range jobs {
		if j.retry != nil {
			retries = append(retries, *j.retry)
		}
	}
	w.reportFailures(ctx, jobs, outage)
	return w.record(ctx, jobs, func(p store.Progress) error { return w.store.Release(ctx, lease, p, retries) })
}

// record hands what the jobs have learnt to save, and reports the decisions.
func (w *Worker) record(ctx context.Context, jobs []*job, save func(store.Progress) error) error {
	var progress store.Progress
	for _, j := range jobs {
		if j.state != nil {
			j.state.Covers = j.state.Memory.Assignee.Covers
		}
		switch {
		case j.gone:
			progress.Finished = append(progress.Finished, j.TaskID)
		case j.state == nil || j.state.ID == "":
		case j.unsaved:
			progress.Tasks = append(progress.Tasks, j.state)
		default:
			progress.Planned = append(progress.Planned, j.state)
		}
		for _, d := range j.decisions {
			progress.Decisions = append(progress.Decisions, store.Decision{Decision: d, TaskID: j.TaskID})
		}
	}
	if err := save(progress); err != nil {
		return err
	}
	for _, j := range jobs {
		j.decisions, j.unsaved = nil, false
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
