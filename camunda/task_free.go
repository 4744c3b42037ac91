package camunda

import (
	"context"
	"time"
)

// FreeTasks returns those of the tasks that have no assignee, are not suspended, and
// have no follow-up date later than at.
func (c *Client) FreeTasks(ctx context.Context, ids []string, at time.Time) (free []string, err error) {
	type filter struct {
		IDs        []string `json:"taskIdIn"`
		Unassigned bool     `json:"unassigned"`
		Active     bool     `json:"active"`
		FollowUp   string   `json:"followUpBeforeOrNotExistent"`
	}
	var tasks []struct{ ID string }
	err = c.dates.query(func(stamp stamp) (err error) {
		tasks, err = byIDs[struct{ ID string }](ctx, c, ids, func(ids []string) request {
			return post("query tasks", "/task", filter{ids, true, true, stamp(at)})
		})
		return err
	})
	for _, task := range tasks {
		free = append(free, task.ID)
	}
	return free, err
}
