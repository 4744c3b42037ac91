package store

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"log/slog"
	"time"

	"github.com/lib/pq"
	"github.com/lib/pq/pqerror"
	"github.com/pressly/goose/v3"

	"teamsync/internal/base/database"
	"teamsync/internal/base/jobs"
	"teamsync/internal/base/wait"
)

//go:embed migrations/*.sql
var migrations embed.FS

func (s *Store) migrator() (*goose.Provider, error) {
	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return nil, err
	}
	return goose.NewProvider(goose.DialectPostgres, s.yielding.DB, files, goose.WithTableName("teamsync_migrations"))
}

func (s *Store) migrate(ctx context.Context) error {
	if err := s.checkSchema(ctx); err != nil {
		return wrap("migrate database", err)
	}
	migrator, err := s.migrator()
	if err != nil {
		return wrap("load migrations", err)
	}
	pending, err := migrator.HasPending(ctx)
	if pending {
		// Replicas that start together take turns.
		err = migrationLock.Hold(ctx, s.db, func(ctx context.Context) error {
			return givingWay(ctx, func() error {
				_, err := migrator.Up(ctx)
				return err
			})
		})
	}
	if err != nil {
		return wrap("migrate database", err)
	}
	have, know, err := migrator.GetVersions(ctx)
	if err != nil {
		return wrap("read schema version", err)
	}
	if have > know {
		return fmt.Errorf("the database has schema version %d, but this teamsync knows only %d: run a newer release", have, know)
	}
	if err := s.ensureIndexes(ctx); err != nil {
		return wrap("build indexes", err)
	}
	return wrap("upgrade River's tables", givingWay(ctx, func() error { return jobs.UpgradeTables(ctx, s.yielding) }))
}

// yielding is for migrations. While one waits for a table, as it does all through a pg_dump,
// everybody else who wants that table waits behind it. So it gives up, and tries again.
var yielding = database.Options{Patient: true, Settings: map[string]string{"lock_timeout": "200ms"}}

// givingWay repeats migrate for as long as that finds a table in use.
func givingWay(ctx context.Context, migrate func() error) error {
	for try := 0; ; try++ {
		err := migrate()
		if pq.As(err, pqerror.LockNotAvailable, pqerror.TRDeadlockDetected) == nil {
			return err
		}
		if try%20 == 0 {
			slog.InfoContext(ctx, "a migration waits for a table that is in use, perhaps by pg_dump; the running replicas go on meanwhile")
		}
		wait.Sleep(ctx, wait.BackOff(try+1, 200*time.Millisecond, 3*time.Second))
	}
}

// checkSchema fails if there is no schema for our tables and locks to belong to.
func (s *Store) checkSchema(ctx context.Context) error {
	var paths []string
	err := s.db.SelectContext(ctx, &paths, `SELECT current_setting('search_path') WHERE current_schema() IS NULL`)
	if len(paths) > 0 {
		return fmt.Errorf("search_path (%s) names no schema that this user may use: create one, or grant USAGE on it", paths[0])
	}
	return err
}

// hasTable looks in our schema alone: the next on the search path may be that
// of another installation.
func (s *Store) hasTable(ctx context.Context, name string) (has bool, err error) {
	err = s.db.GetContext(ctx, &has, `SELECT to_regclass(format('%I.%I', current_schema(), $1::text)) IS NOT NULL`, name)
	return has, err
}
