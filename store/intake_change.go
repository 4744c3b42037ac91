package store

import (
	"cmp"
	"context"
	"encoding/json"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/lib/pq"

	"teamsync/assignment"
	"teamsync/internal/base/audit"
	"teamsync/internal/base/database"
)

// changeRow is an event on its way into the changes table.
type changeRow struct {
	N                int             `json:"n"`
	TenantID         string          `json:"tenant_id"`
	CaseID           string          `json:"case_id"`
	DefinitionKey    string          `json:"definition_key"`
	DocumentName     string          `json:"document_name"`
	At               time.Time       `json:"at"`
	Stamped          bool            `json:"stamped"`
	Assignee         *string         `json:"assignee,omitempty"`
	Team             *string         `json:"team,omitempty"`
	PreviousAssignee *string         `json:"previous_assignee,omitempty"`
	PreviousTeam     *string         `json:"previous_team,omitempty"`
	Restated         bool            `json:"restated"`
	Closed           *bool           `json:"closed,omitempty"`
	Title            *string         `json:"title,omitempty"`
	Content          json.RawMessage `json:"content,omitempty"`
	Deleted          bool            `json:"deleted"`
	Source           Source          `json:"source"`
	Actor            string          `json:"actor"`
	TaskID           string          `json:"task_id"`
}

const withEvents = `
	WITH events AS (
		SELECT * FROM jsonb_to_recordset($1) AS e(
			n int, tenant_id text, case_id text, definition_key text, document_name text, at timestamptz, stamped boolean,
			assignee text, team text, previous_assignee text, previous_team text, restated boolean,
			closed boolean, content jsonb, deleted boolean, source text, actor text, task_id text)
	)`

// upsertCases also locks each case, which puts its changes in a line.
const upsertCases = withEvents + `
	INSERT INTO cases AS c (tenant_id, id, opened_by, definition_key, document_name, changed_at, content, content_at, closed, closed_at)
	SELECT tenant_id, case_id, '',
	       coalesce((array_agg(definition_key ORDER BY at DESC, n DESC) FILTER (WHERE definition_key <> ''))[1], ''),
	       coalesce((array_agg(document_name ORDER BY at DESC, n DESC) FILTER (WHERE document_name <> ''))[1], ''),
	       max(at),
	       (array_agg(content ORDER BY at DESC, n DESC) FILTER (WHERE content IS NOT NULL))[1],
	       max(at) FILTER (WHERE content IS NOT NULL),
	       (array_agg(closed ORDER BY at DESC, n DESC) FILTER (WHERE closed IS NOT NULL))[1] IS TRUE,
	       max(at) FILTER (WHERE closed IS NOT NULL)
	FROM events GROUP BY case_id, tenant_id ORDER BY case_id, tenant_id
	ON CONFLICT (id, tenant_id) DO UPDATE SET
		definition_key = CASE WHEN excluded.definition_key = '' OR excluded.changed_at < c.changed_at
		                      THEN c.definition_key ELSE excluded.definition_key END,
		document_name = CASE WHEN excluded.document_name = '' OR excluded.changed_at < c.changed_at AND c.document_name <> ''
		                     THEN c.document_name ELSE excluded.document_name END,
		closed = CASE WHEN excluded.closed_at IS NULL OR excluded.closed_at < c.closed_at THEN c.closed ELSE excluded.closed END,
		closed_at = greatest(c.closed_at, excluded.closed_at),
		content = CASE WHEN excluded.content IS NULL OR excluded.content_at < c.content_at
		               THEN c.content ELSE excluded.content END,
		content_at = greatest(c.content_at, excluded.content_at),
		changed_at = greatest(c.changed_at, excluded.changed_at)`

