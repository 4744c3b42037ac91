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
