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
	"teamsync/internal/base/lists"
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
	case errors.Is(err, errTeamHidden):
		return []Finding{variablesHidden}, nil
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
	teamErr := e.readTeams(ctx, lists.Map(tasks, func(task camunda.Task) string { return task.ID }))
	_, instanceErr := e.Client.Instances(ctx, camunda.InstanceQuery{IDs: []string{tasks[i].ProcessInstanceID}, RootsOnly: true})
	_, err = e.Client.Candidates(ctx, ids[0])
	if errors.Is(err, camunda.ErrNotFound) {
		err = nil // it has just finished
	}
	return cmp.Or(taskErr, teamErr, instanceErr, err)
}

var errTeamHidden = errors.New("tasks have teams that we may not read")

// readTeams needs no helper to find out that variables are hidden.
func (e Engine) readTeams(ctx context.Context, ids []string) error {
	withTeam, err := e.Client.WithLocalVariable(ctx, bpmn.TeamVariable, ids)
	if err != nil {
		return err
	}
	teams, err := e.Client.LocalVariables(ctx, bpmn.TeamVariable, ids)
	if err != nil || len(teams) > 0 {
		return err
	}
	// They may have finished between the two reads.
	withTeam, err = e.Client.WithLocalVariable(ctx, bpmn.TeamVariable, withTeam)
	if len(withTeam) > 0 {
		return errTeamHidden
	}
	return err
}

func firstPage[T any](pages iter.Seq2[[]T, error]) ([]T, error) {
	for page, err := range pages {
		return page, err
	}
	return nil, nil
}
