package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"

	"teamsync/camunda"
	"teamsync/internal/base/loop"
	"teamsync/store"
)

// outageError is a write that failed although no task was to blame.
type outageError struct{ error }

func (e outageError) Unwrap() error { return e.error }

// isOutage reports whether err would have met any other task too.
func (w *Worker) isOutage(ctx context.Context, err error) bool {
	_, ofWriter := errors.AsType[outageError](err)
	_, ofNetwork := errors.AsType[net.Error](err)
	if ofWriter || ofNetwork || ctx.Err() != nil || store.Unavailable(err) || errors.Is(err, camunda.ErrDateFormat) {
		return true
	}
	if e, ok := errors.AsType[*camunda.Error](err); ok && !camunda.RolledBack(err) &&
		(e.Status >= http.StatusInternalServerError || e.Status == http.StatusTooManyRequests) {
		return true
	}
	return w.checkReadRight(ctx) != nil
}

// reportFailures logs the tasks that are stuck, and lets the monitor know of whatever
// may be the installation's fault.
func (w *Worker) reportFailures(ctx context.Context, jobs []*job, outage error) {
	if outage != nil {
		w.loops.Monitor.Fail(loop.Failure{Work: loop.Syncing, Reason: loop.Reason(outage), Vital: true, TaskIDs: taskIDs(jobs)})
	}
	for _, j := range jobs {
		if j.failure == nil {
			continue
		}
		w.log.WarnContext(ctx, "task is stuck", "task", j.TaskID, "attempts", j.retry.Attempts, "retry_in", j.retry.Pause, "error", j.failure)
		// Only a first failure says anything of the time since the last success.
		if reason := commonReason(j.failure); reason != "" && j.Error == "" && !j.odd {
			w.loops.Monitor.Fail(loop.Failure{Work: loop.Writing, Reason: reason, Vital: true, TaskIDs: []string{j.TaskID}, Stuck: true})
		}
	}
}

// commonReason words a task's failure that all tasks might share, and otherwise is "".
// It leaves out the engine's message, which can hold names, since /readyz is open.
func commonReason(failure error) string {
	if e, ok := errors.AsType[*camunda.Error](failure); ok {
		return fmt.Sprintf("every task is refused with %d %s; teamsync doctor shows the engine's reasons", e.Status, cmp.Or(e.Type, http.StatusText(e.Status)))
	}
	if errors.Is(failure, errInstanceHidden) || errors.Is(failure, errNoVariables) {
		return failure.Error()
	}
	return ""
}
