package store

import (
	"cmp"
	"context"
	"time"

	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"
)

// Sighting is what a poll or a sweep saw of a task.
type Sighting struct {
	ID                  string     `json:"id"`
	Assignee            string     `json:"assignee"`
	ProcessDefinitionID string     `json:"process_definition_id"`
	Suspended           bool       `json:"suspended"`
	UpdatedAt           time.Time  `json:"updated_at"`
	FollowUpAt          *time.Time `json:"follow_up_at"`
	// Team is nil if it was not read.
	Team *string `json:"team,omitempty"`
}

var queueDiffering = enqueueSQL(`
	SELECT DISTINCT s.id AS task_id,
	       CASE WHEN t.id IS NULL THEN $2::smallint ELSE greatest($2::smallint, ` + PriorityBulk.sql() + `) END AS priority,
	       true AS stale, false AS backfill, NULL::bigint AS change_id, NULL::timestamptz AS expected_until
	FROM jsonb_to_recordset($1) AS s(id text, assignee text, process_definition_id text, suspended boolean, updated_at timestamptz,
	                                 follow_up_at timestamptz, team text)
	LEFT JOIN LATERAL (
		SELECT id, assignee, process_definition_id, suspended, updated_at, follow_up_at, team FROM tasks WHERE id = s.id LIMIT 1) t ON true
	WHERE (t.id IS NULL OR s.updated_at > t.updated_at OR s.assignee <> t.assignee OR s.team <> t.team
	       OR s.suspended <> t.suspended OR s.follow_up_at IS DISTINCT FROM t.follow_up_at OR s.process_definition_id <> t.process_definition_id)
	  AND (SELECT true FROM queue WHERE task_id = s.id
	       AND (claim IS NOT NULL OR stale AND priority <= $2::smallint AND due_at < 'infinity')) IS NULL`)

// QueueSighted queues the tasks that are new, or differ from the index. It
// passes over leased tasks, whose difference is mostly our own write.
func (s *Store) QueueSighted(ctx context.Context, seen []Sighting, priority Priority) error {
	if len(seen) == 0 {
		return nil
	}
	return database.Exec(ctx, s.lazy, "queue sighted tasks", queueDiffering, database.AsJSON(seen), priority)
}

// ClaimedTasks returns the ids of the tasks that workers hold now.
func (s *Store) ClaimedTasks(ctx context.Context) (map[string]bool, error) {
	ids, err := database.Rows[string](ctx, s.lazy, "list leased tasks", `SELECT task_id FROM queue WHERE claim IS NOT NULL`)
	return lists.Set(ids), err
}

// Span is a stretch of creation times: From is in it, To is not. A zero To has no end.
type Span struct {
	From, To time.Time
}

// QueueUnsighted queues the indexed tasks created in span that are not among
// ids. They have probably finished, which the worker confirms.
func (s *Store) QueueUnsighted(ctx context.Context, span Span, ids []string) error {
	var to *time.Time
	if !span.To.IsZero() {
		to = &span.To
	}
	return database.Exec(ctx, s.db, "queue unsighted tasks", enqueueTasksSQL(PrioritySweep, `created_at >= $1 AND created_at < coalesce($2::timestamptz, 'infinity') AND id <> ALL($3)`),
		span.From, to, Strings(ids))
}

// CountTasks counts the indexed tasks that were created in a span with an end.
func (s *Store) CountTasks(ctx context.Context, span Span) (int, error) {
	return queryRow[int](ctx, s.lazy, "count tasks", `SELECT count(*) FROM tasks WHERE created_at >= $1 AND created_at < $2`, span.From, span.To)
}

// NextSpan returns the span from a time on that has about this many indexed tasks. It
// has no end if fewer are left.
func (s *Store) NextSpan(ctx context.Context, from time.Time, tasks int) (Span, error) {
	ends, err := database.Rows[time.Time](ctx, s.lazy, "divide tasks", `
		SELECT created_at FROM tasks WHERE created_at > $1 ORDER BY created_at OFFSET $2 LIMIT 1`, from, tasks)
	return Span{from, cmp.Or(ends...)}, err
}

// WaitingTasks returns, in order, up to limit ids after the given one of the
// tasks that are Task.Waiting.
func (s *Store) WaitingTasks(ctx context.Context, after string, limit int) ([]string, error) {
	return database.Rows[string](ctx, s.lazy, "list waiting tasks", `SELECT id FROM tasks WHERE waiting AND id > $1 ORDER BY id LIMIT $2`, after, limit)
}

// TasksWithTeam returns those of the ids that are indexed with a team.
func (s *Store) TasksWithTeam(ctx context.Context, ids []string) ([]string, error) {
	return database.Rows[string](ctx, s.lazy, "list tasks with a team", `SELECT id FROM tasks WHERE id = ANY($1) AND team <> ''`, Strings(ids))
}
