package store

import (
	"cmp"
	"context"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/database"
)

// CaseImport says who had cases before teamsync heard of them.
type CaseImport struct {
	// Cases has no case twice.
	Cases []ImportedCase
	// Preview changes nothing.
	Preview bool
	Actor   string
}

// ImportedCase is one case of a CaseImport.
type ImportedCase struct {
	assignment.CaseRef

	DefinitionKey string
	// Held counts as held since before every task and every change. A value that is
	// nil keeps that of an earlier import.
	Held assignment.Patch
	// Title is as an Event's, and gives way to that of any event.
	Title *string
}

// ImportOutcome is what an import does to a case.
type ImportOutcome string

// The outcomes of an import.
const (
	ImportNew ImportOutcome = "new"
	// ImportKnown is a case that was known, and now gets its past or a corrected one.
	ImportKnown ImportOutcome = "known"
	// ImportOvertaken is ImportKnown for a case that holds other values by now, which stand.
	ImportOvertaken ImportOutcome = "overtaken"
	// ImportSame is a case that was imported like this before.
	ImportSame ImportOutcome = "same"
	// ImportDeleted is a case that is left out, because it was deleted.
	ImportDeleted ImportOutcome = "deleted"
)

// withImported are the cases that an import changes. Its table is made by stage and compareImport.
const withImported = `WITH imported AS NOT MATERIALIZED (SELECT * FROM import_cases WHERE outcome NOT IN ('same', 'deleted'))`

// onlyTitled holds for an imported row i that has nothing for its case's history.
const onlyTitled = `(i.title IS NOT NULL AND i.assignee IS NULL AND i.team IS NULL)`

// compareImport takes the first row of each case.
const compareImport = `
	CREATE UNLOGGED TABLE import_cases AS
	SELECT i.*, CASE WHEN h.deleted THEN 'deleted'
	                 WHEN c.id IS NULL THEN 'new'
	                 WHEN (was.id IS NOT NULL OR ` + onlyTitled + `) AND (c.definition_key = i.definition_key OR c.changed_at IS NOT NULL)
	                      AND (i.assignee IS NULL OR i.assignee = was.previous_assignee)
	                      AND (i.title IS NULL OR i.title = coalesce(ct.title, '') OR was.id IS NOT NULL AND isfinite(ct.at))
	                      AND (i.team IS NULL OR i.team = was.previous_team) THEN 'same'
	                 WHEN isfinite(ct.at) AND ct.title <> i.title THEN 'overtaken'
	                 WHEN h.sets_assignee AND c.assignee <> i.assignee OR h.sets_team AND c.team <> i.team THEN 'overtaken'
	                 ELSE 'known' END AS outcome
	FROM (SELECT DISTINCT ON (case_id COLLATE "C", tenant_id COLLATE "C") * FROM import_rows
	      ORDER BY case_id COLLATE "C", tenant_id COLLATE "C", n) i
	LEFT JOIN cases c ON c.id = i.case_id AND c.tenant_id = i.tenant_id
	LEFT JOIN case_titles ct ON ct.id = i.case_id AND ct.tenant_id = i.tenant_id
	LEFT JOIN changes was ON was.case_id = i.case_id AND was.tenant_id = i.tenant_id AND was.source = 'import'
	LEFT JOIN (
		SELECT case_id, tenant_id, bool_or(deleted) AS deleted, count(assignee) > 0 AS sets_assignee, count(team) > 0 AS sets_team
		FROM changes WHERE (case_id, tenant_id) IN (SELECT case_id, tenant_id FROM import_rows) GROUP BY 1, 2
	) h ON h.case_id = i.case_id AND h.tenant_id = i.tenant_id;
	ANALYZE import_cases`

// importCases locks the cases in the order that upsertCases does. Once a case has changed,
// its definition stands.
const importCases = withImported + `
	INSERT INTO cases AS c (id, tenant_id, definition_key, assignee, team, opened_by)
	SELECT case_id, tenant_id, definition_key, coalesce(assignee, ''), coalesce(team, ''), '' FROM imported ORDER BY 1, 2
	ON CONFLICT (id, tenant_id) DO UPDATE SET definition_key = excluded.definition_key WHERE c.changed_at IS NULL`

