package store

import (
	"context"
	"time"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/mail"
	"teamsync/internal/base/phrase"
)

// Decision is a recorded assignment.Decision.
type Decision struct {
	assignment.Decision

	TaskID string `json:"taskId"`
	// At is set by the store.
	At time.Time `json:"at,omitzero"`
	// Actor is who assigned the task by hand through teamsync, if anybody.
	Actor string `json:"actor,omitempty"`
}

// Decisions returns the decisions about a task, oldest first. They outlive it.
func (s *Store) Decisions(ctx context.Context, taskID string) ([]Decision, error) {
	return queryJSON[[]Decision](ctx, s.db, "read decisions", `
		SELECT jsonb_agg(jsonb_build_object('taskId', task_id, 'at', at, 'field', field, 'outcome', outcome, 'rule', rule,
		                                    'from', from_value, 'to', to_value, 'reason', reason, 'actor', actor) ORDER BY id)
		FROM decisions WHERE task_id = $1`, taskID)
}

// RecordManual records assignments that were made by hand and that the engine
// has taken, and shows them in the index at once.
func (s *Store) RecordManual(ctx context.Context, decisions []Decision) error {
	ids := Strings(lists.Map(decisions, func(d Decision) string { return d.TaskID }))
	return wrap("record manual assignments", database.InTx(ctx, s.db, func(tx *sqlx.Tx) error {
		// The queue comes first, as it does for workers, and has the tasks' memory catch up.
		if _, err := tx.ExecContext(ctx, queueHinted, ids, PriorityChange, 0, false); err != nil {
			return err
		}
		_, err := tx.ExecContext(ctx, `
			UPDATE tasks t SET assignee = coalesce(m.assignee, t.assignee), team = coalesce(m.team, t.team),
				shareable = t.shareable AND m.assignee IS NULL, chosen_at = CASE WHEN m.assignee IS NULL THEN t.chosen_at ELSE $3 END,
				covers = CASE WHEN m.assignee IS NULL THEN t.covers ELSE '' END
			FROM (
				SELECT "taskId" AS id, max(coalesce("to", '')) FILTER (WHERE field = 'assignee') AS assignee,
				       max(coalesce("to", '')) FILTER (WHERE field = 'team') AS team
				FROM jsonb_to_recordset($2) AS d("taskId" text, field text, "to" text) GROUP BY 1
			) m
			WHERE t.id = ANY($1) AND t.id = m.id`, ids, database.AsJSON(decisions), time.Now())
		if err != nil {
			return err
		}
		return s.recordDecisions(ctx, tx, decisions)
	}))
}

// recordDecisions is the one way by which decisions are stored. Those by hand go in the audit trail too.
func (s *Store) recordDecisions(ctx context.Context, tx *sqlx.Tx, decisions []Decision) error {
	if len(decisions) == 0 {
		return nil
	}
	// The same statement says who wants to hear of them, which mostly is nobody.
	var wanted struct{ Webhooks, Mail bool }
	err := tx.GetContext(ctx, &wanted, `
		WITH inserted AS (
			INSERT INTO decisions (task_id, field, outcome, rule, from_value, to_value, reason, phrases, actor)
			SELECT "taskId", field, outcome, rule, coalesce("from", ''), coalesce("to", ''), reason, phrases, coalesce(actor, '')
			FROM jsonb_to_recordset($1) AS d("taskId" text, field text, outcome text, rule text, "from" text, "to" text, reason text, phrases jsonb, actor text)
			RETURNING *
		), audited AS (
			INSERT INTO edits (kind, key, tenant_id, actor, action, detail)
			SELECT 'task', task_id, coalesce(t.tenant_id, ''), actor, field || '-set',
			       format('from %s to %s%s', coalesce(nullif(from_value, ''), 'none'), coalesce(nullif(to_value, ''), 'none'), ', in case ' || nullif(case_id, ''))
			FROM inserted LEFT JOIN LATERAL (
				SELECT tenant_id, case_id FROM tasks WHERE id = task_id UNION ALL SELECT tenant_id, case_id FROM finished_tasks WHERE id = task_id LIMIT 1) t ON true
			WHERE outcome = 'manual' AND rule = '6' ORDER BY id
		)
		SELECT EXISTS (SELECT FROM subscriptions WHERE $2 = ANY(types)) AS webhooks,
		       EXISTS (SELECT FROM mail_settings WHERE $3 = ANY(kinds)) AS mail`, database.AsJSON(lists.Map(decisions, withPhrases)), MessageTaskChanged, mail.Assigned)
	if err == nil && wanted.Webhooks {
		err = s.announceDecisions(ctx, tx, decisions)
	}
	if err == nil && wanted.Mail {
		err = mail.Queue(ctx, tx, assignedNews(decisions)...)
	}
	return err
}

// phrasedDecision keeps its meaning in any language, also if its English should ever be worded differently.
type phrasedDecision struct {
	Decision

	Phrases []phrase.Phrase `json:"phrases"`
}

func withPhrases(d Decision) phrasedDecision { return phrasedDecision{d, phrase.Read(d.Reason)} }

// assignedNews is about the tasks that people got through teamsync, and not from themselves.
func assignedNews(decisions []Decision) (news []mail.News) {
	for _, d := range decisions {
		given := d.Outcome == assignment.OutcomeSet || d.Outcome == assignment.OutcomeManual && d.Actor != ""
		if given && d.Field == assignment.FieldAssignee && d.To != "" && d.To != d.From && d.To != d.Actor {
			news = append(news, mail.News{Username: d.To, TaskID: d.TaskID, Kind: mail.Assigned, Reason: d.Reason})
		}
	}
	return news
}
