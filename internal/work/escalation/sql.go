package escalation

import (
	"context"
	"fmt"
	"log/slog"
	"slices"

	"teamsync/assignment"
	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/mail"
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
	tx, err := db.DB().BeginTxx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // harmless after a commit

	var first []string
	err = tx.SelectContext(ctx, &first, `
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
	_, err = tx.ExecContext(ctx, `
		UPDATE escalation_timers SET intent = NULL, refusals = 0 WHERE task_id = ANY($1) AND (intent IS NOT NULL OR refusals > 0)`,
		store.Strings(lists.Map(events, func(e event) string { return e.TaskID })))
	if err != nil {
		return err
	}
	return tx.Commit()
}
