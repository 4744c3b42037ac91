package directory

import (
	"context"
	"time"

	"teamsync/internal/base/taskindex"
	"teamsync/store"
)

// Some of what a refusal rests on changes unseen, such as the engine's groups under
// OIDC. So each refused task also gets a look now and then, the more seldom the more
// there are.
const (
	minRecheck     = time.Minute
	recheckPerTask = 100 * time.Millisecond
)

// catchUp queues a task that was refused to its case's assignee when that person's
// standing changes. The worker then decides it as ever, so a manual assignment stays.
//
// It compares, and is not told of changes, so it sees them all, whoever makes them.
type catchUp struct {
	db *store.Store
	// seen has, by task id, the standing when the task was last queued.
	seen        map[string]int64
	recheckedAt time.Time
}

func (c *catchUp) pass(ctx context.Context) error {
	refused, err := taskindex.Refusals(ctx, c.db.DB())
	if err != nil {
		return err
	}
	if time.Since(c.recheckedAt) > max(minRecheck, time.Duration(len(refused))*recheckPerTask) {
		c.seen, c.recheckedAt = nil, time.Now()
	}
	var due []string
	seen := make(map[string]int64, len(refused))
	for _, r := range refused {
		// A new refusal is due too: the standing may have changed while it was made.
		seen[r.TaskID] = r.Standing
		if c.seen[r.TaskID] != r.Standing {
			due = append(due, r.TaskID)
		}
	}
	if err := c.db.Enqueue(ctx, store.Hint{TaskIDs: due, Priority: store.PrioritySweep}); err != nil {
		return err
	}
	c.seen = seen
	return nil
}
