package worker

import (
	"cmp"
	"context"
	"strings"
	"time"

	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/taskindex"
	"teamsync/internal/engine/clock"
	"teamsync/store"
)

// The engine dates a task before it commits, so a poll has to reach back. The
// frequent polls reach a little, a slower one further, and the sweep all the way.
const (
	pollOverlap  = clock.CommitDelay
	lateOverlap  = time.Minute
	lateInterval = 5 * time.Second
)

// poll returns a function that calls look with a time on the engine's clock,
// overlap before the start of the last look that succeeded.
func (w *Worker) poll(overlap time.Duration, look func(ctx context.Context, since time.Time) error) func(context.Context) error {
	last := time.Now()
	return func(ctx context.Context) error {
		start := time.Now()
		err := look(ctx, w.clock.NoLaterThan(last.Add(-overlap)))
		if err == nil {
			last = start
		}
		return err
	}
}

// newTaskPoll goes by creation alone. Going by update would have it read every
// task of a re-sync back, several times over.
func (w *Worker) newTaskPoll() func(context.Context) error {
	return w.poll(pollOverlap, func(ctx context.Context, since time.Time) error {
		err := w.queueCreated(ctx, store.Span{From: since}, store.PriorityNew)
		if err == nil && w.cfg.Hooks.Polled != nil {
			w.cfg.Hooks.Polled()
		}
		return err
	})
}

// givingWay makes a poll with this interval come a quarter as often while tasks are queued.
// It is for those that would mostly find the tasks that are being worked on.
func (w *Worker) givingWay(interval time.Duration, look func(context.Context) error) func(context.Context) error {
	looked := time.Now()
	return func(ctx context.Context) error {
		if busy, err := w.store.Busy(ctx); err != nil || busy && time.Since(looked) < 4*interval {
			return err
		}
		looked = time.Now()
		return look(ctx)
	}
}

// countedAtOnce is as many tasks as are listed to find one that is missing among them.
const countedAtOnce = 5000

// queueUncounted finds the tasks created since a time that the index lacks. It counts before
// it lists, since mostly the index has them all.
func (w *Worker) queueUncounted(ctx context.Context, since time.Time) error {
	end := w.clock.NoLaterThan(time.Now().Add(-pollOverlap)).Truncate(time.Millisecond)
	for from := since.Truncate(time.Millisecond); from.Before(end); {
		span, err := w.store.NextSpan(ctx, from, countedAtOnce)
		if err != nil {
			return err
		}
		if span.To.IsZero() || span.To.After(end) {
			span.To = end
		}
		inEngine, engineErr := w.engine.CountCreated(ctx, span.From, span.To)
		indexed, err := w.store.CountTasks(ctx, span)
		err = cmp.Or(engineErr, err)
		if err == nil && indexed != inEngine {
			err = w.queueCreated(ctx, span, store.PriorityBulk)
		}
		if err != nil {
			return err
		}
		from = span.To
	}
	return nil
}

// queueCreated goes to the end of the page in which the span ends.
func (w *Worker) queueCreated(ctx context.Context, span store.Span, priority store.Priority) error {
	for page, err := range w.engine.Tasks(ctx, camunda.TaskQuery{CreatedSince: span.From}) {
		if err != nil || len(page) == 0 {
			return err
		}
		err := w.store.Enqueue(ctx, store.Hint{TaskIDs: idsOf(page), Priority: priority, UnlessKnown: true})
		if err != nil || !span.To.IsZero() && page[len(page)-1].Created.After(span.To) {
			return err
		}
	}
	return nil
}

// updatedTaskPoll keeps the index current. No write depends on it: the guard
// catches what it has not seen yet.
func (w *Worker) updatedTaskPoll() func(context.Context) error {
	// A task that a worker holds cannot be compared until it is released.
	var deferred []store.Sighting
	return w.poll(pollOverlap, func(ctx context.Context, since time.Time) error {
		compare := func(seen []store.Sighting) error {
			if len(seen) == 0 {
				return nil
			}
			leased, err := w.store.ClaimedTasks(ctx)
			for _, s := range seen {
				if leased[s.ID] || err != nil {
					deferred = append(deferred, s)
				}
			}
			return cmp.Or(err, w.store.QueueSighted(ctx, seen, store.PriorityBulk))
		}

		again := deferred
		deferred = nil
		if err := compare(again); err != nil {
			return err
		}
		for page, err := range w.engine.Tasks(ctx, camunda.TaskQuery{UpdatedAfter: since}) {
			if err == nil {
				err = compare(asSeen(page))
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// finishedTaskPoll needs the engine's history. Without it the sweep does the job.
func (w *Worker) finishedTaskPoll() func(context.Context) error {
	return w.poll(5*pollOverlap, func(ctx context.Context, since time.Time) error {
		for page, err := range w.engine.FinishedTasks(ctx, since) {
			if err != nil {
				return err
			}
			ids := lists.Map(page, func(task camunda.FinishedTask) string { return storableID(task.ID) })
			if err := cmp.Or(w.noticeQuickClaims(ctx, page), w.store.FinishTasks(ctx, ids)); err != nil {
				return err
			}
		}
		return nil
	})
}

func idsOf(tasks []camunda.Task) []string {
	return lists.Map(tasks, func(task camunda.Task) string { return storableID(task.ID) })
}

// storableID mends a NUL, which Postgres refuses. Only a standalone task can have one,
// since whoever makes it chooses its id, and such a task has no case to follow.
func storableID(id string) string { return strings.ReplaceAll(id, "\x00", "\ufffd") }

func asSeen(tasks []camunda.Task) []store.Sighting {
	seen := make([]store.Sighting, len(tasks))
	for i, task := range tasks {
		seen[i] = store.Sighting{
			ID: task.ID, Assignee: task.Assignee, ProcessDefinitionID: task.ProcessDefinitionID,
			Suspended: task.Suspended, UpdatedAt: task.Updated(), FollowUpAt: taskindex.Storable(task.FollowUp.Time),
		}
	}
	return seen
}
