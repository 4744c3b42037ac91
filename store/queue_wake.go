package store

import (
	"context"
	"time"

	"teamsync/internal/base/database"
	"teamsync/internal/base/wait"
)

// These go into SQL string literals.
const (
	channelChanges = "teamsync_changes" + database.OfSchema
	channelQueue   = "teamsync_queue" + database.OfSchema
)

// Wakers are called when there may be new work. They must not block.
type Wakers struct {
	Changes func()
	// NewTasks is called instead of Queue when all that was queued is PriorityNew.
	NewTasks func()
	Queue    func()
}

// Listen calls the wakers until ctx ends. Calls get lost while the database is
// away, so they only shorten a wait that ends anyway.
func (s *Store) Listen(ctx context.Context, wake Wakers) error {
	heard := map[string]func(string){
		channelChanges: func(string) { wake.Changes() },
		channelQueue: func(priority string) {
			if priority == PriorityNew.sql() {
				wake.NewTasks()
			} else {
				wake.Queue()
			}
		},
	}
	for ctx.Err() == nil {
		// The loops that do the work report a database that is away.
		_ = s.database.Listen(ctx, heard, func() {
			wake.Changes()
			wake.Queue()
		})
		wait.Sleep(ctx, 500*time.Millisecond)
	}
	return nil
}
