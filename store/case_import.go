package store

import (
	"context"

	"github.com/jmoiron/sqlx"
	"github.com/lib/pq"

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

const withImported = `
	WITH imported AS (
		SELECT * FROM unnest($1::text[], $2::text[], $3::text[], $4::text[], $5::text[])
		WITH ORDINALITY AS i(case_id, tenant_id, definition_key, assignee, team, n)
	)`

const compareImport = withImported + `
	SELECT CASE WHEN h.deleted THEN 'deleted'
	            WHEN c.id IS NULL THEN 'new'
	            WHEN was.id IS NOT NULL AND (c.definition_key = i.definition_key OR c.changed_at IS NOT NULL)
	                 AND (i.assignee IS NULL OR i.assignee = was.previous_assignee)
	                 AND (i.team IS NULL OR i.team = was.previous_team) THEN 'same'
	            WHEN h.sets_assignee AND c.assignee <> i.assignee OR h.sets_team AND c.team <> i.team THEN 'overtaken'
	            ELSE 'known' END
	FROM imported i
	LEFT JOIN cases c ON c.id = i.case_id AND c.tenant_id = i.tenant_id
	LEFT JOIN changes was ON was.case_id = i.case_id AND was.tenant_id = i.tenant_id AND was.source = 'import'
	LEFT JOIN (
		SELECT case_id, tenant_id, bool_or(deleted) AS deleted, count(assignee) > 0 AS sets_assignee, count(team) > 0 AS sets_team
		FROM changes JOIN (SELECT case_id, tenant_id FROM imported) named USING (case_id, tenant_id) GROUP BY 1, 2
	) h ON h.case_id = i.case_id AND h.tenant_id = i.tenant_id
	ORDER BY n`

// importCases locks the cases in the order that upsertCases does. Once a case has changed,
// its definition stands.
const importCases = withImported + `
	INSERT INTO cases AS c (id, tenant_id, definition_key, assignee, team, opened_by)
	SELECT case_id, tenant_id, definition_key, coalesce(assignee, ''), coalesce(team, ''), '' FROM imported ORDER BY 1, 2
	ON CONFLICT (id, tenant_id) DO UPDATE SET definition_key = excluded.definition_key WHERE c.changed_at IS NULL`

// No event is dated before 1970.
const importChanges = withImported + `, stored AS (
		INSERT INTO changes AS h (case_id, tenant_id, previous_assignee, previous_team, at, imported_at, source, actor)
		SELECT case_id, tenant_id, assignee, team, '1969-01-01Z', now(), 'import', $6 FROM imported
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
func (s *Store) ImportCases(ctx context.Context, in CaseImport) ([]ImportOutcome, error) {
	var outcomes []ImportOutcome
	err := database.InTx(ctx, s.patient, func(tx *sqlx.Tx) error {
		if err := holdImportedTeams(ctx, tx, in.Cases); err != nil {
			return err
		}
		if err := tx.SelectContext(ctx, &outcomes, compareImport, importColumns(in.Cases)...); err != nil || in.Preview {
			return err
		}
		var news []ImportedCase
		for i, outcome := range outcomes {
			if outcome != ImportSame && outcome != ImportDeleted {
				news = append(news, in.Cases[i])
			}
		}
		return recordImport(ctx, tx, news, in.Actor)
	})
	return outcomes, wrap("import cases", err)
}

func holdImportedTeams(ctx context.Context, tx *sqlx.Tx, cases []ImportedCase) error {
	var keys Strings
	firstUse := make(map[string]int)
	for i, c := range cases {
		key := c.Held.Apply(assignment.Values{}).Team
		if _, seen := firstUse[key]; !seen && key != "" {
			firstUse[key], keys = i, append(keys, key)
		}
	}
	teams, err := holdTeams(ctx, tx, keys)
	for _, key := range keys {
		if err == nil && !teams[key] {
			return &UnknownTeamError{Event: firstUse[key], Key: key}
		}
	}
	return err
}

func recordImport(ctx context.Context, tx *sqlx.Tx, cases []ImportedCase, actor string) error {
	columns := importColumns(cases)
	if _, err := tx.ExecContext(ctx, importCases, columns...); err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, importChanges, append(columns, actor)...); err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, projectImported, columns...); err != nil {
		return err
	}
	// A deletion may have come in before its case was locked.
	var deleted *string
	if err := tx.GetContext(ctx, &deleted, deletedImported, columns...); err != nil || deleted == nil {
		return err
	}
	_, err := tx.ExecContext(ctx, forgetDeleted, deleted)
	return err
}

// importColumns are the parameters of withImported. As JSON, a large import would
// exceed what one value can hold.
func importColumns(cases []ImportedCase) []any {
	var ids, tenants, definitions Strings
	assignees, teams := make([]*string, len(cases)), make([]*string, len(cases))
	for i, c := range cases {
		ids, tenants, definitions = append(ids, c.ID), append(tenants, c.TenantID), append(definitions, c.DefinitionKey)
		assignees[i], teams[i] = c.Held.Assignee, c.Held.Team
	}
	return []any{ids, tenants, definitions, pq.Array(assignees), pq.Array(teams)}
}
