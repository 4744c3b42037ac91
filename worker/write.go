package worker

import (
	"context"
	"errors"
	"time"

	"teamsync/assignment"
	"teamsync/store"
)

// write moves one task from the values that we read to the ones that we want.
type write struct {
	taskID   string
	from, to assignment.Values
	// updated is the task's last update that we know of.
	updated time.Time
	// slot tells the write from the others with the same write id.
	slot int
	// alone keeps a task that failed before from failing others again.
	alone bool

	// The writer sets the rest.

	// err is nil if the engine has the new values.
	err error
	// at is a time on the engine's clock by which they were written, if known.
	at time.Time
	// assigneeWritten is set despite err if the fields went separately.
	assigneeWritten bool
}

// errMissed is a write that was not made because the task was no longer as we
// read it, or was gone.
var errMissed = errors.New("the task changed meanwhile")

// taskError is a write that the engine refused for reasons of this one task.
type taskError struct{ error }

func (e taskError) Unwrap() error { return e.error }

// unsureError is a write that got no answer, and may or may not have been made.
type unsureError struct{ error }

func (e unsureError) Unwrap() error { return e.error }

// writer is a way of writing to tasks.
type writer interface {
	// write tries up to bpmn.WriteSteps writes and sets the result of each.
	write(ctx context.Context, writeID string, writes []*write)
	// landed finds out whether an intent was written. If it cannot tell, it says
	// yes: a value that differs from the intent then counts as somebody else's,
	// and is left alone.
	landed(ctx context.Context, intent *store.Intent) (bool, error)
}