// insertChanges skips an event that is there already under another delivery id, perhaps with a pseudonym by now.
// It reports whether any of the cases was ever deleted, and which changes are
// to be announced: never those that came in by webhook.
const insertChanges = withEvents + `, inserted AS (
		INSERT INTO changes (tenant_id, case_id, at, assignee, team, previous_assignee, previous_team,
		                     restated, deleted, candidate_teams_only, source, actor, task_id)
		SELECT e.tenant_id, e.case_id,
		       CASE WHEN e.stamped THEN e.at ELSE greatest(e.at, (
		           SELECT max(at) + interval '1 microsecond' FROM changes WHERE case_id = e.case_id AND tenant_id = e.tenant_id)) END,
		       e.assignee, e.team, e.previous_assignee, e.previous_team, e.restated, e.deleted,
		       coalesce((SELECT candidate_teams_only FROM case_definitions WHERE key = coalesce(nullif(e.definition_key, ''), (
		           SELECT definition_key FROM cases WHERE id = e.case_id AND tenant_id = e.tenant_id))), false),
		       e.source, e.actor, e.task_id
		FROM events e
		WHERE NOT e.stamped OR (
			SELECT true FROM changes
			WHERE case_id = e.case_id AND tenant_id = e.tenant_id AND at = e.at AND deleted = e.deleted
			  AND team IS NOT DISTINCT FROM e.team AND (assignee IS NOT DISTINCT FROM e.assignee OR e.assignee <> '' AND (
			      SELECT directory = 'erased' FROM accounts WHERE username = changes.assignee)) LIMIT 1) IS NULL
		ORDER BY e.n
		RETURNING id, tenant_id, case_id, source
	), pending AS (
		INSERT INTO pending_changes (change_id, tenant_id, case_id) SELECT id, tenant_id, case_id FROM inserted
	)
	SELECT bool_or(e.deleted OR (
		SELECT true FROM changes WHERE case_id = e.case_id AND tenant_id = e.tenant_id AND deleted LIMIT 1)) IS TRUE AS any_deleted,
	       ARRAY(SELECT id FROM inserted WHERE source <> '` + string(SourceWebhook) + `') AS ours
	FROM events e, pg_notify('` + channelChanges + `', '')`

// forgetDeleted drops what came before a deletion, and the case itself unless
// a later change has brought it back. A forgotten case that an instance has opened again stays.
const forgetDeleted = withEvents + `, deletions AS (
		SELECT DISTINCT ON (case_id, tenant_id) case_id, tenant_id, at, id, source = 'forgotten' AS forgotten FROM changes
		WHERE deleted AND (case_id, tenant_id) IN (SELECT case_id, tenant_id FROM events)
		ORDER BY case_id, tenant_id, at DESC, id DESC
	), earlier AS (
		DELETE FROM changes c USING deletions d
		WHERE c.case_id = d.case_id AND c.tenant_id = d.tenant_id AND (c.at, c.id) < (d.at, d.id)
	), titles AS (
		DELETE FROM case_titles ct USING deletions d WHERE ct.id = d.case_id AND ct.tenant_id = d.tenant_id AND ct.at < d.at
	), ended AS (
		DELETE FROM cases c USING deletions d
		WHERE c.id = d.case_id AND c.tenant_id = d.tenant_id AND NOT (d.forgotten AND c.opened_by <> '') AND NOT EXISTS (
			SELECT FROM changes WHERE case_id = d.case_id AND tenant_id = d.tenant_id AND (at, id) > (d.at, d.id))
		RETURNING c.id, c.tenant_id
	)
	UPDATE cases c SET opened_by = CASE WHEN d.forgotten THEN c.opened_by ELSE '' END,
		content = CASE WHEN c.content_at > d.at THEN c.content END, content_at = CASE WHEN c.content_at > d.at THEN c.content_at END,
		closed = c.closed AND coalesce(c.closed_at > d.at, d.forgotten), closed_at = CASE WHEN c.closed_at > d.at THEN c.closed_at END
	FROM deletions d
	WHERE c.id = d.case_id AND c.tenant_id = d.tenant_id AND (c.id, c.tenant_id) NOT IN (SELECT id, tenant_id FROM ended)`

