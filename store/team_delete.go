package store

import (
	"context"
	"fmt"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/database"
	"teamsync/internal/base/english"
)

// DeleteTeam removes a team and clears it from cases and open tasks (rule 8). It returns
// an *assignment.FieldError while an escalation moves tasks to it.
func (s *Store) DeleteTeam(ctx context.Context, key, actor string) error {
	return wrap("delete team "+key, database.InTx(ctx, s.db, func(tx *sqlx.Tx) error {
		if err := refuseIfStepsLeadTo(ctx, tx, key); err != nil {
			return err
		}
		// This waits for deliveries that name the team, so their cases are found below.
		var title string
		if err := tx.GetContext(ctx, &title, `DELETE FROM teams WHERE key = $1 RETURNING title`, key); err != nil {
			return err
		}
		if err := (editor{tx, ResourceTeam, key, actor}).record(ctx, EditDeleted, title); err != nil {
			return err
		}
		if _, err := tx.ExecContext(ctx, `INSERT INTO deleted_teams VALUES ($1) ON CONFLICT DO NOTHING`, key); err != nil {
			return err
		}

		var cases jsonb[[]assignment.CaseRef]
		err := tx.GetContext(ctx, &cases, `
			SELECT jsonb_agg(jsonb_build_object('tenantId', tenant_id, 'id', id))
			FROM (SELECT tenant_id, id FROM cases WHERE team = $1 ORDER BY id, tenant_id FOR UPDATE) held`, key)
		if err != nil {
			return err
		}
		clearing := Delivery{Source: SourceTeamDeleted, Actor: actor}
		for _, ref := range cases.v {
			clearing.Events = append(clearing.Events, Event{Case: ref, To: assignment.Patch{Team: new("")}})
		}
		if err := s.recordChanges(ctx, tx, []Delivery{clearing}); err != nil {
			return err
		}
		_, err = tx.ExecContext(ctx, queueDeletedTeamHolders)
		return err
	}))
}

var queueDeletedTeamHolders = enqueueTasksSQL(PriorityBulk, `team IN (SELECT key FROM deleted_teams) AND NOT waiting AND (managed OR `+teamByHand+`)`)

// QueueDeletedTeamHolders queues the tasks that still hold a deleted team,
// which happens when a write was under way during the deletion.
func (s *Store) QueueDeletedTeamHolders(ctx context.Context) error {
	return database.Exec(ctx, s.lazy, "queue holders of deleted teams", queueDeletedTeamHolders)
}

// refuseIfStepsLeadTo returns an *assignment.FieldError if an escalation moves tasks to
// the team, and otherwise keeps that so until the transaction ends.
func refuseIfStepsLeadTo(ctx context.Context, tx *sqlx.Tx, key string) error {
	if _, err := tx.ExecContext(ctx, lockTeams); err != nil {
		return err
	}
	var from []string
	err := tx.SelectContext(ctx, &from, `
		SELECT key FROM teams WHERE escalations @> jsonb_build_array(jsonb_build_object('team', $1::text)) ORDER BY key`, key)
	if err != nil || len(from) == 0 {
		return err
	}
	return &assignment.FieldError{Field: "team", Problem: fmt.Sprintf("%q gets tasks from the escalations of %s: change those first", key, english.Quoted(from))}
}
