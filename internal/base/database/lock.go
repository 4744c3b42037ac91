package database

import (
	"context"
	"database/sql/driver"
	"fmt"
	"sync"
	"time"

	"github.com/jmoiron/sqlx"
)

const (
	// idleTimeout is when the server ends a session that is silent in a
	// transaction, and so frees what a vanished host has locked.
	idleTimeout = 10 * time.Second
	heartbeat   = time.Second
	// holdTimeout is when a holder that is cut off stops, well before that.
	holdTimeout = 6 * time.Second
)

// Lock is an advisory lock. Those belong to the database, but each schema has
// its own Lock.
type Lock int64

// Key is an SQL expression for the lock's key. In the schema public it is the
// plain number, which older releases use in every schema.
func (l Lock) Key() string {
	return fmt.Sprintf(`CASE current_schema() WHEN 'public' THEN %d ELSE hashtextextended(current_schema(), %[1]d) END`, l)
}

// Hold is TryHold that waits for its turn.
func (l Lock) Hold(ctx context.Context, pool *sqlx.DB, fn func(context.Context) error) error {
	for {
		if held, err := l.TryHold(ctx, pool, fn); held || err != nil {
			return err
		}
		closes(ctx.Done(), 100*time.Millisecond)
	}
}

// TryHold runs fn under the lock if that is free. The context of fn ends before
// anybody else can get the lock from a holder that is cut off.
func (l Lock) TryHold(ctx context.Context, pool *sqlx.DB, fn func(context.Context) error) (held bool, err error) {
	c, err := pool.Connx(ctx)
	if err != nil {
		return false, err
	}
	defer c.Close()
	defer func() {
		if _, err := c.ExecContext(context.WithoutCancel(ctx), "ROLLBACK; SELECT pg_advisory_unlock_all()"); err != nil {
			_ = c.Raw(func(any) error { return driver.ErrBadConn }) // closing releases it too
		}
	}()

	// The lock is the session's. The session stays in a transaction only for the
	// sake of idleTimeout, and each heartbeat starts a new one so that none grows old.
	if _, err := c.ExecContext(ctx, "BEGIN"); err != nil {
		return false, err
	}
	asked := time.Now()
	if err := c.GetContext(ctx, &held, "SELECT pg_try_advisory_lock("+l.Key()+")"); !held {
		return false, err
	}

	holding, lose := context.WithCancelCause(ctx)
	defer lose(nil)
	expiry := time.AfterFunc(holdTimeout-time.Since(asked), func() { lose(errSilent) })
	defer expiry.Stop()

	// The heart beats for as long as fn runs, also after ctx has ended.
	var heart sync.WaitGroup
	done := make(chan struct{})
	defer heart.Wait()
	defer close(done)
	heart.Go(func() {
		for !closes(done, heartbeat) {
			asked := time.Now()
			if _, err := c.ExecContext(context.WithoutCancel(ctx), "COMMIT; BEGIN"); err != nil {
				lose(err)
				return
			}
			expiry.Reset(holdTimeout - time.Since(asked))
		}
	})

	err = fn(holding)
	if lost := context.Cause(holding); lost != nil && ctx.Err() == nil {
		return true, fmt.Errorf("%w holds the lock any more: %w", ErrNoConnection, lost)
	}
	return true, err
}