// No event is dated before 1970.
const importChanges = withImported + `, stored AS (
		INSERT INTO changes AS h (case_id, tenant_id, previous_assignee, previous_team, at, imported_at, source, actor)
		SELECT case_id, tenant_id, assignee, team, '1969-01-01Z', now(), 'import', $1 FROM imported i WHERE NOT ` + onlyTitled + `
		ON CONFLICT (case_id, tenant_id) WHERE source = 'import' DO UPDATE SET
			previous_assignee = coalesce(excluded.previous_assignee, h.previous_assignee),
			previous_team = coalesce(excluded.previous_team, h.previous_team),
			imported_at = excluded.imported_at, actor = excluded.actor
	), pending AS (
		INSERT INTO pending_changes (change_id, tenant_id, case_id)
		SELECT nextval((SELECT pg_get_serial_sequence('changes', 'id')::regclass)), tenant_id, case_id FROM imported
	)
	SELECT pg_notify('` + channelChanges + `', '')`

// projectImported spares the cases that hold the imported values already, as new ones do.
var projectImported = withImported + `
	UPDATE cases c SET assignee = ` + currentValue("assignee") + `, team = ` + currentValue("team") + `
	FROM imported i WHERE c.id = i.case_id AND c.tenant_id = i.tenant_id AND (c.assignee <> i.assignee OR c.team <> i.team)`

const deletedImported = withImported + `
	SELECT jsonb_agg(jsonb_build_object('case_id', case_id, 'tenant_id', tenant_id))
	FROM imported JOIN changes USING (case_id, tenant_id) WHERE deleted`

// ImportCases stores all of an import or none, queues the cases' tasks, and returns the
// outcome for each case. It refuses with an *UnknownTeamError.
func (s *Store) ImportCases(ctx context.Context, in CaseImport) (outcomes []ImportOutcome, err error) {
	rows := func(yield func(ImportRow, error) bool) {
		for i := 0; i < len(in.Cases) && yield(ImportRow{in.Cases[i], i + 1}, nil); {
			i++
		}
	}
	err = s.importRows(ctx, RowImport{rows, in.Preview, in.Actor}, func(tx *sqlx.Tx) error {
		return tx.SelectContext(ctx, &outcomes, `SELECT outcome FROM import_cases ORDER BY n`)
	})
	return outcomes, wrap("import cases", err)
}

// importRows calls report once it knows each case's outcome.
func (s *Store) importRows(ctx context.Context, in RowImport, report func(*sqlx.Tx) error) error {
	return database.InTx(ctx, s.patient, func(tx *sqlx.Tx) error {
		if err := stage(ctx, tx, in.Rows); err != nil {
			return err
		}
		if _, err := tx.ExecContext(ctx, compareImport); err != nil {
			return err
		}
		if err := cmp.Or(checkRepeats(ctx, tx), holdImportedTeams(ctx, tx)); err != nil {
			return err
		}
		err := report(tx)
		if err == nil && !in.Preview {
			err = recordImport(ctx, tx, in.Actor)
		}
		if err == nil {
			_, err = tx.ExecContext(ctx, `DROP TABLE import_rows, import_cases`)
		}
		return err
	})
}

func holdImportedTeams(ctx context.Context, tx *sqlx.Tx) error {
	var uses []struct {
		Team  string
		First int
	}
	if err := tx.SelectContext(ctx, &uses, `SELECT team, min(n) AS first FROM import_cases WHERE team <> '' GROUP BY 1 ORDER BY 2`); err != nil {
		return err
	}
	var keys Strings
	for _, use := range uses {
		keys = append(keys, use.Team)
	}
	teams, err := holdTeams(ctx, tx, keys)
	for _, use := range uses {
		if err == nil && !teams[use.Team] {
			return &UnknownTeamError{Event: use.First, Key: use.Team}
		}
	}
	return err
}

func recordImport(ctx context.Context, tx *sqlx.Tx, actor string) error {
	if _, err := tx.ExecContext(ctx, importCases); err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, importTitles); err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, importChanges, actor); err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, projectImported); err != nil {
		return err
	}
	// A deletion may have come in before its case was locked.
	var deleted *string
	if err := tx.GetContext(ctx, &deleted, deletedImported); err != nil || deleted == nil {
		return err
	}
	_, err := tx.ExecContext(ctx, forgetDeleted, deleted)
	return err
}
