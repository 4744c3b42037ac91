package store

import (
	"context"
	"database/sql/driver"
	"time"

	"github.com/lib/pq"
)

const (
	channelChanges = "teamsync_changes"
	channelQueue   = "teamsync_queue"

	leaderLock = 0x7465616d73796e63 // "teamsync"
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
	listener := pq.NewListener(s.url, 100*time.Millisecond, 2*time.Second, nil)
	// Closing is the only way to interrupt listener.Listen.
	closeListener := func() { _ = listener.Close() }
	defer closeListener()
	defer context.AfterFunc(ctx, closeListener)()

	for _, channel := range []string{channelChanges, channelQueue} {
		if err := listener.Listen(channel); err != nil {
			return wrap("listen for work", err)
		}
	}
	for notification := range listener.Notify {
		switch {
		case notification == nil: // a new connection
			wake.Changes()
			wake.Queue()
		case notification.Channel == channelChanges:
			wake.Changes()
		case notification.Extra == PriorityNew.sql():
			wake.NewTasks()
		default:
			wake.Queue()
		}
	}
	return nil
}

// Lead runs fn if no other replica is leading, and otherwise returns nil at
// once. The context of fn ends when the lead is lost.
func (s *Store) Lead(ctx context.Context, fn func(context.Context)) error {
	conn, err := s.db.Connx(ctx)
	if err != nil {
		return wrap("stand for leader", err)
	}
	defer func() { _ = conn.Close() }()

	var won bool
	if err := conn.GetContext(ctx, &won, `SELECT pg_try_advisory_lock($1)`, int64(leaderLock)); !won {
		return wrap("stand for leader", err)
	}
	// The lock goes with the session, so the connection must not be reused.
	defer func() { _ = conn.Raw(func(any) error { return driver.ErrBadConn }) }()

	ctx, cancel := context.WithCancel(ctx)
	done := make(chan struct{})
	go func() {
		defer close(done)
		fn(ctx)
	}()
	defer func() {
		cancel()
		<-done
	}()

	for {
		select {
		case <-done:
			return nil
		case <-time.After(time.Second):
		}
		if err := conn.PingContext(ctx); err != nil {
			return wrap("keep the lead", err)
		}
	}
}
