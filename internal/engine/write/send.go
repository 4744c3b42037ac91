package write

import (
	"context"
	"errors"
	"time"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/engine/clock"
	"teamsync/internal/engine/models"
	"teamsync/store"
)

// Sender is the one way to a Writer: store an intent, send the write, and later resolve
// an intent that is still open. Each caller keeps its intents with the work that they belong to.
type Sender struct {
	Writer Writer
	Clock  *clock.Clock
	Models *models.Cache
}

// Task returns the write for a task that has just been read.
func (s Sender) Task(ctx context.Context, task camunda.Task, from, to assignment.Values) *Task {
	return &Task{
		ID: task.ID, From: from, To: to, Updated: task.Updated(), DefinitionID: task.ProcessDefinitionID, Owned: task.Owner != "",
		Alone: s.HearsWrites(ctx, task.ProcessDefinitionID, task.TaskDefinitionKey),
	}
}

// HearsWrites reports whether a write to a task may run a listener of its model.
func (s Sender) HearsWrites(ctx context.Context, definitionID, taskKey string) bool {
	model, err := s.Models.Get(ctx, definitionID)
	return err != nil || model.UserTask(taskKey).HearsWrites
}

// Send gives each task an Intent, has intend store those durably, and then writes the tasks
// that it returns. Of these, only those that may or may not have been written keep their Intent.
func (s Sender) Send(ctx context.Context, tasks []*Task, intend func() ([]*Task, error)) error {
	if len(tasks) == 0 {
		return nil
	}
	writeID := s.Writer.NewID()
	for slot, t := range tasks {
		t.Slot, t.Intent = slot, &store.Intent{At: time.Now(), WriteID: writeID, Slot: slot, Updated: t.Updated}
	}
	tasks, err := intend()
	if err != nil {
		return err
	}
	s.Writer.Write(ctx, writeID, tasks)
	for _, t := range tasks {
		if _, unsure := errors.AsType[UnsureError](t.Err); !unsure {
			t.Intent = nil
		}
	}
	return nil
}

// Resolve finds out whether an open intent was written. Writing again without asking would
// overwrite somebody who has undone it since. changed says that the task's values are no
// longer those from before the write.
func (s Sender) Resolve(ctx context.Context, intent *store.Intent, task camunda.Task, changed bool) (written bool, err error) {
	// Where times are whole seconds, one update hides the next of that second.
	step := s.Clock.Step()
	mayHide := step > 0 && !task.LastUpdated.IsZero() && intent.At.Before(s.Clock.ToOurs(task.Updated()).Add(step))
	if !changed && !mayHide && !task.Updated().After(intent.Updated) {
		return false, nil
	}
	return s.Writer.Landed(ctx, intent)
}
