package store

import (
	"context"
	"database/sql"
	"errors"
	"log/slog"
	"slices"

	"teamsync/internal/base/audit"
	"teamsync/internal/base/database"
	"teamsync/internal/base/taskindex"
)

// listIndexes are for lists of cases. None of those on cases can find one by its id. The planner
// might otherwise prefer it to the primary key while the table is empty, and intake keeps its plans.
var listIndexes = []database.Index{
	{Name: "case_ids_by_id", Table: "case_ids", Definition: `(id)`},
	// It serves with and without --ignore-username-case. The last column spares a search the table.
	{Name: "cases_by_assignee", Table: "cases", Definition: `(lower(assignee), closed, assignee) WHERE assignee <> ''`},
	{Name: "cases_by_team", Table: "cases", Definition: `(team, closed)`},
	{Name: "cases_by_creation", Table: "cases", Definition: `(created_at, id) WHERE ` + byCreation},
}

// byCreation holds for every case. A query must say it to use cases_by_creation.
const byCreation = `created_at > '-infinity'`

const (
	searchIndex      = "case_ids_by_part"
	titleSearchIndex = "case_titles_by_part"
)

// ensureIndexes builds the indexes that are missing. Searches work without theirs, only slower.
func (s *Store) ensureIndexes(ctx context.Context) error {
	for _, index := range slices.Concat(listIndexes, taskindex.Indexes, audit.Indexes) {
		if err := index.Ensure(ctx, s.db, database.CaseIndexLock); err != nil {
			return err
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
	ensure := func(name, table, column string) error {
		definition := `USING gin (lower(` + column + `) ` + schema + `.gin_trgm_ops) WITH (gin_pending_list_limit = 512)`
		return database.Index{Name: name, Table: table, Definition: definition}.Ensure(ctx, s.db, database.CaseIndexLock)
	}
	if err := ensure(searchIndex, "case_ids", "id"); err != nil {
		return err
	}
	return ensure(titleSearchIndex, "case_titles", "title")
}
