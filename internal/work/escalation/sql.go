package escalation

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"time"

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

		Targets []string `json:"targets"`
	}
	err := db.DB().GetContext(ctx, database.AsJSON(&teams), `
		SELECT json_agg(team) FROM (
			SELECT key, leads, calendar, escalations,
			       ARRAY(SELECT username FROM members WHERE team_key = t.key AND escalations @> '[{"notify": ["members"]}]') AS members,
			       ARRAY(SELECT key FROM jsonb_array_elements(t.escalations) step JOIN teams ON key = step->>'team') AS targets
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
		INSERT INTO escalations SELECT * FROM jsonb_to_recordset($1) AS e("taskId" text, team text, key text)
		ON CONFLICT DO NOTHING RETURNING task_id`, database.AsJSON(events))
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

// countReached counts a team's tasks that have not had a step, and whose wait for it began by latest.
func countReached(ctx context.Context, db *store.Store, team string, s step, latest time.Time) (int, error) {
	start := map[string]string{unclaimed: "unclaimed_since", due: "due_at"}[s.When]
	return database.Row[int](ctx, db.DB(), "count the tasks that an escalation reaches", `
		SELECT count(*) FROM `+taskindex.Open+` t WHERE team = $1 AND team <> '' AND NOT suspended AND `+start+` <= $3
		   AND NOT EXISTS (SELECT FROM escalations WHERE task_id = t.id AND team = $1 AND step = $2)`, team, s.key(), latest)
}
