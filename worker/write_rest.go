package worker

import (
	"context"
	"errors"

	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/store"
)

// restWriter writes with plain REST calls. Only its claims are atomic: for all
// else a manual assignment can slip in between the read and the write.
type restWriter struct{ engine *camunda.Client }

func (r restWriter) write(ctx context.Context, _ string, writes []*write) {
	var outage error
	for _, w := range writes {
		if w.err = outage; outage != nil {
			continue
		}
		switch err := r.writeOne(ctx, w); {
		case err == nil:
		case errors.Is(err, errMissed), errors.Is(err, camunda.ErrClaimed), errors.Is(err, camunda.ErrConflict),
			errors.Is(err, camunda.ErrNotFound), errors.Is(err, camunda.ErrSuspended):
			w.err = errMissed
		case camunda.RolledBack(err):
			w.err = taskError{err}
		default:
			w.err, outage = unsureError{err}, err
		}
	}
}

// writeOne goes field by field.
func (r restWriter) writeOne(ctx context.Context, w *write) error {
	if w.to.Assignee != w.from.Assignee {
		if err := r.writeAssignee(ctx, w); err != nil {
			return err
		}
		w.assigneeWritten = true
	}
	if w.to.Team == w.from.Team {
		return nil
	}
	// The engine would take a variable even on a suspended task.
	if _, err := r.reread(ctx, w.taskID); err != nil {
		return err
	}
	teams, err := r.engine.LocalVariables(ctx, bpmn.TeamVariable, []string{w.taskID})
	if err != nil {
		return err
	}
	if teams[w.taskID] != w.from.Team {
		return errMissed
	}
	return r.engine.SetLocalVariable(ctx, w.taskID, bpmn.TeamVariable, w.to.Team)
}

func (r restWriter) writeAssignee(ctx context.Context, w *write) error {
	if w.from.Assignee == "" {
		// An empty assignee from an expression cannot be claimed, yet counts as none.
		if err := r.engine.Claim(ctx, w.taskID, w.to.Assignee); !errors.Is(err, camunda.ErrClaimed) {
			return err
		}
	}
	task, err := r.reread(ctx, w.taskID)
	if err != nil {
		return err
	}
	if task.Assignee != w.from.Assignee {
		return errMissed
	}
	return r.engine.SetAssignee(ctx, w.taskID, w.to.Assignee)
}

func (r restWriter) reread(ctx context.Context, id string) (camunda.Task, error) {
	tasks, err := r.engine.TasksByID(ctx, []string{id})
	if err != nil {
		return camunda.Task{}, err
	}
	if len(tasks) == 0 || tasks[0].Suspended || tasks[0].Delegated() {
		return camunda.Task{}, errMissed
	}
	return tasks[0], nil
}

// landed cannot tell: plain calls leave no receipt.
func (restWriter) landed(context.Context, *store.Intent) (bool, error) { return true, nil }
