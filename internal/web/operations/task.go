package operations

import (
	"cmp"
	"context"

	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
	"teamsync/internal/base/taskindex"
	"teamsync/internal/web/signin"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// maxLookAhead is the most tasks that refilling a page checks at once.
const maxLookAhead = 2000

// Tasks lists the open tasks that the user may see.
func (o *Operations) Tasks(ctx context.Context, user store.User, q store.WorkQuery) (store.Page[store.TaskRow], error) {
	scope, err := o.scope(ctx, user, access.ViewList, store.ResourceTask)
	if err != nil {
		return store.Page[store.TaskRow]{}, err
	}
	q.CaseTitles = o.titleScope(user, scope.Tenants)
	page, err := o.openTasks(ctx, scope, q)
	if err != nil {
		return page, err
	}
	return page, o.addCaseTitles(ctx, user, page.Rows)
}

// openTasks asks the engine about the page, and fails rather than show a finished task.
func (o *Operations) openTasks(ctx context.Context, scope store.Scope, q store.WorkQuery) (store.Page[store.TaskRow], error) {
	for size := q.Limit; ; {
		page, err := o.store.ListTasks(ctx, scope, q)
		if err != nil {
			return page, worded(err, "")
		}
		ids := lists.Map(page.Rows, func(task store.TaskRow) string { return task.ID })
		if dropped, err := o.dropFinished(ctx, ids...); !dropped || err != nil {
			page.Rows = page.Rows[:min(size, len(page.Rows))]
			return page, err
		}
		// Where some have finished more will have, and they count in the total.
		q.Limit = max(size, min(8*q.Limit, maxLookAhead))
	}
}

// dropFinished reports whether it took any of the tasks out of the index.
func (o *Operations) dropFinished(ctx context.Context, ids ...string) (bool, error) {
	var finished []string
	allOpen, err := o.engine.AllOpen(ctx, ids)
	if err == nil && !allOpen {
		finished, err = o.worker.DropFinished(ctx, ids)
	}
	if err != nil {
		return false, signin.EngineProblem(err)
	}
	return len(finished) > 0, nil
}

// Task returns an open task.
func (o *Operations) Task(ctx context.Context, user store.User, id string) (store.TaskRow, error) {
	if err := o.require(ctx, user, access.View, store.ResourceTask, store.Ref{ID: id}); err != nil {
		return store.TaskRow{}, err
	}
	if _, err := o.dropFinished(ctx, id); err != nil {
		return store.TaskRow{}, err
	}
	rows, err := o.store.TaskRows(ctx, []string{id})
	if err == nil {
		err = o.addCaseTitles(ctx, user, rows)
	}
	if err != nil {
		return store.TaskRow{}, err
	}
	if len(rows) == 0 {
		return store.TaskRow{}, missing(phrase.AnOpenTask.Say(id))
	}
	return rows[0], nil
}

// Decisions tells why a task has its assignee and team, oldest first.
func (o *Operations) Decisions(ctx context.Context, user store.User, id string) ([]store.Decision, error) {
	if err := o.requireDecisions(ctx, user, id); err != nil {
		return nil, err
	}
	decisions, err := o.store.Decisions(ctx, id)
	if err == nil && len(decisions) == 0 {
		_, err = o.store.Task(ctx, id)
	}
	return decisions, worded(err, named(store.ResourceTask, id))
}

// requireDecisions also judges a finished task. That has no row to test, so it takes
// a rule without conditions, and its tenant.
func (o *Operations) requireDecisions(ctx context.Context, user store.User, id string) error {
	if !o.rules.MayAll(user, access.View, store.ResourceTask) {
		return o.require(ctx, user, access.View, store.ResourceTask, store.Ref{ID: id})
	}
	if access.ReachesAll(user) {
		return nil
	}
	tenants, err := taskindex.TenantsOf(ctx, o.store.DB(), id)
	if err != nil || len(tenants) == 0 {
		return cmp.Or(worded(err, ""), missing(named(store.ResourceTask, id)))
	}
	outside, err := o.outsider(ctx, user, tenants)
	if outside[tenants[0]] != nil {
		return missing(named(store.ResourceTask, id))
	}
	return err
}
