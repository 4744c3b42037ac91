package operations

import (
	"context"
	"fmt"

	"teamsync/camunda"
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
				reasons[i] = fmt.Sprintf("The absence of %s does not cover this task: %s, who entered it, may not see the task.", tasks[i].Assignee, user.Username)
			}
		}
		return reasons, err
	}
}
