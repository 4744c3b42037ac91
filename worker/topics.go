package worker

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"teamsync/bpmn"
	"teamsync/camunda"
)

const (
	// A long poll outlives a replica that stops, and still locks tasks for it. Nor does the engine end one
	// when a lock runs out or a retry falls due. A process waits through all that, so both times are short.
	topicPoll      = 5 * time.Second
	topicFetchLock = 2 * time.Second
	topicFetchSize = 16
	// topicRetries, with pauses that double from a second, outlast an outage of several minutes.
	topicRetries = 10
	// topicConflicts is how often a lost race is run again at once, as with another replica or a person.
	topicConflicts = 3
)

// bpmnError is an outcome that the model may catch.
type bpmnError struct{ code, message string }

func (e *bpmnError) Error() string { return e.message }

// errBadInput is a fault that no retry mends.
var errBadInput = errors.New("bad input")

// serveTopics serves the external-task topics of users' models until ctx ends.
func (w *Worker) serveTopics(ctx context.Context) {
	drain, cancel := draining(ctx)
	defer cancel()

	w.whenReady(ctx, "serve topics", emptyPollPause, nil, func(ctx context.Context) (bool, error) {
		start := time.Now()
		tasks, err := w.engine.FetchAndLock(ctx, camunda.Fetch{
			WorkerID: w.id, Topics: []string{bpmn.TopicAssignCase, bpmn.TopicGetAssignment},
			Variables: []string{bpmn.InputAssignee, bpmn.InputTeam}, LocalVariables: true,
			Max: topicFetchSize, Lock: topicFetchLock, Wait: topicPoll,
		})
		w.serveTopicTasks(drain, tasks)
		return len(tasks) > 0 || time.Since(start) > emptyPollPause, err
	})
}

// serveTopicTasks serves the tasks of one instance in turn, since in the engine only one of them could win.
func (w *Worker) serveTopicTasks(ctx context.Context, tasks []camunda.ExternalTask) {
	byInstance := map[string][]camunda.ExternalTask{}
	for _, task := range tasks {
		byInstance[task.ProcessInstanceID] = append(byInstance[task.ProcessInstanceID], task)
	}
	var serving sync.WaitGroup
	for _, tasks := range byInstance {
		serving.Go(func() {
			for _, task := range tasks {
				w.serveTopicTask(ctx, task)
			}
		})
	}
	serving.Wait()
}

func (w *Worker) serveTopicTask(ctx context.Context, task camunda.ExternalTask) {
	// Completing runs the process on, which can take long. Without the lock another replica may only repeat the work.
	if err := w.engine.Lock(ctx, task.ID, w.id, lockTime); err != nil {
		w.log.DebugContext(ctx, "cannot extend lock", "id", task.ID, "error", err)
	}
	err := w.attemptTopicTask(ctx, task)
	for conflicts := 1; errors.Is(err, camunda.ErrConflict) && conflicts <= topicConflicts; conflicts++ {
		sleep(ctx, backOff(conflicts, 20*time.Millisecond, time.Second))
		err = w.attemptTopicTask(ctx, task)
	}
	if err != nil {
		w.failTopicTask(ctx, task, err)
	}
}

func (w *Worker) attemptTopicTask(ctx context.Context, task camunda.ExternalTask) error {
	outputs, err := w.runTopic(ctx, task)
	if thrown, ok := errors.AsType[*bpmnError](err); ok {
		w.log.InfoContext(ctx, "throwing BPMN error", "code", thrown.code, "instance", task.ProcessInstanceID, "reason", thrown.message)
		return w.engine.Throw(ctx, camunda.BPMNError{ExternalTaskID: task.ID, WorkerID: w.id, Code: thrown.code, Message: thrown.message})
	}
	if err != nil {
		return err
	}
	if err := w.engine.Complete(ctx, camunda.Completion{ExternalTaskID: task.ID, WorkerID: w.id, Variables: outputs}); err != nil {
		return fmt.Errorf("its work is done, but the process could not move on: %w", err)
	}
	return nil
}

// failTopicTask schedules a retry, or raises an incident.
func (w *Worker) failTopicTask(ctx context.Context, task camunda.ExternalTask, cause error) {
	failure := camunda.Failure{
		ExternalTaskID: task.ID, WorkerID: w.id, Retries: topicRetries,
		Message: fmt.Sprintf("%s failed. Mend the cause, then retry, which does no harm. Cause: %v", task.Topic, cause),
	}
	if errors.Is(cause, errBadInput) {
		failure.Retries = 0
	} else if task.Retries != nil {
		failure.Retries = max(*task.Retries-1, 0)
	}
	if failure.Retries > 0 {
		failure.RetryAfter = backOff(topicRetries-failure.Retries+1, time.Second, 5*time.Minute)
	}

	err := w.engine.Fail(ctx, failure)
	if errors.Is(err, camunda.ErrNotFound) {
		return // it was cancelled, or only the answer to its completion got lost
	}
	w.log.WarnContext(ctx, "external task failed", "topic", task.Topic, "instance", task.ProcessInstanceID,
		"retries", failure.Retries, "error", errors.Join(cause, err))
}
