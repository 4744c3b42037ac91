package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"teamsync/internal/base/database"
	"teamsync/internal/base/postgres"
	"teamsync/store"
)

type databaseFlags struct {
	Database     string `group:"Database" placeholder:"URL"  help:"A postgres:// URL. Without it an embedded Postgres is used."`
	DatabaseFile string `group:"Database" placeholder:"FILE" help:"Read --database from a file."`
	DataDir      string `group:"Database" placeholder:"DIR"  help:"Where the embedded Postgres keeps its data (default: ${data_dir})." default:"${data_dir}"`
}

func defaultDataDir() string {
	base := os.Getenv("XDG_DATA_HOME")
	if home, err := os.UserHomeDir(); base == "" && err == nil {
		base = filepath.Join(home, ".local", "share")
		if runtime.GOOS != "linux" {
			base, _ = os.UserConfigDir()
		}
	}
	return filepath.Join(base, "teamsync")
}

// exists reports whether there is a database to open without making one.
func (f databaseFlags) exists() bool {
	_, err := os.Stat(filepath.Join(f.DataDir, "postgres"))
	return f.Database != "" || f.DatabaseFile != "" || err == nil
}

// withStore runs a command's fn on the database, starting the embedded one if need be.
func (f databaseFlags) withStore(ctx context.Context, fn func(*store.Store) error) error {
	return f.withConnections(ctx, database.FewestConnections, fn)
}

func (f databaseFlags) withConnections(ctx context.Context, connections int, fn func(*store.Store) error) (err error) {
	url, err := secret("database", f.Database, f.DatabaseFile)
	if err != nil {
		return err
	}
	if url == "" {
		embedded, openErr := postgres.Open(ctx, postgres.Config{Dir: f.DataDir})
		if openErr != nil {
			return openErr
		}
		defer func() { err = errors.Join(err, embedded.Close()) }()
		url = embedded.URL()
	}
	db, err := store.Open(ctx, store.Config{URL: url, Connections: connections})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	return fn(db)
}

// withExistingStore is withStore for commands to which a new database is no use.
func (f databaseFlags) withExistingStore(ctx context.Context, fn func(*store.Store) error) error {
	if !f.exists() {
		return fmt.Errorf("there is no database in %s: give the --database or --data-dir that the service runs with", f.DataDir)
	}
	return f.withStore(ctx, fn)
}
