package store

import (
	"context"
	"slices"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/database"
	"teamsync/internal/base/phrase"
)

// Escalated is a step of a team's escalations that has happened to a task. Its JSON form
// is part of the outgoing webhook.
type Escalated struct {
	TaskID string `json:"taskId"`
	Team   string `json:"team"`
	// Assignee is the task's at the time.
	Assignee string                `json:"assignee,omitempty"`
	Step     assignment.Escalation `json:"step"`
	// RaisedTo and MovedTo are the priority and the team that it gave the task, if it did.
	RaisedTo *int   `json:"raisedTo,omitempty"`
	MovedTo  string `json:"movedTo,omitempty"`
	// Notified are the usernames that the step's Notify stood for.
	Notified []string `json:"notified,omitempty"`
	Reason   string   `json:"reason"`
}

// RecordEscalations puts steps in their tasks' timelines and announces them, if tx commits.
func (s *Store) RecordEscalations(ctx context.Context, tx *sqlx.Tx, steps []Escalated) error {
	return wrap("record escalations", s.recordEscalations(ctx, tx, steps))
}

func (s *Store) recordEscalations(ctx context.Context, tx *sqlx.Tx, steps []Escalated) error {
	var written, released, moved Strings
	for _, e := range steps {
		if e.RaisedTo != nil || e.MovedTo != "" {
			written = append(written, e.TaskID)
		}
		if e.MovedTo != "" {
			released = append(released, e.TaskID)
		}
	}
	// The queue comes first, as in RecordManual.
	if _, err := tx.ExecContext(ctx, queueHinted, written, PriorityBulk, 0, false); err != nil {
		return err
	}
	// A move that a worker has seen already is on record.
	err := tx.SelectContext(ctx, &moved, `
		UPDATE tasks t SET team = e."movedTo" FROM jsonb_to_recordset($2) AS e("taskId" text, team text, "movedTo" text)
		WHERE t.id = ANY($1) AND t.id = e."taskId" AND t.team = e.team AND e."movedTo" IS NOT NULL RETURNING t.id`, written, database.AsJSON(steps))
	if err == nil {
		_, err = tx.ExecContext(ctx, `UPDATE tasks SET left_to_team = true WHERE id = ANY($1) AND assignee = ''`, released)
	}
	if err != nil {
		return err
	}

	var decisions []Decision
	for _, e := range steps {
		decisions = append(decisions, Decision{TaskID: e.TaskID, Decision: assignment.Decision{
			Field: "task", Outcome: assignment.OutcomeEscalated, Rule: assignment.RuleEscalation, Reason: e.Reason,
		}})
		if slices.Contains(moved, e.TaskID) {
			decisions = append(decisions, Decision{TaskID: e.TaskID, Decision: assignment.Decision{
				Field: assignment.FieldTeam, Outcome: assignment.OutcomeSet, Rule: assignment.RuleEscalation, From: e.Team, To: e.MovedTo,
				Reason: phrase.EscalationMoved.Say(e.Team),
			}})
		}
	}
	if err := s.recordDecisions(ctx, tx, decisions); err != nil {
		return err
	}
	return s.announceEscalations(ctx, tx, steps)
}
