package camunda

import (
	"context"
	"slices"
	"time"
)

func (c *Client) countTasks(ctx context.Context, filter taskFilter) (int, error) {
	answer, err := answerOf[struct{ Count int }](ctx, c, post("count tasks", "/task/count", filter))
	return answer.Count, err
}

// CountCreated counts the open tasks created from one time up to another.
func (c *Client) CountCreated(ctx context.Context, from, before time.Time) (count int, err error) {
	err = c.dates.query(func(stamp stamp) (err error) {
		count, err = c.countTasks(ctx, taskFilter{CreatedAfter: stamp(justBefore(from)), CreatedBefore: stamp(before)})
		return err
	})
	return count, err
}

// CountHeld returns how many open tasks these people hold between them.
func (c *Client) CountHeld(ctx context.Context, usernames []string) (int, error) {
	if len(usernames) == 0 {
		return 0, nil // an empty filter selects every task
	}
	return c.countTasks(ctx, taskFilter{Assignees: usernames})
}

// AllOpen reports whether the engine shows every one of these distinct tasks. It
// costs less than reading them.
func (c *Client) AllOpen(ctx context.Context, ids []string) (bool, error) {
	for chunk := range slices.Chunk(ids, maxPageSize) {
		if count, err := c.countTasks(ctx, taskFilter{IDs: chunk}); err != nil || count < len(chunk) {
			return false, err
		}
	}
	return true, nil
}
