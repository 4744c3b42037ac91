package worker

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/wait"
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
// a hint: once it is in the queue it has served its purpose, and goes to taken.
func (w *Worker) takeAnnounced(taken chan<- string) func(context.Context) (int, error) {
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
		for _, task := range tasks {
			taken <- task.ID
		}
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
		if len(hint.TaskIDs) == 0 {
			continue
		}
		if err := w.store.Enqueue(ctx, hint); err != nil {
			return err
		}
	}
	return nil
}

// completeAll completes external tasks until taken is closed. That costs the
// engine more than assigning does, so it is batched and gives way to assigning.
func (w *Worker) completeAll(ctx context.Context, taken <-chan string) {
	drain, cancel := wait.Draining(ctx)
	defer cancel()
	for first := range taken {
		if len(taken) < bpmn.WriteSteps {
			wait.Sleep(ctx, 500*time.Millisecond)
		}
		w.giveWay(ctx)

		ids := []string{first}
		for range len(taken) {
			ids = append(ids, <-taken)
		}
		var batches sync.WaitGroup
		running := make(chan struct{}, max(w.cfg.Lanes/2, 1))
		for batch := range slices.Chunk(ids, bpmn.WriteSteps) {
			running <- struct{}{}
			batches.Go(func() {
				defer func() { <-running }()
				w.complete(drain, batch)
			})
		}
		batches.Wait()
	}
}

// giveWay waits for the lanes to run dry, but not so long that locks run out.
func (w *Worker) giveWay(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, lockTime/3)
	defer cancel()
	for {
		if busy, err := w.store.Busy(ctx); !busy || err != nil {
			return
		}
		wait.Sleep(ctx, 100*time.Millisecond)
	}
}

// fewCompletions are not worth an instance of the helper, and its history.
const fewCompletions = 3

// complete leaves what it cannot complete to be fetched again.
func (w *Worker) complete(ctx context.Context, ids []string) {
	if w.helper != nil && len(ids) > fewCompletions {
		if err := w.helper.Complete(ctx, w.id, ids); err == nil {
			return
		}
	}
	for _, id := range ids {
		err := w.engine.Complete(ctx, camunda.Completion{ExternalTaskID: id, WorkerID: w.id})
		if err != nil && !errors.Is(err, camunda.ErrNotFound) {
			w.log.DebugContext(ctx, "cannot complete external task", "id", id, "error", err)
			if !camunda.RolledBack(err) {
				return
			}
		}
	}
}
