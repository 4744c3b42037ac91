// Package database connects to Postgres as it is really run: through a pooler,
// on one of several hosts, and over a network in which either end can vanish
// without closing anything. docs/postgres.md tells the same to those who run it.
package database

import (
	"context"
	"database/sql"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jmoiron/sqlx"
)

const (
	poolSize = 10
	// maxIdle is short because each connection takes up a place in a pooler.
	maxIdle = time.Minute
)

// ErrNoConnection comes wrapped with the reason why none could be made.
var ErrNoConnection = errors.New("no connection")

// Database is the source of all connections to one database.
type Database struct {
	address

	// first is the index of the host to try first. It moves on when that one fails.
	first atomic.Int64
	// outage is the last attempt to connect that ran out of time.
	outage atomic.Pointer[outage]

	mu    sync.Mutex
	pools []*sqlx.DB
}

// Open takes a URL or a key=value string as libpq does, and checks that the
// database answers.
func Open(ctx context.Context, dsn string) (*Database, error) {
	address, err := parseAddress(dsn)
	if err != nil {
		return nil, err
	}
	d := &Database{address: address}
	if err := d.checkSessions(ctx); err != nil {
		return nil, err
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

// Pool returns a new pool, which connects when it is used.
func (d *Database) Pool(opts Options) *sqlx.DB {
	pool := sqlx.NewDb(sql.OpenDB(connector{d, opts}), "postgres")
	pool.SetMaxOpenConns(poolSize)
	pool.SetMaxIdleConns(poolSize)
	pool.SetConnMaxIdleTime(maxIdle)
	d.mu.Lock()
	defer d.mu.Unlock()
	d.pools = append(d.pools, pool)
	return pool
}

// Close closes all pools.
func (d *Database) Close() (err error) {
	for _, pool := range d.allPools() {
		err = errors.Join(err, pool.Close())
	}
	return err
}

func (d *Database) closeIdle() {
	for _, pool := range d.allPools() {
		pool.SetMaxIdleConns(0)
		pool.SetMaxIdleConns(poolSize)
	}
}

func (d *Database) allPools() []*sqlx.DB {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.pools
}
