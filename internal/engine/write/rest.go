package write

import (
	"context"
	"crypto/rand"
	"errors"

	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/store"
)

// REST writes with plain REST calls. Only its claims are atomic: for all
// else a manual assignment can slip in between the read and the write.
type REST struct{ Engine *camunda.Client }

// NewID implements Writer.
func (REST) NewID() string { return rand.Text() }

// Write implements Writer.
func (r REST) Write(ctx context.Context, _ string, tasks []*Task) {
	var outage error
	for _, t := range tasks {
		t.Err = outage
		if outage != nil {
			continue
		}
		switch err := r.writeOne(ctx, t); {
		case err == nil:
		case errors.Is(err, ErrMissed), errors.Is(err, camunda.ErrClaimed), errors.Is(err, camunda.ErrConflict),
			errors.Is(err, camunda.ErrNotFound), errors.Is(err, camunda.ErrSuspended):
			t.Err = ErrMissed
		case camunda.RolledBack(err):
			t.Err = RefusedError{err}
		case answered(err) && r.works(ctx, t.ID):
			t.Err = UnsureError{RefusedError{err}}
		default:
			t.Err, outage = UnsureError{err}, err
		}
	}
}

func (r REST) works(ctx context.Context, id string) bool {
	_, err := r.Engine.TasksByID(ctx, []string{id})
	return err == nil
}

// writeOne goes field by field.
func (r REST) writeOne(ctx context.Context, t *Task) error {
	if t.To.Assignee != t.From.Assignee {
		if err := r.writeAssignee(ctx, t); err != nil {
			return err
		}
		t.AssigneeWritten = true
	}
	if t.To.Team == t.From.Team {
		return nil
	}
	// The engine would take a variable even on a suspended task.
	task, err := r.reread(ctx, t.ID)
	if err != nil {
		return err
	}
	teams, err := r.Engine.LocalVariables(ctx, bpmn.TeamVariable, []string{t.ID})
	if err != nil {
		return err
	}
	if claimed := task.Assignee != "" && t.From.Assignee == "" && t.To.Assignee == ""; claimed || teams[t.ID] != t.From.Team {
		return ErrMissed
	}
	return r.Engine.SetLocalVariable(ctx, t.ID, bpmn.TeamVariable, t.To.Team)
}

func (r REST) writeAssignee(ctx context.Context, t *Task) error {
	if t.Owned {
		if err := r.endDelegation(ctx, t); err != nil {
			return err
		}
	}
	if t.From.Assignee == "" {
		// An empty assignee from an expression cannot be claimed, yet counts as none.
		if err := r.Engine.Claim(ctx, t.ID, t.To.Assignee); !errors.Is(err, camunda.ErrClaimed) {
			return err
		}
	}
	task, err := r.reread(ctx, t.ID)
	if err != nil {
		return err
	}
	if task.Assignee != t.From.Assignee {
		return ErrMissed
	}
	return r.Engine.SetAssignee(ctx, t.ID, t.To.Assignee)
}

// endDelegation keeps the next delegation from returning to whoever made the last.
func (r REST) endDelegation(ctx context.Context, t *Task) error {
	task, err := r.reread(ctx, t.ID)
	if err != nil || !task.Resolved() || task.Owner == "" || task.Assignee != t.From.Assignee {
		return err
	}
	return r.Engine.ClearOwner(ctx, task)
}

func (r REST) reread(ctx context.Context, id string) (camunda.Task, error) {
	tasks, err := r.Engine.TasksByID(ctx, []string{id})
	if err != nil {
		return camunda.Task{}, err
	}
	if len(tasks) == 0 || tasks[0].Suspended || tasks[0].Delegated() {
		return camunda.Task{}, ErrMissed
	}
	return tasks[0], nil
}

// Landed cannot tell: plain calls leave no receipt.
func (REST) Landed(context.Context, *store.Intent) (bool, error) { return true, nil }