var projectCases = `
	UPDATE cases c SET assignee = ` + currentValue("assignee") + `, team = ` + currentValue("team") + `
	WHERE c.id = ANY($1) AND (c.id, c.tenant_id) IN (SELECT * FROM unnest($1::text[], $2::text[]))`

// currentValue is the field's newest value, else what it was said to be before,
// by an event or else by an import.
func currentValue(field string) string {
	const ofCase = ` FROM changes WHERE case_id = c.id AND tenant_id = c.tenant_id AND `
	return `coalesce(
		(SELECT ` + field + ofCase + field + ` IS NOT NULL ORDER BY at DESC, id DESC LIMIT 1),
		(SELECT previous_` + field + ofCase + `previous_` + field + ` IS NOT NULL ORDER BY source = 'import', at, id LIMIT 1), '')`
}

// recordChanges is the one way by which a case changes, imports aside.
func (s *Store) recordChanges(ctx context.Context, tx *sqlx.Tx, deliveries []Delivery) error {
	rows := changeRows(deliveries, time.Now())
	if len(rows) == 0 {
		return nil
	}
	events, err := database.AsJSON(rows).Value()
	if err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, upsertCases, events); err != nil {
		return err
	}
	if err := recordTitles(ctx, tx, rows); err != nil {
		return err
	}
	var inserted struct {
		AnyDeleted bool          `db:"any_deleted"`
		Ours       pq.Int64Array `db:"ours"`
	}
	if err := tx.GetContext(ctx, &inserted, insertChanges, events); err != nil {
		return err
	}
	if err := s.announceChanges(ctx, tx, inserted.Ours); err != nil {
		return err
	}
	if err := audit.Record(ctx, tx, editsByHand(rows)...); err != nil {
		return err
	}
	if inserted.AnyDeleted {
		if _, err := tx.ExecContext(ctx, forgetDeleted, events); err != nil {
			return err
		}
	}
	ids, tenants := make(Strings, len(rows)), make(Strings, len(rows))
	for i, row := range rows {
		ids[i], tenants[i] = row.CaseID, row.TenantID
	}
	_, err = tx.ExecContext(ctx, projectCases, ids, tenants)
	return err
}

// editsByHand are for the changes that were made in the API or the console.
func editsByHand(rows []changeRow) (edits []audit.Edit) {
	for _, row := range rows {
		for _, field := range []assignment.Field{assignment.FieldAssignee, assignment.FieldTeam} {
			if to := (assignment.Patch{Assignee: row.Assignee, Team: row.Team}).Get(field); to != nil && row.Source == SourceAPI {
				edits = append(edits, audit.Edit{
					Actor: row.Actor, Kind: audit.Case, Subject: row.CaseID, TenantID: row.TenantID, Action: string(field) + "-set", Detail: "to " + cmp.Or(*to, "none"),
				})
			}
		}
	}
	return edits
}

func changeRows(deliveries []Delivery, now time.Time) []changeRow {
	var rows []changeRow
	for _, d := range deliveries {
		for _, e := range d.Events {
			previous := e.previous()
			row := changeRow{
				N: len(rows), TenantID: e.Case.TenantID, CaseID: e.Case.ID, DefinitionKey: e.DefinitionKey, DocumentName: e.DocumentName,
				At: e.At.UTC(), Stamped: !e.At.IsZero(), Assignee: e.To.Assignee, Team: e.To.Team,
				PreviousAssignee: previous.Assignee, PreviousTeam: previous.Team, Restated: previous != e.Previous,
				Title: tidyTitle(e.Title), Closed: e.Closed, Content: e.Content, Deleted: e.Deleted, Source: d.Source, Actor: d.Actor, TaskID: d.TaskID,
			}
			if !row.Stamped {
				row.At = now
			}
			rows = append(rows, row)
		}
	}
	return rows
}
