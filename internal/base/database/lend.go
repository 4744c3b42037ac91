package database

import (
	"context"
	"database/sql/driver"
	"errors"
	"slices"
	"time"
)

// maxIdle is short because each connection takes up a place in a pooler.
const maxIdle = time.Minute

// lender gives a pool the Database's connections. The pools of database/sql cannot share
// one limit, nor keep a part of it from some callers.
type lender struct {
	db   *Database
	opts Options
	// briefSetUp takes the place of setUp within a Share that is brief.
	setUp, briefSetUp string
}

func (l *lender) Driver() driver.Driver { return l }

// Open is demanded of a driver, and never called.
func (*lender) Open(string) (driver.Conn, error) { return nil, errors.ErrUnsupported }

func (l *lender) Connect(ctx context.Context) (driver.Conn, error) {
	share, _ := ctx.Value(shareKey{}).(Share)
	if err := share.take(ctx); err != nil {
		return nil, err
	}
	if err := l.db.lent.take(ctx); err != nil {
		share.giveBack()
		return nil, err
	}
	setUp := l.setUp
	if share.brief {
		setUp = l.briefSetUp
	}
	loan := &loan{conn: l.db.takeIdle(setUp), db: l.db, share: share}
	var err error
	if loan.conn == nil {
		loan.conn, err = l.db.connect(ctx, setUp)
	} else if loan.setUp != setUp {
		_, err = loan.ExecContext(ctx, "RESET ALL; "+setUp, nil)
	}
	if err != nil {
		_ = loan.Close()
		return nil, err
	}
	loan.setUp, loan.prepares = setUp, l.opts.Prepared
	loan.socket.patient.Store(l.opts.Patient)
	return loan, nil
}

// loan is one use of a connection.
type loan struct {
	*conn

	db       *Database
	share    Share
	prepares bool
	sound    bool
}

// IsValid is asked before Close, unless database/sql knows that the connection is bad.
func (l *loan) IsValid() bool {
	l.sound = !l.socket.abandoned.Load() && l.conn.IsValid()
	return l.sound
}

func (l *loan) Close() error {
	defer l.share.giveBack()
	defer l.db.lent.giveBack()
	if l.conn == nil || l.sound && l.db.keepIdle(l.conn) {
		return nil
	}
	if !l.socket.abandoned.Load() {
		// The server has ended it, and most likely the idle ones too.
		l.db.closeIdle()
	}
	return l.conn.Close()
}

// takeIdle prefers the connection that was last used with this set-up, so that those
// which are not needed run out. It returns nil if none is idle.
func (d *Database) takeIdle(setUp string) *conn {
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.idle) == 0 {
		return nil
	}
	i := len(d.idle) - 1
	for i > 0 && d.idle[i].setUp != setUp {
		i--
	}
	c := d.idle[i]
	d.idle = slices.Delete(d.idle, i, i+1)
	c.expiry.Stop()
	return c
}

func (d *Database) keepIdle(c *conn) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	if !d.closed {
		d.idle = append(d.idle, c)
		c.expiry = time.AfterFunc(maxIdle, func() { d.closeIdleIf(func(idle *conn) bool { return idle == c }) })
	}
	return !d.closed
}

func (d *Database) closeIdle() { d.closeIdleIf(func(*conn) bool { return true }) }

// closeIdleIf closes under the lock, so that no new connection is made while the old one counts.
func (d *Database) closeIdleIf(unwanted func(*conn) bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.idle = slices.DeleteFunc(d.idle, func(c *conn) bool {
		if !unwanted(c) {
			return false
		}
		c.expiry.Stop()
		_ = c.Close()
		return true
	})
}
