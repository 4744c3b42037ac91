package store

import (
	"context"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/database"
	"teamsync/internal/base/english"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
	"teamsync/internal/base/teampatch"
)

// DeleteTeam removes a team and clears it from cases and open tasks (rule 8). It returns
// an *assignment.FieldError while an escalation moves tasks to it.
func (s *Store) DeleteTeam(ctx context.Context, key, actor string) error {
	return s.ReplaceTeam(ctx, key, "", actor)
}

// ReplaceTeam is DeleteTeam that gives another team the cases, the open tasks and the
// candidate groups. It returns an *UnknownTeamError if there is no such successor.
func (s *Store) ReplaceTeam(ctx context.Context, key, successor, actor string) error {
	return wrap("delete team "+key, database.InTx(ctx, s.db, func(tx *sqlx.Tx) error {
		if err := refuseIfStepsLeadTo(ctx, tx, key); err != nil {
			return err
		}
		// This waits for deliveries that name the team, so their cases are found below.
		var team struct {
			Title  string
			Groups Strings
		}
		if err := tx.GetContext(ctx, &team, `DELETE FROM teams WHERE key = $1 RETURNING title, key || groups AS groups`, key); err != nil {
			return err
		}
		if successor != "" {
			_, err := patching{
				patches: []teampatch.Patch{{Team: assignment.Team{Key: successor, Groups: team.Groups}}}, actor: actor,
				check: func(had teampatch.Stored) error { return errIf(had.Key == "", &UnknownTeamError{Key: successor}) },
			}.in(ctx, tx)
			if err != nil {
				return err
			}
		}
		if err := (editor{tx, ResourceTeam, key, actor}).record(ctx, EditDeleted, team.Title); err != nil {
			return err
		}
		return s.passOn(ctx, tx, key, successor, actor)
	}))
}

// passOn gives the work of a deleted team to another, or to none.
func (s *Store) passOn(ctx context.Context, tx *sqlx.Tx, key, successor, actor string) error {
	cases, err := queryJSON[[]assignment.CaseRef](ctx, tx, "list the team's cases", `
		WITH earlier AS (UPDATE deleted_teams SET successor = $2 WHERE successor = $1),
		     deleted AS (INSERT INTO deleted_teams (key, successor) VALUES ($1, $2) ON CONFLICT DO NOTHING)
		SELECT jsonb_agg(jsonb_build_object('tenantId', tenant_id, 'id', id))
		FROM (SELECT tenant_id, id FROM cases WHERE team = $1 ORDER BY id, tenant_id FOR UPDATE) held`, key, successor)
	if err != nil {
		return err
	}
	events := lists.Map(cases, func(ref assignment.CaseRef) Event { return Event{Case: ref, To: assignment.Patch{Team: &successor}} })
	if err := s.recordChanges(ctx, tx, []Delivery{{Source: SourceTeamDeleted, Actor: actor, Events: events}}); err != nil {
		return err
	}
	_, err = tx.ExecContext(ctx, queueDeletedTeamHolders)
	return err
}

var queueDeletedTeamHolders = enqueueTasksSQL(PriorityBulk, `team IN (SELECT key FROM deleted_teams) AND NOT suspended AND NOT delegated AND (managed OR `+teamByHand+`)`)

// QueueDeletedTeamHolders queues the tasks that still hold a deleted team,
// which happens when a write was under way during the deletion.
func (s *Store) QueueDeletedTeamHolders(ctx context.Context) error {
	return database.Exec(ctx, s.lazy, "queue holders of deleted teams", queueDeletedTeamHolders)
}

// refuseIfStepsLeadTo returns an *assignment.FieldError if an escalation moves tasks to
// the team, and otherwise keeps that so until the transaction ends.
func refuseIfStepsLeadTo(ctx context.Context, tx *sqlx.Tx, key string) error {
	if _, err := tx.ExecContext(ctx, teampatch.Lock); err != nil {
		return err
	}
	var from []string
	err := tx.SelectContext(ctx, &from, `
		SELECT key FROM teams WHERE escalations @> jsonb_build_array(jsonb_build_object('team', $1::text)) ORDER BY key`, key)
	if err != nil || len(from) == 0 {
		return err
	}
	return &assignment.FieldError{Field: "team", Problem: phrase.EscalatedTo.Say(key, english.Quoted(from))}
}
