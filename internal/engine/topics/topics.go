// Package topics serves the external tasks with which users' models assign a case
// and ask who has it. docs/modeling.md describes them.
package topics

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/wait"
	"teamsync/internal/engine/lineage"
	"teamsync/store"
)

const (
	// A long poll outlives a replica that stops, and still locks tasks for it. Nor does the engine end one
	// when a lock runs out or a retry falls due. A process waits through all that, so both times are short.
	longPoll  = 5 * time.Second
	fetchLock = 2 * time.Second
	fetchSize = 16
	// workLock is for a task that is being served.
	workLock = 30 * time.Second
	// retries, with pauses that double from a second, outlast an outage of several minutes.
	retries = 10
	// maxConflicts is how often a lost race is run again at once, as with another replica or a person.
	maxConflicts = 3
)

// bpmnError is an outcome that the model may catch.
type bpmnError struct{ code, message string }

func (e *bpmnError) Error() string { return e.message }

// errBadInput is a fault that no retry mends.
var errBadInput = errors.New("bad input")

// Server is safe for concurrent use, also by several replicas.
type Server struct {
	Engine *camunda.Client
	Store  *store.Store
	Finder *lineage.Finder
	Log    *slog.Logger
	// WorkerID is who the engine locks the tasks for.
	WorkerID string

	// used says that some model has the topics.
	used atomic.Bool
}

// Serve serves the external tasks that there are, and returns how many. If ctx ends it
// finishes the ones in hand.
//
// It waits for more only once it has had any. The engine runs every waiting poll again for each
// new external task of any topic, one after the other, which holds up the listener's.
func (s *Server) Serve(ctx context.Context) (int, error) {
	fetch := camunda.Fetch{
		WorkerID: s.WorkerID, Topics: []string{bpmn.TopicAssignCase, bpmn.TopicGetAssignment},
		Variables: []string{bpmn.InputAssignee, bpmn.InputTeam}, LocalVariables: true,
		Max: fetchSize, Lock: fetchLock,
	}
	if s.used.Load() {
		fetch.Wait = longPoll
	}
	tasks, err := s.Engine.FetchAndLock(ctx, fetch)
	if len(tasks) > 0 {
		s.used.Store(true)
	}
	ctx, cancel := wait.Draining(ctx)
	defer cancel()
	s.serveAll(ctx, tasks)
	return len(tasks), err
}

// serveAll serves the tasks of one instance in turn, since in the engine only one of them could win.
func (s *Server) serveAll(ctx context.Context, tasks []camunda.ExternalTask) {
	byInstance := map[string][]camunda.ExternalTask{}
	for _, task := range tasks {
		byInstance[task.ProcessInstanceID] = append(byInstance[task.ProcessInstanceID], task)
	}
	var serving sync.WaitGroup
	for _, tasks := range byInstance {
		serving.Go(func() {
			for _, task := range tasks {
				s.serveOne(ctx, task)
			}
		})
	}
	serving.Wait()
}

func (s *Server) serveOne(ctx context.Context, task camunda.ExternalTask) {
	// Completing runs the process on, which can take long. Without the lock another replica may only repeat the work.
	if err := s.Engine.Lock(ctx, task.ID, s.WorkerID, workLock); err != nil {
		s.Log.DebugContext(ctx, "cannot extend lock", "id", task.ID, "error", err)
	}
	err := s.attempt(ctx, task)
	for conflicts := 1; errors.Is(err, camunda.ErrConflict) && conflicts <= maxConflicts; conflicts++ {
		wait.Sleep(ctx, wait.BackOff(conflicts, 20*time.Millisecond, time.Second))
		err = s.attempt(ctx, task)
	}
	if err != nil {
		s.fail(ctx, task, err)
	}
}

func (s *Server) attempt(ctx context.Context, task camunda.ExternalTask) error {
	outputs, err := s.run(ctx, task)
	if thrown, ok := errors.AsType[*bpmnError](err); ok {
		s.Log.InfoContext(ctx, "throwing BPMN error", "code", thrown.code, "instance", task.ProcessInstanceID, "reason", thrown.message)
		return s.Engine.Throw(ctx, camunda.BPMNError{ExternalTaskID: task.ID, WorkerID: s.WorkerID, Code: thrown.code, Message: thrown.message})
	}
	if err != nil {
		return err
	}
	if err := s.Engine.Complete(ctx, camunda.Completion{ExternalTaskID: task.ID, WorkerID: s.WorkerID, Variables: outputs}); err != nil {
		return fmt.Errorf("its work is done, but the process could not move on: %w", err)
	}
	return nil
}

// fail schedules a retry, or raises an incident.
func (s *Server) fail(ctx context.Context, task camunda.ExternalTask, cause error) {
	failure := camunda.Failure{
		ExternalTaskID: task.ID, WorkerID: s.WorkerID, Retries: retries,
		Message: fmt.Sprintf("%s failed. Mend the cause, then retry, which does no harm. Cause: %v", task.Topic, cause),
	}
	if errors.Is(cause, errBadInput) {
		failure.Retries = 0
	} else if task.Retries != nil {
		failure.Retries = max(*task.Retries-1, 0)
	}
	if failure.Retries > 0 {
		failure.RetryAfter = wait.BackOff(retries-failure.Retries+1, time.Second, 5*time.Minute)
	}

	err := s.Engine.Fail(ctx, failure)
	if errors.Is(err, camunda.ErrNotFound) {
		return // it was cancelled, or only the answer to its completion got lost
	}
	s.Log.WarnContext(ctx, "external task failed", "topic", task.Topic, "instance", task.ProcessInstanceID,
		"retries", failure.Retries, "error", errors.Join(cause, err))
}
