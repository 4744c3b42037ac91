package store

import (
	"context"

	"github.com/pressly/goose/v3/lock"

	"teamsync/internal/base/database"
)

// migrationLock has goose's key, which is the one that released replicas take.
const migrationLock = database.Lock(lock.DefaultLockID)

// Lead runs fn if no other replica is leading, and otherwise returns nil at
// once. The context of fn ends when the lead is lost.
func (s *Store) Lead(ctx context.Context, fn func(context.Context)) error {
	_, err := database.LeaderLock.TryHold(ctx, s.db, func(ctx context.Context) error {
		fn(ctx)
		return nil
	})
	return wrap("stand for leader", err)
}
