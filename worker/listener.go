package worker

import (
	"context"
	"time"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/store"
)

const (
	// longPoll is short because the engine keeps one going, and locks tasks for
	// it, after its replica has stopped.
	longPoll  = 10 * time.Second
	fetchSize = 100
	lockTime  = 30 * time.Second
	// fetchPause is the longest that a fetch waits for the tasks of the one before.
	fetchPause = 200 * time.Millisecond
	// freshFor is how long an announced task counts as new and not as backlog.
	freshFor = 5 * time.Second
)

// takeAnnounced fetches the external tasks that the listener leaves. Each is only
// a hint: once it is in the queue it has served its purpose, and is left to be completed.
func (w *Worker) takeAnnounced(taken *pile) func(context.Context) (int, error) {
	return func(ctx context.Context) (int, error) {
		tasks, err := w.engine.FetchAndLock(ctx, camunda.Fetch{
			WorkerID: w.id, Topics: []string{bpmn.TaskCreatedKey}, Max: fetchSize, Lock: lockTime, Wait: longPoll,
		})
		if err == nil {
			err = w.queueAnnounced(ctx, tasks)
		}
		if err != nil {
			return 0, err
		}
		taken.add(tasks)
		// The next fetch would compete for the engine with assigning these, and what it
		// brought would have to wait for them anyway.
		if 0 < len(tasks) && len(tasks) < fetchSize {
			w.hurry(ctx, fetchPause)
		}
		return len(tasks), nil
	}
}

func (w *Worker) queueAnnounced(ctx context.Context, tasks []camunda.ExternalTask) error {
	fresh := store.Hint{Priority: store.PriorityNew, UnlessKnown: true}
	backlog := store.Hint{Priority: store.PrioritySweep, UnlessKnown: true}
	for _, task := range tasks {
		hint := &fresh
		if !task.Created.IsZero() && time.Since(w.clock.ToOurs(task.Created.Time)) > freshFor {
			hint = &backlog
		}
		// Anybody can send the message, with any business key.
		if assignment.ValidateName("business key", task.BusinessKey) == nil {
			hint.TaskIDs = append(hint.TaskIDs, task.BusinessKey)
		}
	}
	for _, hint := range []store.Hint{fresh, backlog} {
		if err := w.store.Enqueue(ctx, hint); err != nil {
			return err
		}
	}
	return nil
}
