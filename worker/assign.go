package worker

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/internal/base/wait"
	"teamsync/internal/engine/write"
	"teamsync/store"
)

// Why Assign may refuse a request.
var (
	ErrTaskGone    = errors.New("the task is finished or does not exist")
	ErrTaskChanged = errors.New("somebody else has just changed the task")
	ErrTaskWaiting = errors.New("the task is suspended or delegated")
	ErrDryRun      = write.ErrDryRun
)

// Request is a person's wish to assign one task.
type Request struct {
	TaskID string
	To     assignment.Patch
	// If has the values that the task must still hold. A claim is a request
	// with an empty assignee here.
	If assignment.Patch
}

// Assign assigns tasks by hand, with the same guard as every other write, and
// records who did. It returns one error or nil for each request.
func (w *Worker) Assign(ctx context.Context, actor string, requests []Request) []error {
	// What reaches the engine must reach the record, even if the caller hangs up.
	ctx, cancel := wait.Draining(ctx)
	defer cancel()

	errs := make([]error, len(requests))
	all := make([]int, len(requests))
	for i := range all {
		all[i] = i
	}
	for pending := range slices.Chunk(all, bpmn.WriteSteps) {
		// A miss is mostly our own worker, writing at the same moment.
		for try := 0; try < 5 && len(pending) > 0; try++ {
			pending = w.tryAssign(ctx, actor, requests, pending, errs)
		}
	}
	return errs
}

// tryAssign tries the requests at the pending indexes, and returns those that missed.
func (w *Worker) tryAssign(ctx context.Context, actor string, requests []Request, pending []int, errs []error) (missed []int) {
	ids := make([]string, len(pending))
	for n, i := range pending {
		ids[n] = requests[i].TaskID
	}
	s, err := w.snapshot(ctx, ids, nil)
	if w.cfg.DryRun {
		err = ErrDryRun
	}

	var writes []*write.Task
	for _, i := range pending {
		errs[i] = err
		if err != nil {
			continue
		}
		var wr *write.Task
		wr, errs[i] = s.writeFor(requests[i])
		if wr != nil {
			wr.Slot, wr.Alone = i, w.hearsWrites(ctx, s.tasks[wr.ID].ProcessDefinitionID, s.tasks[wr.ID].TaskDefinitionKey)
			writes = append(writes, wr)
		}
	}
	w.writer.Write(ctx, rand.Text(), writes)

	var decisions []store.Decision
	for _, wr := range writes {
		errs[wr.Slot] = wr.Err
		switch {
		case wr.Err == nil:
			decisions = append(decisions, manualDecisions(wr, actor)...)
		case errors.Is(wr.Err, write.ErrMissed):
			errs[wr.Slot] = ErrTaskChanged
			missed = append(missed, wr.Slot)
		}
	}
	if len(decisions) == 0 {
		return missed
	}
	if err := w.store.RecordManual(ctx, decisions); err != nil {
		// The engine has the values, and the poll will find them.
		w.log.ErrorContext(ctx, "assigned by hand, but could not record by whom", "actor", actor, "tasks", ids, "error", err)
	} else {
		w.report(ctx, decisions)
	}
	return missed
}

// writeFor returns nil and no error if the task is already as requested.
func (s snapshot) writeFor(r Request) (*write.Task, error) {
	task, shown := s.tasks[r.TaskID]
	from := assignment.Values{Assignee: task.Assignee, Team: s.teams[r.TaskID]}
	switch {
	case !shown:
		return nil, ErrTaskGone
	case r.To.Apply(from) == from:
		return nil, nil //nolint:nilnil // see above
	case task.Suspended || task.Delegated():
		return nil, ErrTaskWaiting
	case r.If.Apply(from) != from:
		return nil, ErrTaskChanged
	}
	return &write.Task{
		ID: r.TaskID, From: from, To: r.To.Apply(from), Updated: task.Updated(), DefinitionID: task.ProcessDefinitionID, Owned: task.Owner != "",
	}, nil
}

func manualDecisions(wr *write.Task, actor string) []store.Decision {
	var decisions []store.Decision
	for _, field := range []assignment.Field{assignment.FieldAssignee, assignment.FieldTeam} {
		from, to := wr.From.Get(field), wr.To.Get(field)
		if from == to {
			continue
		}
		reason := fmt.Sprintf("%s set the %s to %s.", actor, field, to)
		if to == "" {
			reason = fmt.Sprintf("%s cleared the %s.", actor, field)
		}
		decisions = append(decisions, store.Decision{TaskID: wr.ID, Actor: actor, Decision: assignment.Decision{
			Field: field, Outcome: assignment.OutcomeManual, Rule: assignment.RuleManual, From: from, To: to, Reason: reason,
		}})
	}
	return decisions
}

// DropFinished asks the engine about tasks, takes those that have finished out
// of the index, and returns their ids.
func (w *Worker) DropFinished(ctx context.Context, ids []string) ([]string, error) {
	tasks, err := w.engine.TasksByID(ctx, ids)
	if err != nil {
		return nil, err
	}
	open := idsOf(tasks)
	finished := slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return slices.Contains(open, id) })
	if len(finished) == 0 {
		return nil, nil
	}
	if err := w.checkReadRight(ctx); err != nil {
		return nil, err
	}
	return finished, w.store.FinishTasks(ctx, finished)
}
