package store

import (
	"context"
	"log/slog"
	"time"

	"teamsync/internal/base/database"
	"teamsync/internal/base/loop"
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
	const name = "listen for work"
	s.Loops(slog.Default()).Run(ctx, loop.Loop{Name: name, Pause: loop.Resting(500*time.Millisecond, 0), Pass: func(ctx context.Context) (bool, error) {
		return false, s.database.Listen(ctx, heard, func() {
			s.monitor.Succeed(name)
			wake.Changes()
			wake.Queue()
		})
	}})
	return nil
}
