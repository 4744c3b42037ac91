package store

import (
	"context"
	"embed"
	"fmt"
	"io/fs"

	"github.com/pressly/goose/v3"
	"github.com/pressly/goose/v3/lock"
)

//go:embed migrations/*.sql
var migrations embed.FS

func (s *Store) migrator() (*goose.Provider, error) {
	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return nil, err
	}
	// Replicas that start together take turns.
	locker, err := lock.NewPostgresSessionLocker(lock.WithLockTimeout(1, 600))
	if err != nil {
		return nil, err
	}
	return goose.NewProvider(goose.DialectPostgres, s.db.DB, files,
		goose.WithSessionLocker(locker), goose.WithTableName("teamsync_migrations"))
}

func (s *Store) migrate(ctx context.Context) error {
	migrator, err := s.migrator()
	if err != nil {
		return wrap("load migrations", err)
	}
	if _, err := migrator.Up(ctx); err != nil {
		return wrap("migrate database", err)
	}
	have, know, err := migrator.GetVersions(ctx)
	if err != nil {
		return wrap("read schema version", err)
	}
	if have > know {
		return fmt.Errorf("the database has schema version %d, but this teamsync knows only %d: run a newer release", have, know)
	}
	return nil
}
