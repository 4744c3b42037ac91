package taskindex

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/jmoiron/sqlx"

	"teamsync/internal/base/database"
)

// Census tells whether the index has caught up with the tasks that were open at a start.
// Until then, a task that it lacks may well exist.
type Census struct{ swept atomic.Pointer[time.Time] }

// Swept hears that all open tasks have been queued.
func (c *Census) Swept() { c.swept.CompareAndSwap(nil, new(time.Now())) }

// Complete reports whether each of them has had its turn.
func (c *Census) Complete(ctx context.Context, db *sqlx.DB) (bool, error) {
	swept := c.swept.Load()
	if swept == nil {
		return false, nil
	}
	return database.Row[bool](ctx, db, "look at the queue", `
		SELECT NOT EXISTS (SELECT FROM queue WHERE queued_at <= $1 AND error = '' AND due_at < 'infinity')`, *swept)
}
