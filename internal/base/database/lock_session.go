package database

import (
	"context"
	"database/sql/driver"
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

// locks are those that one Database holds. They share a session, so that they cost one
// connection however many there are.
type locks struct {
	pool *sqlx.DB

	mu sync.Mutex
	// held keeps the session's own holders apart, which Postgres does not.
	held    map[Lock]bool
	session *lockSession
}

// lockSession lasts for as long as it has a holder. It stays in a transaction only for
// the sake of idleTimeout, and each heartbeat starts a new one so that none grows old.
type lockSession struct {
	conn    *sqlx.Conn
	holders int
	// alive ends before the server can have freed the session's locks.
	alive  context.Context
	lose   context.CancelCauseFunc
	expiry *time.Timer
}

// take returns no session if the lock is not to be had.
func (ls *locks) take(ctx context.Context, l Lock) (*lockSession, error) {
	ls.mu.Lock()
	defer ls.mu.Unlock()
	if ls.held[l] || ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if ls.session == nil || ls.session.alive.Err() != nil {
		if err := ls.openSession(ctx); err != nil {
			return nil, err
		}
	}
	s := ls.session
	s.holders++
	var got bool
	// No holder's context may end a statement, since that would end the session for all.
	err := s.conn.GetContext(context.WithoutCancel(ctx), &got, "SELECT pg_try_advisory_lock("+l.Key()+")")
	if !got {
		s.leave(err)
		return nil, err
	}
	ls.held[l] = true
	return s, nil
}

func (ls *locks) release(s *lockSession, l Lock) {
	ls.mu.Lock()
	defer ls.mu.Unlock()
	delete(ls.held, l)
	s.leave(s.exec("SELECT pg_advisory_unlock(" + l.Key() + ")"))
}

func (ls *locks) openSession(ctx context.Context) error {
	conn, err := ls.pool.Connx(WithoutShare(ctx))
	if err != nil {
		return err
	}
	s := &lockSession{conn: conn}
	s.alive, s.lose = context.WithCancelCause(context.Background())
	s.expiry = time.AfterFunc(holdTimeout, func() { s.lose(errSilent) })
	if err := s.exec("BEGIN"); err != nil {
		s.leave(err)
		return err
	}
	ls.session = s
	go func() {
		for !closes(s.alive.Done(), heartbeat) {
			ls.mu.Lock()
			if err := s.exec("COMMIT; BEGIN"); err != nil {
				s.lose(err)
			}
			ls.mu.Unlock()
		}
	}()
	return nil
}

// exec puts off the expiry if the server answers.
func (s *lockSession) exec(statement string) error {
	asked := time.Now()
	_, err := s.conn.ExecContext(context.Background(), statement)
	if err == nil {
		s.expiry.Reset(holdTimeout - time.Since(asked))
	}
	return err
}

// leave takes the result of the holder's last statement. The last holder ends the session.
func (s *lockSession) leave(err error) {
	if err != nil {
		s.lose(err)
	}
	s.holders--
	if s.holders > 0 {
		return
	}
	if s.alive.Err() != nil || s.exec("ROLLBACK") != nil {
		_ = s.conn.Raw(func(any) error { return driver.ErrBadConn }) // closing frees all that it holds
	}
	s.lose(nil)
	s.expiry.Stop()
	_ = s.conn.Close()
}
