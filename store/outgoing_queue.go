package store

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"slices"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/lib/pq"
	"github.com/riverqueue/river"

	"teamsync/assignment"
	"teamsync/internal/base/database"
	"teamsync/internal/base/jobs"
)

// MessageType is the type of an outgoing webhook's event.
type MessageType string

// The types of message.
const (
	MessageCaseChanged   MessageType = "case.changed"
	MessageTaskChanged   MessageType = "task.changed"
	MessageTaskEscalated MessageType = "task.escalated"
)

// Subscription says which messages are queued for an endpoint.
type Subscription struct {
	Endpoint string        `json:"endpoint"`
	Types    []MessageType `json:"types"`
	// Tenants, unless nil, are the only ones that it hears of. The empty string stands for work without one.
	Tenants []string `json:"tenants,omitempty"`
}

// Hears reports whether the body of a message is about one of the Tenants.
func (s Subscription) Hears(body []byte) bool {
	var message struct{ Data struct{ TenantID string } }
	return s.Tenants == nil || json.Unmarshal(body, &message) == nil && slices.Contains(s.Tenants, message.Data.TenantID)
}

// Subscriptions returns them all, by endpoint.
func (s *Store) Subscriptions(ctx context.Context) ([]Subscription, error) {
	return readSubscriptions(ctx, s.db)
}

func readSubscriptions(ctx context.Context, db sqlx.QueryerContext) ([]Subscription, error) {
	return queryJSON[[]Subscription](ctx, db, "read subscriptions", `SELECT jsonb_agg(s ORDER BY endpoint) FROM subscriptions s`)
}

// SetSubscriptions replaces the subscriptions, for every process that uses the
// database. Messages that still wait for an endpoint which is gone fail.
func (s *Store) SetSubscriptions(ctx context.Context, subscriptions []Subscription) error {
	if err := jobs.EnsureTables(ctx, s.patient); err != nil {
		return wrap("store subscriptions", err)
	}
	return wrap("store subscriptions", database.InTx(ctx, s.db, func(tx *sqlx.Tx) error {
		// Readers go on, and replicas that start together take turns.
		if _, err := tx.ExecContext(ctx, `LOCK TABLE subscriptions IN EXCLUSIVE MODE; DELETE FROM subscriptions`); err != nil {
			return err
		}
		_, err := tx.ExecContext(ctx, `
			WITH kept AS (
				INSERT INTO subscriptions SELECT * FROM jsonb_populate_recordset(NULL::subscriptions, $1) RETURNING endpoint
			)
			UPDATE river_job SET state = 'discarded', finalized_at = now(), errors = errors ||
				jsonb_build_object('at', now(), 'attempt', attempt, 'error', 'the endpoint was removed')
			WHERE `+isMessage+` AND state IN ('available', 'retryable', 'scheduled') AND queue NOT IN (SELECT endpoint FROM kept)`, database.AsJSON(subscriptions))
		return err
	}))
}

// messageArgs is a message as a River job, whose queue is the endpoint.
type messageArgs struct {
	WebhookID string      `json:"webhookId"`
	Type      MessageType `json:"type"`
	Subject   string      `json:"subject"`
	// Body is a string so that jsonb leaves its bytes alone.
	Body string `json:"body"`

	// retryAfter is what the endpoint asked for in the attempt at hand.
	retryAfter time.Duration
}

func (messageArgs) Kind() string { return messageKind }

// announceChanges words changes as the incoming webhook takes them.
func (s *Store) announceChanges(ctx context.Context, tx *sqlx.Tx, ids pq.Int64Array) error {
	if len(ids) == 0 {
		return nil
	}
	return s.queueMessages(ctx, tx, MessageCaseChanged, `
		SELECT h.case_id AS subject, h.at, jsonb_strip_nulls(jsonb_build_object(
			'caseId', h.case_id, 'caseDefinitionKey', c.definition_key, 'tenantId', nullif(h.tenant_id, ''),
			'source', h.source, 'actor', nullif(h.actor, ''))) || changed.fields AS data
		FROM changes h JOIN cases c ON c.id = h.case_id AND c.tenant_id = h.tenant_id, LATERAL (
			SELECT jsonb_object_agg(field, nullif(value, '')) AS fields
			FROM (VALUES ('assignee', h.assignee), ('team', h.team)) f(field, value) WHERE value IS NOT NULL) changed
		WHERE h.id = ANY($1) AND changed.fields IS NOT NULL AND EXISTS (SELECT FROM subscriptions)
		ORDER BY h.id`, ids)
}

