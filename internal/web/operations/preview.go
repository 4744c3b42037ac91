package operations

import (
	"context"

	"teamsync/assignment"
	"teamsync/internal/web/signin"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// previewTasks is the most tasks of one case that a preview shows.
const previewTasks = 50

// Preview is what assigning one case would do to its open tasks.
type Preview struct {
	Case store.CaseRow
	// Refusal, if set, is why the case cannot be assigned. There are then no Tasks.
	Refusal error
	// Tasks are the oldest, and Total counts them all.
	Tasks []PreviewedTask
	Total int
}

// PreviewedTask has a decision for each field of the case that would change.
type PreviewedTask struct {
	store.TaskRow

	// Hidden says that the user may not list the task, which is there to be counted.
	// Its TaskRow is empty, and its Decisions have only a Field and an Outcome.
	Hidden    bool
	Decisions []assignment.Decision
}

// PreviewCase changes nothing.
func (o *Operations) PreviewCase(ctx context.Context, user store.User, ref store.Ref, to assignment.Patch) (Preview, error) {
	o.respell(ctx, &to)
	row, err := o.Case(ctx, user, ref)
	if err != nil {
		return Preview{}, err
	}
	refusals, err := o.refusedByDefinition(ctx, to, ref)
	if err != nil || refusals[ref] != nil {
		return Preview{Case: row, Refusal: refusals[ref]}, err
	}
	if to.Assignee != nil && *to.Assignee == row.Assignee {
		to.Assignee = nil
	}
	if to.Team != nil && *to.Team == row.Team {
		to.Team = nil
	}
	// The tasks follow whether or not the user may see them.
	tasks, err := o.openTasks(ctx, access.Everything(store.ResourceTask), store.WorkQuery{
		CaseID: ref.ID, TenantID: &ref.TenantID, Paging: store.Paging{Limit: previewTasks, Sort: []store.Order{{Property: "created"}}},
	})
	if err != nil {
		return Preview{}, err
	}
	previewed, err := o.forecast(ctx, user, tasks.Rows, to)
	return Preview{Case: row, Tasks: previewed, Total: tasks.Total}, err
}

func (o *Operations) forecast(ctx context.Context, user store.User, tasks []store.TaskRow, to assignment.Patch) ([]PreviewedTask, error) {
	ids, refs, rows := make([]string, len(tasks)), make([]store.Ref, len(tasks)), make(map[string]store.TaskRow)
	for i, task := range tasks {
		ids[i], refs[i].ID, rows[task.ID] = task.ID, task.ID, task
	}
	listed, err := o.May(ctx, user, access.ViewList, store.ResourceTask, refs...)
	if err != nil {
		return nil, err
	}
	forecasts, err := o.worker.Preview(ctx, ids, to)
	if err != nil {
		return nil, signin.EngineProblem(err)
	}
	previewed := make([]PreviewedTask, len(forecasts))
	for i, forecast := range forecasts {
		if listed[store.Ref{ID: forecast.TaskID}] {
			previewed[i] = PreviewedTask{TaskRow: rows[forecast.TaskID], Decisions: forecast.Decisions}
			continue
		}
		previewed[i].Hidden = true
		for _, d := range forecast.Decisions {
			previewed[i].Decisions = append(previewed[i].Decisions, assignment.Decision{Field: d.Field, Outcome: d.Outcome})
		}
	}
	return previewed, nil
}

// CaseSettling reports whether the case's tasks are still catching up with it.
func (o *Operations) CaseSettling(ctx context.Context, user store.User, ref store.Ref) (bool, error) {
	if err := o.require(ctx, user, access.View, store.ResourceCase, ref); err != nil {
		return false, err
	}
	return o.store.CaseSettling(ctx, ref)
}
