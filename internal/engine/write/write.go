// Package write sets the assignee and team of tasks in the engine, but only of
// tasks that are still as they were read.
package write

import (
	"context"
	"errors"
	"time"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/base/phrase"
	"teamsync/store"
)

// Writer is a way of writing to tasks.
type Writer interface {
	// NewID returns a writeID that no other write has.
	NewID() string
	// Write tries up to bpmn.WriteSteps tasks, and sets the Result of each.
	// writeID lets Landed find the write again.
	Write(ctx context.Context, writeID string, tasks []*Task)
	// Landed finds out whether an intent was written. If it cannot tell, it says
	// yes: a value that differs from the intent then counts as somebody else's,
	// and is left alone.
	Landed(ctx context.Context, intent *store.Intent) (bool, error)
}

// Task is one task that is to go from the values that we read to new ones.
type Task struct {
	ID       string
	From, To assignment.Values
	// Priority, if set, is what a lower one is raised to. REST leaves it out, since the
	// only call for that would write the assignee back too.
	Priority *int
	// Updated is the task's last update that we know of.
	Updated time.Time
	// DefinitionID is that of its process, which a migration changes without an update.
	DefinitionID string
	// BusinessKey, if set, is what the task's process instance must still have. REST leaves it out.
	BusinessKey *string
	// Slot tells the task from the others with the same write id.
	Slot int
	// Alone gives the task a transaction of its own. It is for one that failed before,
	// and for one with listeners: what those do outside the engine, such as sending
	// mail, would be done again if another task made the transaction fail.
	Alone bool
	// Owned says that the task has an owner, as it has after a delegation.
	Owned bool
	// Intent is set by Sender.Send.
	Intent *store.Intent

	Result
}

// Result is what became of a Task.
type Result struct {
	// Err is nil if the engine has the new values.
	Err error
	// At is a time on the engine's clock by which they were written, if known.
	At time.Time
	// AssigneeWritten is set despite Err if the fields went separately.
	AssigneeWritten bool
}

// Outage reports whether the write failed for a reason that is not the task's.
func (r Result) Outage() bool {
	_, refused := errors.AsType[RefusedError](r.Err)
	return r.Err != nil && !refused && !errors.Is(r.Err, ErrMissed)
}

// ErrMissed is a write that was not made because the task was no longer as we
// read it, or was gone.
var ErrMissed = errors.New("the task changed meanwhile")

// ErrDryRun answers whoever asks a dry run for a write.
var ErrDryRun = errors.New(phrase.DryRun.Say())

// RefusedError is a write that the engine refused for reasons of this one task.
type RefusedError struct{ error }

func (e RefusedError) Unwrap() error { return e.error }

// UnsureError is a write that got no clear answer, and may or may not have been made.
// It can wrap the other two.
type UnsureError struct{ error }

func (e UnsureError) Unwrap() error { return e.error }

// answered reports whether err is the engine's own, as opposed to a proxy's or the
// network's. That does not mean a rollback: the engine words a value that its database
// refuses just like a commit that got no answer.
func answered(err error) bool {
	e, ok := errors.AsType[*camunda.Error](err)
	return ok && e.Type != ""
}
