package worker

import (
	"cmp"
	"context"
	"slices"

	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/store"
)

// What follows finds the changes that the engine does not count as an update: a suspension,
// an activation, and whatever a timeout listener does.

func (w *Worker) suspendedTaskPoll(ctx context.Context) error {
	for page, err := range w.engine.Tasks(ctx, camunda.TaskQuery{Suspended: true}) {
		if err == nil {
			err = w.store.QueueSighted(ctx, asSeen(page), store.PriorityBulk)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// waitingTaskPoll asks after the tasks that are store.Task.Waiting, one page a turn.
func (w *Worker) waitingTaskPoll() func(context.Context) error {
	const pageSize = 500
	var after string
	// These have the timers of each task's instance, as of the last round and of this one.
	var before, timers map[string]string
	return func(ctx context.Context) error {
		if after == "" {
			before, timers = timers, map[string]string{}
		}
		ids, err := w.store.WaitingTasks(ctx, after, pageSize)
		if err != nil {
			return err
		}
		after = ""
		if len(ids) == pageSize {
			after = ids[pageSize-1]
		}
		tasks, err := w.engine.TasksByID(ctx, ids)
		if err != nil {
			return err
		}
		return cmp.Or(w.store.QueueSighted(ctx, asSeen(tasks), store.PriorityBulk), w.queueTimedOut(ctx, tasks, before, timers))
	}
}

// queueTimedOut queues the tasks whose timers are not known to be as before, and notes them.
func (w *Worker) queueTimedOut(ctx context.Context, tasks []camunda.Task, before, noted map[string]string) error {
	tasks = slices.DeleteFunc(slices.Clone(tasks), func(task camunda.Task) bool {
		return !w.timed(ctx, store.Task{ProcessDefinitionID: task.ProcessDefinitionID, TaskDefinitionKey: task.TaskDefinitionKey})
	})
	timers, err := w.engine.Timers(ctx, lists.SortedSet(lists.Map(tasks, func(task camunda.Task) string { return task.ProcessInstanceID })))
	if err != nil {
		return err
	}
	changed := slices.DeleteFunc(slices.Clone(tasks), func(task camunda.Task) bool {
		was, known := before[task.ID]
		return known && was == timers[task.ProcessInstanceID]
	})
	if err := w.enqueue(ctx, idsOf(changed), store.PriorityBulk); err != nil {
		return err
	}
	for _, task := range tasks {
		noted[task.ID] = timers[task.ProcessInstanceID]
	}
	return nil
}

// timed reports whether a task has a timeout listener.
func (w *Worker) timed(ctx context.Context, task store.Task) bool {
	model, err := w.models.Get(ctx, task.ProcessDefinitionID)
	return err == nil && model.UserTask(task.TaskDefinitionKey).HasTimeout
}
