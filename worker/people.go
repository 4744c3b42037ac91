package worker

import (
	"context"

	"teamsync/internal/base/lists"
	"teamsync/store"
)

// Offer is a task that is about to be given to a person.
type Offer struct {
	// Task is as it would be after the write. The index may not have all of that yet.
	Task     store.Task
	Username string
}

// Screen returns, for each offer, "" or a sentence on why the person may not
// have the task.
type Screen func(ctx context.Context, offers []Offer) (refusals []string, err error)

// forTasks puts a Screen in the form that the sharing package asks for.
func (s Screen) forTasks() func(context.Context, []store.Task) ([]string, error) {
	if s == nil {
		return nil
	}
	return func(ctx context.Context, tasks []store.Task) ([]string, error) {
		offers := lists.Map(tasks, func(task store.Task) Offer { return Offer{task, task.Assignee} })
		return s(ctx, offers)
	}
}

// FourEyes returns, for each task, "" or a sentence on why four eyes would keep
// a person from it if they were given them all, in this order. It is advice for
// assigning by hand, to which four eyes does not apply of itself.
func (w *Worker) FourEyes(ctx context.Context, tasks []store.Task, username string) ([]string, error) {
	return w.chooser.FourEyes(ctx, tasks, username)
}

// Loads returns how many open tasks these people have in the engine, together
// with the shares that are on their way there.
func (w *Worker) Loads(ctx context.Context, usernames []string) (map[string]int, error) {
	return w.chooser.Loads(ctx, usernames)
}
