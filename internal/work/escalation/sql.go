package escalation

import (
	"context"
	"fmt"
	"log/slog"
	"slices"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/mail"
	"teamsync/internal/base/taskindex"
	"teamsync/store"
)

// readPolicies returns those of the teams that exist, by key.
func readPolicies(ctx context.Context, db *store.Store, keys []string) (map[string]policy, error) {
	var teams []struct {
		assignment.Team

		Targets map[string][]string `json:"targets"`
	}
	err := db.DB().GetContext(ctx, database.AsJSON(&teams), `
		SELECT json_agg(team) FROM (
			SELECT key, leads, calendar, escalations,
			       ARRAY(SELECT username FROM members WHERE team_key = t.key AND escalations <> '[]') AS members,
			       (SELECT json_object_agg(key, leads || ARRAY(SELECT username FROM members WHERE team_key = key))
			        FROM jsonb_array_elements(t.escalations) step JOIN teams ON key = step->>'team') AS targets
			FROM teams t WHERE key = ANY($1)) team`, store.Strings(keys))
	if err != nil {
		return nil, fmt.Errorf("read escalations: %w", err)
	}
	policies := make(map[string]policy, len(teams))
	for _, team := range teams {
		p, err := newPolicy(team.Team)
		if err != nil {
			slog.ErrorContext(ctx, "a team's escalations are off until it is stored without this mistake", "team", team.Key, "error", err)
			continue
		}
		p.targets = team.Targets
		policies[team.Key] = p
	}
	return policies, nil
}

// record makes steps happen, all in one transaction: timeline, webhook and mail.
func record(ctx context.Context, db *store.Store, events []event) error {
	if len(events) == 0 {
		return nil
	}
	return database.InTx(ctx, db.DB(), func(tx *sqlx.Tx) error { return recordIn(ctx, tx, db, events) })
}

func recordIn(ctx context.Context, tx *sqlx.Tx, db *store.Store, events []event) error {
	first, err := database.Rows[string](ctx, tx, "record escalations", `
		INSERT INTO escalations AS before
		SELECT "taskId", team, key, occasion, "movedTo" IS NOT NULL
		FROM jsonb_to_recordset($1) AS e("taskId" text, team text, key text, occasion timestamptz, "movedTo" text)
		ON CONFLICT (task_id, team, step) DO UPDATE SET occasion = excluded.occasion, moved = before.moved OR excluded.moved
		WHERE before.occasion <> excluded.occasion RETURNING task_id`, database.AsJSON(events))
	if err != nil {
		return err
	}
	var steps []store.Escalated
	var news []mail.News
	for _, e := range events {
		if slices.Contains(first, e.TaskID) {
			steps = append(steps, e.Escalated)
			for _, name := range e.Notified {
				news = append(news, mail.News{Username: name, TaskID: e.TaskID, Kind: mail.Escalated, Reason: e.Reason, Team: e.Team})
			}
		}
	}
	if len(steps) > 0 {
		if err := db.RecordEscalations(ctx, tx, steps); err != nil {
			return err
		}
	}
	if err := mail.Queue(ctx, tx, news...); err != nil {
		return err
	}
	return database.Exec(ctx, tx, "close intents", `
		UPDATE escalation_timers SET intent = NULL, refusals = 0 WHERE task_id = ANY($1) AND (intent IS NOT NULL OR refusals > 0)`,
		store.Strings(lists.Map(events, func(e event) string { return e.TaskID })))
}

// readCourses returns those of a team's open tasks. A task that a dry run has left without
// a team counts for the first that it is offered to.
func readCourses(ctx context.Context, db *store.Store, team string, dryRun bool) (courses []course, err error) {
	err = db.DB().GetContext(ctx, database.AsJSON(&courses), `
		SELECT json_agg(course) FROM (
			SELECT `+courseColumns+` FROM `+taskindex.Open+` t
			WHERE team = $1 AND team <> '' OR $2 AND team = '' AND managed AND memory->'candidateTeams'->>0 = $1) course`, team, dryRun)
	return courses, database.Wrap("read the tasks that escalations reach", err)
}
