package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"

	"teamsync/internal/base/database"
)

// caseIndex is an index for lists of cases. A migration would hold up all webhooks while
// it built one, and could not catch up on an extension that is installed later.
type caseIndex struct{ name, table, definition string }

// None of those on cases can find one by its id. The planner might otherwise prefer it to
// the primary key while the table is empty, and intake keeps its plans.
var listIndexes = []caseIndex{
	{"case_ids_by_id", "case_ids", `(id)`},
	// It serves with and without --ignore-username-case. The last column spares a search the table.
	{"cases_by_assignee", "cases", `(lower(assignee), closed, assignee) WHERE assignee <> ''`},
	{"cases_by_team", "cases", `(team, closed)`},
	{"cases_by_creation", "cases", `(created_at, id) WHERE ` + byCreation},
}

// byCreation holds for every case. A query must say it to use cases_by_creation.
const byCreation = `created_at > '-infinity'`

const searchIndex = "case_ids_by_part"

// indexCases builds the indexes that are missing. Searches work without theirs, only slower.
func (s *Store) indexCases(ctx context.Context) error {
	for _, index := range listIndexes {
		if err := s.ensureIndex(ctx, index); err != nil {
			return fmt.Errorf("%s: %w", index.name, err)
		}
	}
	err := s.indexForSearch(ctx)
	if err != nil && !Unavailable(err) && ctx.Err() == nil {
		slog.WarnContext(ctx, "a search through all cases has no index", "error", err)
		return nil
	}
	return err
}

// indexForSearch does nothing where the extension pg_trgm may not be had.
func (s *Store) indexForSearch(ctx context.Context) error {
	var mayInstall bool
	err := s.db.GetContext(ctx, &mayInstall, `
		SELECT has_database_privilege(current_database(), 'CREATE')
		   AND EXISTS (SELECT FROM pg_available_extensions WHERE name = 'pg_trgm' AND installed_version IS NULL)`)
	if mayInstall {
		_, err = s.patient.ExecContext(ctx, `CREATE EXTENSION IF NOT EXISTS pg_trgm`)
	}

	// That may have failed because somebody else was quicker. A database has the
	// extension only once, in a schema that need not be on our search path.
	var schema string
	switch missing := s.db.GetContext(ctx, &schema, `
		SELECT extnamespace::regnamespace::text FROM pg_extension
		WHERE extname = 'pg_trgm' AND has_schema_privilege(extnamespace, 'USAGE')`); {
	case errors.Is(missing, sql.ErrNoRows):
		return err
	case missing != nil:
		return missing
	}
	// The webhook that fills the pending list has to merge it, so that is kept short.
	return s.ensureIndex(ctx, caseIndex{searchIndex, "case_ids", `USING gin (lower(id) ` + schema + `.gin_trgm_ops) WITH (gin_pending_list_limit = 512)`})
}

// indexState is that of a caseIndex in our schema.
type indexState struct {
	// Name is qualified, since the next schema on the search path may have such an index too.
	Name string `db:"name"`
	// Valid is NULL if there is none, and false while it is built or if that was cut short.
	Valid *bool `db:"valid"`
}

func (st indexState) ready() bool { return st.Valid != nil && *st.Valid }

func (s *Store) indexState(ctx context.Context, name string) (st indexState, err error) {
	err = s.db.GetContext(ctx, &st, `
		SELECT name, (SELECT indisvalid FROM pg_index WHERE indexrelid = to_regclass(name)) AS valid
		FROM format('%I.%I', current_schema(), $1::text) name`, name)
	return st, err
}

// ensureIndex lets the running replicas write meanwhile. Those that start together take turns.
func (s *Store) ensureIndex(ctx context.Context, index caseIndex) error {
	if st, err := s.indexState(ctx, index.name); err != nil || st.ready() {
		return err
	}
	return database.CaseIndexLock.Hold(ctx, s.db, func(ctx context.Context) error {
		st, err := s.indexState(ctx, index.name)
		if err != nil || st.ready() {
			return err
		}
		var inUse bool
		if err := s.db.GetContext(ctx, &inUse, `SELECT EXISTS (SELECT FROM cases)`); err != nil {
			return err
		}
		// A concurrent build waits for all older transactions in the database, also those of
		// other applications. A new installation has no need to.
		target := index.name + ` ON ` + index.table + ` ` + index.definition
		statements := []string{`DROP INDEX IF EXISTS ` + st.Name, `CREATE INDEX ` + target}
		if inUse {
			slog.InfoContext(ctx, "indexing the stored cases", "index", index.name)
			statements = []string{
				`DROP INDEX CONCURRENTLY IF EXISTS ` + st.Name,
				`CREATE INDEX CONCURRENTLY ` + target,
				`ANALYZE ` + index.table, // an expression has no statistics until then
			}
		}
		for _, statement := range statements {
			if _, err := s.patient.ExecContext(ctx, statement); err != nil {
				return err
			}
		}
		return nil
	})
}
