// Package mark keeps the times at which some things last happened, through restarts.
package mark

import (
	"cmp"
	"context"
	"time"

	"github.com/jmoiron/sqlx"

	"teamsync/internal/base/database"
)

// Mark names such a thing.
type Mark string

const (
	// FirstStart is when the first start had seen all tasks, and told how many its steps reach.
	FirstStart Mark = "first start"
	// HistoryRead is how far the engine's history has been counted, on the engine's clock.
	HistoryRead Mark = "history read"
)

// Get returns the zero time for what has never happened.
func (m Mark) Get(ctx context.Context, db *sqlx.DB) (time.Time, error) {
	times, err := database.Rows[time.Time](ctx, db, "read the mark "+string(m), `SELECT at FROM marks WHERE name = $1`, m)
	return cmp.Or(times...), err
}

func (m Mark) Set(ctx context.Context, db *sqlx.DB, at time.Time) error {
	return database.Exec(ctx, db, "store the mark "+string(m), `INSERT INTO marks VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET at = $2`, m, at)
}
