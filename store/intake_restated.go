package store

import (
	"context"
	"slices"
	"time"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/audit"
	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/teampatch"
)

// previous has the restated values stand for what the case held before, unless the
// sender says what it held. Like any previous value they count only in a case's first news.
func (e Event) previous() assignment.Patch {
	previous := e.Previous
	if previous != (assignment.Patch{}) {
		return previous
	}
	if slices.Contains(e.Restated, assignment.FieldAssignee) {
		previous.Assignee = e.To.Assignee
	}
	if slices.Contains(e.Restated, assignment.FieldTeam) {
		previous.Team = e.To.Team
	}
	return previous
}

// findRestated selects the values that are what the sender last said, in an event
// or an import, while teamsync has changed the field since.
const findRestated = `
	WITH said AS (
		SELECT * FROM jsonb_to_recordset($1) AS s(n int, tenant text, id text, at timestamptz, field text, value text, restated boolean)
	)
	SELECT n FROM said s, LATERAL (
		SELECT (array_agg(source ORDER BY at DESC, id DESC))[1] AS last_source,
		       (array_agg(value ORDER BY at DESC, id DESC) FILTER (WHERE source = ANY($2)))[1] AS last_said
		FROM changes, LATERAL (SELECT CASE WHEN source = 'import' THEN CASE s.field WHEN 'team' THEN previous_team ELSE previous_assignee END
		                                   ELSE CASE s.field WHEN 'team' THEN team ELSE assignee END END AS value) v
		WHERE case_id = s.id AND tenant_id = s.tenant AND at <= s.at AND value IS NOT NULL) h
	WHERE restated AND last_source <> ALL($2) AND last_said = s.value AND NOT EXISTS (
		SELECT FROM said WHERE (id, tenant, field) = (s.id, s.tenant, s.field) AND at <= s.at AND value <> s.value)`

// dropRestated takes out of the events the fields that the sender only repeats and
// that were changed in teamsync since: see Event.Restated. Other repeated values are
// stored, since an event that arrives late may yet turn them into a change.
func dropRestated(ctx context.Context, tx *sqlx.Tx, deliveries []Delivery) error {
	restates := func(e Event) bool { return len(e.Restated) > 0 }
	if !slices.ContainsFunc(deliveries, func(d Delivery) bool { return slices.ContainsFunc(d.Events, restates) }) {
		return nil
	}
	type saying struct {
		N        int              `json:"n"`
		Tenant   string           `json:"tenant"`
		ID       string           `json:"id"`
		At       time.Time        `json:"at"`
		Field    assignment.Field `json:"field"`
		Value    **string         `json:"value"`
		Restated bool             `json:"restated"`
	}
	var said []saying
	for _, d := range deliveries {
		for i := range d.Events {
			e := &d.Events[i]
			for field, value := range map[assignment.Field]**string{assignment.FieldAssignee: &e.To.Assignee, assignment.FieldTeam: &e.To.Team} {
				said = append(said, saying{len(said), e.Case.TenantID, e.Case.ID, e.At.UTC(), field, value, slices.Contains(e.Restated, field)})
			}
		}
	}
	var found []int
	err := tx.SelectContext(ctx, &found, findRestated, database.AsJSON(said), Strings{string(SourceWebhook), string(SourceImport)})
	for _, n := range found {
		*said[n].Value = nil
	}
	return err
}

const insertNamedTeams = `
	WITH created AS (
		INSERT INTO teams (key, title)
		SELECT DISTINCT ON (key) key, title FROM jsonb_to_recordset($1) AS n(key text, title text, at timestamptz)
		WHERE NOT EXISTS (SELECT FROM deleted_teams WHERE key = n.key AND deleted_at >= n.at)
		ORDER BY key, at DESC
		ON CONFLICT DO NOTHING RETURNING key, title
	), recorded AS (
		INSERT INTO edits (kind, key, actor, action, detail) SELECT 'team', key, '` + audit.CaseSystem + `', 'created', title FROM created
	)
	DELETE FROM deleted_teams WHERE key IN (SELECT key FROM created)`

// createNamedTeams does what Event.TeamTitle says, for the teams that are missing.
func createNamedTeams(ctx context.Context, tx *sqlx.Tx, deliveries []Delivery, teams map[string]bool) error {
	type naming struct {
		Key   string    `json:"key"`
		Title string    `json:"title"`
		At    time.Time `json:"at"`

		event *Event
	}
	var (
		namings []naming
		keys    Strings
	)
	for _, d := range deliveries {
		for i, event := range d.Events {
			if team := event.team(); team != "" && !teams[team] {
				namings, keys = append(namings, naming{team, event.TeamTitle, event.At.UTC(), &d.Events[i]}), append(keys, team)
			}
		}
	}
	if len(namings) == 0 {
		return nil
	}
	if err := admitNamedTeams(ctx, tx, keys); err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, insertNamedTeams, database.AsJSON(namings)); err != nil {
		return err
	}
	teams, err := holdTeams(ctx, tx, keys)
	for _, n := range namings {
		if !teams[n.Key] {
			n.event.To.Team = new("")
		}
	}
	return err
}

// admitNamedTeams returns an *assignment.FieldError if a new key clashes with another team.
func admitNamedTeams(ctx context.Context, tx *sqlx.Tx, keys []string) error {
	patches := lists.Map(keys, func(key string) teampatch.Patch { return teampatch.Patch{Team: assignment.Team{Key: key}} })
	_, err := patching{patches: patches, preview: true}.in(ctx, tx)
	return err
}
