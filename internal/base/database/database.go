// Package database connects to Postgres as it is really run: through a pooler,
// on one of several hosts, and over a network in which either end can vanish
// without closing anything. docs/postgres.md tells the same to those who run it.
package database

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/jmoiron/sqlx"
	"golang.org/x/sync/singleflight"
)

const (
	// DefaultConnections leaves room for a command in PgBouncer's stock pool of 20.
	DefaultConnections = 15
	// FewestConnections is one each for listening, watching, locks, people and all other work.
	FewestConnections = 5
	// unpooled are the connection that listens, and the one that watches slow calls.
	unpooled = 2
)

// Database is the source of all connections to one database.
type Database struct {
	address

	// first is the index of the host to try first. It moves on when that one fails.
	first atomic.Int64
	// outage is how the latest attempt to connect went.
	outage   atomic.Pointer[outage]
	watching singleflight.Group
	locks    locks
	// lent has a place for each connection that the pools have in use.
	lent Share

	mu    sync.Mutex
	pools []*sqlx.DB
	// idle has the longest idle first.
	idle   []*conn
	closed bool
}

// Open takes a URL or a key=value string as libpq does, and checks that the
// database answers. connections is the most that it opens, for all purposes together.
func Open(ctx context.Context, dsn string, connections int) (*Database, error) {
	if connections < FewestConnections {
		return nil, fmt.Errorf("%d connections are too few: it takes %d", connections, FewestConnections)
	}
	address, err := parseAddress(dsn)
	if err != nil {
		return nil, err
	}
	d := &Database{address: address, lent: NewShare(connections - unpooled)}
	d.locks.pool, d.locks.held = d.Pool(Options{}), make(map[Lock]bool)
	if err := d.checkSessions(ctx); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

// Options say what a pool's connections are for.
type Options struct {
	// Settings are server parameters.
	Settings map[string]string
	// Prepared suits a fixed set of statements, which are then parsed only once.
	Prepared bool
	// Patient lets a statement take as long as the server keeps working on it.
	Patient bool
}

// ReadOnly is for looking at a database without any risk of changing it.
var ReadOnly = Options{Settings: map[string]string{"default_transaction_read_only": "on"}}

// Pool returns a way to use the Database's connections with these options.
func (d *Database) Pool(opts Options) *sqlx.DB {
	pool := sqlx.NewDb(sql.OpenDB(&lender{db: d, opts: opts, setUp: d.setUp(opts, statementTimeout), briefSetUp: d.setUp(opts, briefTimeout)}), "postgres")
	// It keeps no connection to itself, and so asks its lender for each use.
	pool.SetMaxIdleConns(0)
	d.mu.Lock()
	defer d.mu.Unlock()
	d.pools = append(d.pools, pool)
	return pool
}

// of returns the Database that made a pool.
func of(pool *sqlx.DB) *Database { return pool.Driver().(*lender).db }

// Close closes all pools and connections.
func (d *Database) Close() (err error) {
	d.mu.Lock()
	d.closed = true
	pools := d.pools
	d.mu.Unlock()
	for _, pool := range pools {
		err = errors.Join(err, pool.Close())
	}
	d.closeIdle()
	return err
}
