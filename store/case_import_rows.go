package store

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/jmoiron/sqlx"
	"github.com/lib/pq"
)

// RowImport is a CaseImport of any size, from a file.
type RowImport struct {
	// Rows may repeat a case with the same values. An error in them ends the import.
	Rows    iter.Seq2[ImportRow, error]
	Preview bool
	Actor   string
}

// ImportRow is a case, and where it stands in its file.
type ImportRow struct {
	ImportedCase

	Line int
}

// ImportGroup is the cases of an import that have one outcome.
type ImportGroup struct {
	Cases int
	// Examples are the first ten.
	Examples []ImportedCase
}

// ImportReport is what an import does.
type ImportReport struct {
	Outcomes map[ImportOutcome]ImportGroup
	// UnknownDefinitions counts the cases of the first ten case definitions that do not exist, by key.
	UnknownDefinitions map[string]int
}

// ImportRows is ImportCases in little memory.
func (s *Store) ImportRows(ctx context.Context, in RowImport) (report ImportReport, err error) {
	err = s.importRows(ctx, in, func(tx *sqlx.Tx) (err error) {
		report, err = queryJSON[ImportReport](ctx, tx, "sum up the import", `
			SELECT json_build_object(
				'outcomes', (
					SELECT json_object_agg(outcome, json_build_object('cases', cases, 'examples', ARRAY(
						SELECT json_build_object('id', case_id, 'tenantId', tenant_id, 'definitionKey', definition_key, 'title', title,
						                         'held', json_build_object('assignee', assignee, 'team', team))
						FROM import_cases WHERE outcome = o.outcome ORDER BY n LIMIT 10)))
					FROM (SELECT outcome, count(*) AS cases FROM import_cases GROUP BY 1) o),
				'unknownDefinitions', (
					SELECT json_object_agg(definition_key, cases) FROM (
						SELECT definition_key, count(*) AS cases FROM import_cases
						WHERE definition_key NOT IN (SELECT key FROM case_definitions) GROUP BY 1 ORDER BY 1 LIMIT 10) d))`)
		return err
	})
	return report, err
}

// stage puts the rows in a table, a batch at a time. That is dropped before the commit, so nobody else
// sees it, and a second import waits for its name. A temporary one would take a right that we may lack.
func stage(ctx context.Context, tx *sqlx.Tx, rows iter.Seq2[ImportRow, error]) error {
	// Nothing is locked yet, and a file may have a long stretch without a case.
	_, err := tx.ExecContext(ctx, `
		SET LOCAL idle_in_transaction_session_timeout = '10min';
		CREATE UNLOGGED TABLE import_rows (
			case_id text, tenant_id text, definition_key text, assignee text, team text, line integer, title text,
			n integer GENERATED ALWAYS AS IDENTITY (MINVALUE 0 CACHE 10000))`)
	if err != nil {
		return wrap("make a table for the import", err)
	}
	var batch []ImportRow
	for row, err := range rows {
		batch = append(batch, row)
		if err == nil && len(batch) == 5000 {
			err, batch = stageBatch(ctx, tx, batch), batch[:0]
		}
		if err != nil {
			return err
		}
	}
	if err := stageBatch(ctx, tx, batch); err != nil {
		return err
	}
	_, err = tx.ExecContext(ctx, `ANALYZE import_rows; SET LOCAL idle_in_transaction_session_timeout = '10s'`)
	return err
}

func stageBatch(ctx context.Context, tx *sqlx.Tx, rows []ImportRow) error {
	var ids, tenants, definitions Strings
	var assignees, teams, titles []*string
	var lines pq.Int64Array
	for _, r := range rows {
		ids, tenants, definitions = append(ids, r.ID), append(tenants, r.TenantID), append(definitions, r.DefinitionKey)
		assignees, teams, lines = append(assignees, r.Held.Assignee), append(teams, r.Held.Team), append(lines, int64(r.Line))
		titles = append(titles, tidyTitle(r.Title))
	}
	_, err := tx.ExecContext(ctx, `INSERT INTO import_rows SELECT * FROM unnest($1::text[], $2::text[], $3::text[], $4::text[], $5::text[], $6::integer[], $7::text[])`,
		ids, tenants, definitions, pq.Array(assignees), pq.Array(teams), lines, pq.Array(titles))
	return err
}

// checkRepeats names the first rows that contradict an earlier one.
func checkRepeats(ctx context.Context, tx *sqlx.Tx) error {
	var repeats []struct {
		Line int
		ID   string
	}
	err := tx.SelectContext(ctx, &repeats, `
		SELECT r.line, case_id AS id FROM import_rows r JOIN import_cases c USING (case_id, tenant_id)
		WHERE (SELECT count(*) FROM import_rows) > (SELECT count(*) FROM import_cases)
		  AND (r.definition_key, coalesce(r.assignee, ''), coalesce(r.team, '')) <> (c.definition_key, coalesce(c.assignee, ''), coalesce(c.team, ''))
		ORDER BY r.n LIMIT 20`)
	for _, r := range repeats {
		err = errors.Join(err, fmt.Errorf("line %d: case %q has other values further up", r.Line, r.ID))
	}
	return err
}
