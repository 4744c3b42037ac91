package store

import (
	"context"
	"time"

	"teamsync/internal/base/database"
)

// Inspection is the state of a database, for a person who looks for a fault.
type Inspection struct {
	ServerVersion string `db:"server_version"`
	Standby       bool   `db:"standby"`
	// Durable is false if the server confirms commits that a crash can lose.
	Durable bool `db:"durable"`
	// MayCreate is whether this user may create tables.
	MayCreate bool `db:"may_create"`
	// Leader is whether some replica is leading.
	Leader bool `db:"leader"`
	// Schema is the database's version, zero if it is empty. KnownSchema is this release's.
	Schema, KnownSchema int64

	// The rest is read only if the two are equal.

	// Assigning counts the case definitions that have both flags on.
	Assigning int
	Backlog   Backlog
	// Stuck are the first thousand of Backlog.Stuck.
	Stuck []StuckTask
}

// Inspect looks at a database without changing it, as Open would by migrating.
func Inspect(ctx context.Context, cfg Config) (Inspection, error) {
	var i Inspection
	ctx, cancel := context.WithTimeout(ctx, 30*time.Second)
	defer cancel()
	d, err := cfg.open(ctx)
	if err != nil {
		return i, wrap("inspect database", err)
	}
	defer func() { _ = d.Close() }()
	db := d.Pool(database.ReadOnly)

	// pg_locks shows a lock's 64-bit key as two halves.
	err = db.GetContext(ctx, &i, `
		SELECT current_setting('server_version') AS server_version, pg_is_in_recovery() AS standby,
		       current_setting('fsync') = 'on' AND current_setting('synchronous_commit') <> 'off' AS durable,
		       coalesce(has_schema_privilege(current_schema(), 'CREATE'), false) AS may_create,
		       EXISTS (SELECT FROM pg_locks l JOIN pg_database d ON d.oid = l.database
		               WHERE d.datname = current_database() AND l.locktype = 'advisory' AND l.granted
		                 AND (l.classid::bigint << 32 | l.objid::bigint) = `+database.LeaderLock.Key()+`) AS leader`)
	s := &Store{db: db, lazy: db, yielding: db}
	if err == nil {
		err = s.checkSchema(ctx)
	}
	if err == nil {
		i.Schema, i.KnownSchema, err = s.schemaVersions(ctx)
	}
	if err != nil || i.Schema != i.KnownSchema {
		return i, wrap("inspect database", err)
	}

	if err := db.GetContext(ctx, &i.Assigning, `SELECT count(*) FROM case_definitions WHERE auto_assign_tasks`); err != nil {
		return i, wrap("count case definitions", err)
	}
	i.Backlog, err = s.Backlog(ctx)
	if err != nil {
		return i, err
	}
	i.Stuck, err = s.StuckTasks(ctx, 1000)
	return i, err
}

// schemaVersions does not ask goose for the database's, since it would create its table.
func (s *Store) schemaVersions(ctx context.Context) (have, know int64, err error) {
	migrator, err := s.migrator()
	if err != nil {
		return 0, 0, err
	}
	for _, source := range migrator.ListSources() {
		know = max(know, source.Version)
	}
	if migrated, err := s.hasTable(ctx, "teamsync_migrations"); !migrated {
		return 0, know, err
	}
	err = s.db.GetContext(ctx, &have, `SELECT coalesce(max(version_id), 0) FROM teamsync_migrations`)
	return have, know, err
}
