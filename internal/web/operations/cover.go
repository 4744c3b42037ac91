package operations

import (
	"context"

	"teamsync/camunda"
	"teamsync/internal/base/phrase"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// Uncovered keeps a cover from moving what the one who entered its absence may not see.
func Uncovered(rules *access.Rules, db *store.Store, engine *camunda.Client) func(context.Context, int64, []store.Task) ([]string, error) {
	o := New(Config{Store: db, Engine: engine, Rules: rules})
	return func(ctx context.Context, absenceID int64, tasks []store.Task) ([]string, error) {
		user, err := o.enteredBy(ctx, absenceID)
		if err != nil {
			return nil, err
		}
		listed, err := o.mayAsIf(ctx, user, access.ViewList, tasks)
		reasons := make([]string, len(tasks))
		for i := range listed {
			if !listed[i] {
				reasons[i] = phrase.Uncovered.Say(tasks[i].Assignee, user.Username)
			}
		}
		return reasons, err
	}
}
