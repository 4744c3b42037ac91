package operations

import (
	"cmp"
	"context"
	"slices"

	"teamsync/internal/work/access"
	"teamsync/store"
)

// addCaseTitles fills in CaseTitle, with one query. The right to see a task is no right to see its case.
func (o *Operations) addCaseTitles(ctx context.Context, user store.User, tasks []store.TaskRow) error {
	if len(tasks) == 0 {
		return nil
	}
	cases, err := o.scope(ctx, user, access.View, store.ResourceCase)
	if err != nil {
		return err
	}
	return o.store.AddCaseTitles(ctx, o.titleScope(user, cases.Tenants), tasks)
}

// titleScope has the cases whose title the user could read on their page or in a list.
func (o *Operations) titleScope(user store.User, tenants store.Strings) store.Scope {
	cases := o.rules.Scope(user, access.View, store.ResourceCase)
	cases.Rules = slices.Concat(cases.Rules, o.rules.Scope(user, access.ViewList, store.ResourceCase).Rules)
	cases.Tenants = tenants
	return cases
}

// caseTitlesOf has the titles by task id.
func (o *Operations) caseTitlesOf(ctx context.Context, user store.User, taskIDs []string) (map[string]string, error) {
	rows, err := o.store.TaskRows(ctx, taskIDs)
	err = cmp.Or(err, o.addCaseTitles(ctx, user, rows))
	titles := make(map[string]string, len(rows))
	for _, row := range rows {
		titles[row.ID] = row.CaseTitle
	}
	return titles, err
}
