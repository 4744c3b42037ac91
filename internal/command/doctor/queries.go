package doctor

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"
	"time"

	"teamsync/bpmn"
	"teamsync/camunda"
)

// checkQueries makes the calls that the polls and the lanes make, and reads the answers
// as they do.
func (e Engine) checkQueries(ctx context.Context) ([]Finding, error) {
	err := e.Client.CheckDates(ctx)
	if err == nil {
		err = e.poll(ctx)
	}
	if err == nil {
		err = e.readOneTask(ctx)
	}
	switch {
	case err == nil:
		return []Finding{ok("the engine answers the queries of the service")}, nil
	case errors.Is(err, camunda.ErrDateFormat):
		return []Finding{{
			Severity: Error, Message: err.Error(),
			Fix: "give the pattern that the engine's CustomJacksonDateFormatListener has, and --engine-time-zone if it has no offset",
		}}, nil
	}
	return []Finding{{Severity: Error, Message: err.Error(), Fix: blockedFix}}, nil
}

const blockedFix = "see the engine's log, and that no proxy in front of it blocks or alters this call"

func (e Engine) poll(ctx context.Context) error {
	since := time.Now().Add(-time.Minute)
	_, createdErr := firstPage(e.Client.Tasks(ctx, camunda.TaskQuery{CreatedSince: since}))
	_, updatedErr := firstPage(e.Client.Tasks(ctx, camunda.TaskQuery{UpdatedAfter: since}))
	_, finishedErr := firstPage(e.Client.FinishedTasks(ctx, since))
	return cmp.Or(createdErr, updatedErr, finishedErr)
}

func (e Engine) readOneTask(ctx context.Context) error {
	tasks, err := firstPage(e.Client.Tasks(ctx, camunda.TaskQuery{}))
	i := slices.IndexFunc(tasks, func(task camunda.Task) bool { return task.ProcessInstanceID != "" })
	if err != nil || i < 0 {
		return err
	}
	ids := []string{tasks[i].ID}
	_, taskErr := e.Client.TasksByID(ctx, ids)
	_, teamErr := e.Client.LocalVariables(ctx, bpmn.TeamVariable, ids)
	_, instanceErr := e.Client.Instances(ctx, camunda.InstanceQuery{IDs: []string{tasks[i].ProcessInstanceID}, RootsOnly: true})
	_, err = e.Client.Candidates(ctx, ids[0])
	if errors.Is(err, camunda.ErrNotFound) {
		err = nil // it has just finished
	}
	return cmp.Or(taskErr, teamErr, instanceErr, err)
}

func firstPage[T any](pages iter.Seq2[[]T, error]) ([]T, error) {
	for page, err := range pages {
		return page, err
	}
	return nil, nil
}