// aboutTask is what every message tells of the task with an id. One that has just finished keeps its tenant.
func aboutTask(id string) string {
	return `(
		SELECT jsonb_strip_nulls(jsonb_build_object(
			'name', t.name, 'taskDefinitionKey', t.task_definition_key,
			'processInstanceId', t.process_instance_id, 'processDefinitionKey', t.process_definition_key,
			'caseId', nullif(t.case_id, ''), 'tenantId', nullif(coalesce(t.tenant_id, (SELECT tenant_id FROM finished_tasks WHERE id = ` + id + `)), '')))
		FROM (SELECT) one LEFT JOIN tasks t ON t.id = ` + id + `)`
}

// announceDecisions makes one message for each task that took a new value.
func (s *Store) announceDecisions(ctx context.Context, tx *sqlx.Tx, decisions []Decision) error {
	changing := slices.DeleteFunc(slices.Clone(decisions), func(d Decision) bool {
		return d.From == d.To || d.Outcome == assignment.OutcomeKept || d.Outcome == assignment.OutcomeWaiting
	})
	if len(changing) == 0 {
		return nil
	}
	// The clock, since the transaction may have begun before an earlier one ended.
	return s.queueMessages(ctx, tx, MessageTaskChanged, `
		SELECT d.task_id AS subject, clock_timestamp() AS at, `+aboutTask(`d.task_id`)+` || jsonb_build_object('taskId', d.task_id, 'changes', d.changes) AS data
		FROM (
			SELECT decision->>'taskId' AS task_id, jsonb_agg('{"from": null, "to": null}' || (decision - 'taskId') ORDER BY n) AS changes
			FROM jsonb_array_elements($1) WITH ORDINALITY AS e(decision, n) GROUP BY 1
		) d`, database.AsJSON(changing))
}

func (s *Store) announceEscalations(ctx context.Context, tx *sqlx.Tx, steps []Escalated) error {
	return s.queueMessages(ctx, tx, MessageTaskEscalated, `
		SELECT e->>'taskId' AS subject, clock_timestamp() AS at, `+aboutTask(`e->>'taskId'`)+` || e AS data
		FROM jsonb_array_elements($1) e`, database.AsJSON(steps))
}

// queueMessages queues each row of a query, with the columns subject, at and
// data, for every endpoint that wants the type.
func (s *Store) queueMessages(ctx context.Context, tx *sqlx.Tx, messageType MessageType, query string, args ...any) error {
	var rows []struct {
		Subject string    `db:"subject"`
		At      time.Time `db:"at"`
		Data    []byte    `db:"data"`
	}
	if err := tx.SelectContext(ctx, &rows, query, args...); err != nil || len(rows) == 0 {
		return err
	}
	subscriptions, err := readSubscriptions(ctx, tx)
	if err != nil {
		return err
	}

	var params []river.InsertManyParams
	for _, row := range rows {
		body, err := json.Marshal(struct {
			Type      MessageType     `json:"type"`
			Timestamp time.Time       `json:"timestamp"`
			Data      json.RawMessage `json:"data"`
		}{messageType, row.At.UTC(), row.Data})
		if err != nil {
			return err
		}
		message := messageArgs{WebhookID: "msg_" + rand.Text(), Type: messageType, Subject: row.Subject, Body: string(body)}
		for _, subscription := range subscriptions {
			if slices.Contains(subscription.Types, messageType) && subscription.Hears(body) {
				params = append(params, river.InsertManyParams{Args: message, InsertOpts: &river.InsertOpts{Queue: subscription.Endpoint, MaxAttempts: jobs.MaxAttempts}})
			}
		}
	}
	if len(params) > 0 {
		_, err = s.jobs.InsertManyFastTx(ctx, tx.Tx, params)
	}
	return err
}
