// Package store keeps teamsync's state in Postgres. All SQL lives here.
package store

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/url"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/lib/pq"
	"github.com/lib/pq/pqerror"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
)

// Errors that callers act on. They come wrapped with what was looked for.
var (
	ErrNotFound = errors.New("not found")
	ErrExists   = errors.New("already exists")
)

// Config says where the database is.
type Config struct {
	// URL is a postgres:// URL or a key=value connection string.
	URL string
}

// Store is safe for concurrent use, also by several processes.
type Store struct {
	url string
	db  *sqlx.DB
	// prepared is for the hot paths: a fixed set of statements that go by index.
	prepared *sqlx.DB
	// lazy is like prepared, but does not wait for the disk on commit. It is for
	// work that is simply done again if a crash of Postgres loses it.
	lazy   *sqlx.DB
	intake intake
	// jobs only queues. SendMessages has a client of its own.
	jobs *river.Client[*sql.Tx]
}

const (
	poolSize       = 10
	connectTimeout = 5 * time.Second
)

// Open connects to the database and brings its schema up to date.
func Open(ctx context.Context, cfg Config) (*Store, error) {
	db, dbErr := connect(cfg.URL)
	prepared, preparedErr := connectPrepared(cfg.URL, nil)
	lazy, lazyErr := connectPrepared(cfg.URL, map[string]string{"synchronous_commit": "off"})
	// All read the same URL, so they fail together and leave nothing to close.
	err := cmp.Or(dbErr, lazyErr, preparedErr)
	if err != nil {
		return nil, err
	}
	s := &Store{url: cfg.URL, db: db, prepared: prepared, lazy: lazy, intake: intake{turn: make(chan struct{}, 1)}}
	if s.jobs, err = river.NewClient(riverdatabasesql.New(s.db.DB), &river.Config{}); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	if err := s.ping(ctx); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	if err := s.migrate(ctx); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func connect(dsn string) (*sqlx.DB, error) {
	c, err := connector(dsn, nil)
	if err != nil {
		return nil, err
	}
	return pool(c), nil
}

func connector(dsn string, settings map[string]string) (driver.Connector, error) {
	cfg, err := pq.NewConfig(dsn)
	if err != nil {
		// A *url.Error would repeat the URL, password and all.
		if urlErr, ok := errors.AsType[*url.Error](err); ok {
			err = urlErr.Err
		}
		return nil, fmt.Errorf("read database URL: %w", err)
	}
	if cfg.ConnectTimeout == 0 {
		cfg.ConnectTimeout = connectTimeout
	}
	// Compiling a plan takes longer than any of our queries runs.
	runtime := map[string]string{"jit": "off"}
	maps.Copy(runtime, cfg.Runtime)
	maps.Copy(runtime, settings)
	cfg.Runtime = runtime

	c, err := pq.NewConnectorConfig(cfg)
	return c, wrap("read database URL", err)
}

func pool(connector driver.Connector) *sqlx.DB {
	db := sqlx.NewDb(sql.OpenDB(connector), "postgres")
	db.SetMaxOpenConns(poolSize)
	db.SetMaxIdleConns(poolSize)
	db.SetConnMaxIdleTime(5 * time.Minute)
	return db
}

// Close releases the connections.
func (s *Store) Close() error { return errors.Join(s.db.Close(), s.lazy.Close(), s.prepared.Close()) }

// ping reports whether the database answers.
func (s *Store) ping(ctx context.Context) error {
	return wrap("reach database", s.db.PingContext(ctx))
}

// Unavailable reports whether err means that the database is away or busy, so
// that the same call may succeed later.
func Unavailable(err error) bool {
	if pqErr, ok := errors.AsType[*pq.Error](err); ok {
		switch pqErr.Code.Class() {
		case pqerror.ClassConnectionException, pqerror.ClassInsufficientResources,
			pqerror.ClassOperatorIntervention, pqerror.ClassTransactionRollback:
			return true
		}
		return pqErr.Code == pqerror.ReadOnlySQLTransaction // a standby, during a fail-over
	}
	_, isNet := errors.AsType[net.Error](err)
	return isNet || errors.Is(err, driver.ErrBadConn) || errors.Is(err, sql.ErrTxDone) ||
		errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}

// inTx runs fn in a transaction, which commits if fn returns nil.
func inTx(ctx context.Context, db *sqlx.DB, fn func(tx *sqlx.Tx) error) error {
	tx, err := db.BeginTxx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // harmless after a commit
	if err := fn(tx); err != nil {
		return err
	}
	return tx.Commit()
}

// wrap names the action that failed and turns "no rows" into ErrNotFound.
func wrap(action string, err error) error {
	if err == nil {
		return nil
	}
	if errors.Is(err, sql.ErrNoRows) {
		err = ErrNotFound
	}
	return fmt.Errorf("%s: %w", action, err)
}
