// Package store keeps teamsync's state in Postgres. Each file's name starts with
// its subject:
//
//	intake    takes in events, drops repeats, and stores them as changes of cases
//	case      cases with their changes, case definitions, and lists of cases
//	task      the index of open tasks, what was decided about each, and lists of tasks
//	queue     tasks to look at: queueing them, leasing them, waking the workers
//	team      teams and members, who edited them, and their groups in the engine
//	sharing   rotas, absences, loads and four eyes
//	access    users, tokens, sessions, and checks of access rules
//	outgoing  outgoing webhooks, as River jobs
//	db        migrations, indexes, pruning, and what queries share
//
// All migrations are in migrations/. A new feature outside the worker's loop keeps
// its queries in its own package, not here.
package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"log/slog"
	"maps"

	"github.com/jmoiron/sqlx"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"

	"teamsync/internal/base/database"
	"teamsync/internal/base/loop"
)

// Config says where the database is.
type Config struct {
	// URL is a postgres:// URL or a key=value connection string.
	URL string
	// Connections is the most that are open at once, for all purposes together. The default
	// is 15, and the least is 5.
	Connections int
}

// Store is safe for concurrent use, also by several processes.
type Store struct {
	database *database.Database
	db       *sqlx.DB
	// prepared is for the hot paths: a fixed set of statements that go by index.
	prepared *sqlx.DB
	// lazy is like prepared, but does not wait for the disk on commit. It is for
	// work that is simply done again if a crash of Postgres loses it.
	lazy *sqlx.DB
	// patient is for importing and pruning, which take as long as they take, and yielding for migrating.
	patient, yielding *sqlx.DB
	intake            intake
	// round is held by the one who has, or waits for, the lock on rounds.
	round   chan struct{}
	monitor *loop.Monitor
	// jobs only queues. SendMessages has a client of its own.
	jobs *river.Client[*sql.Tx]
}

// Open connects to the database and brings its schema up to date.
func Open(ctx context.Context, cfg Config) (*Store, error) {
	d, err := cfg.open(ctx)
	if err != nil {
		return nil, wrap("reach database", err)
	}
	s := &Store{
		database: d,
		db:       d.Pool(database.Options{}),
		prepared: d.Pool(prepared(nil)),
		lazy:     d.Pool(prepared(map[string]string{"synchronous_commit": "off"})),
		patient:  d.Pool(database.Options{Patient: true}),
		yielding: d.Pool(yielding),
		intake:   intake{turn: make(chan struct{}, 1)},
		round:    make(chan struct{}, 1),
	}
	s.monitor = loop.NewMonitor(s.db)
	s.jobs, err = river.NewClient(riverdatabasesql.New(s.db.DB), &river.Config{})
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	if err := s.migrate(ctx); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (cfg Config) open(ctx context.Context) (*database.Database, error) {
	return database.Open(ctx, cfg.URL, cmp.Or(cfg.Connections, database.DefaultConnections))
}

func prepared(extra map[string]string) database.Options {
	// A plan that is kept must not depend on how small a table was at first.
	settings := map[string]string{"plan_cache_mode": "force_generic_plan", "enable_seqscan": "off"}
	maps.Copy(settings, extra)
	return database.Options{Prepared: true, Settings: settings}
}

// DB is the connection pool, for features that keep their own queries.
func (s *Store) DB() *sqlx.DB { return s.db }

// Loops runs loops that report to this store's one monitor. It is for teamsync's own packages.
func (s *Store) Loops(log *slog.Logger) loop.Runner { return loop.Runner{Monitor: s.monitor, Log: log} }

// Close releases the connections.
func (s *Store) Close() error { return s.database.Close() }
