package store

import (
	"context"
	"strconv"
	"time"

	"teamsync/internal/base/database"
	"teamsync/internal/base/taskindex"
)

// Priority orders the queue. Lower goes first.
type Priority int

// A new task never waits for a re-sync, nor a small case for a huge one.
const (
	PriorityNew Priority = iota
	PriorityChange
	PriorityBulk
	PrioritySweep
)

func (p Priority) sql() string { return strconv.Itoa(int(p)) }

// bulkTasks is the number of open tasks from which a case counts as huge.
const bulkTasks = 200

// enqueueSQL queues the rows of a query with the columns task_id, priority,
// stale, backfill, change_id and expected_until, and wakes the workers. A task
// that is leased keeps its lease and is looked at again afterwards; one that
// is backing off keeps its pause, unless its case has changed.
func enqueueSQL(query string) string { return enqueueWithSQL("", query) }

// enqueueTasksSQL has those of "tasks t" read and decided that meet a condition.
func enqueueTasksSQL(priority Priority, condition string) string {
	return enqueueSQL(`
		SELECT id AS task_id, ` + priority.sql() + ` AS priority, true AS stale, false AS backfill,
		       NULL::bigint AS change_id, NULL::timestamptz AS expected_until
		FROM tasks t WHERE ` + condition)
}

// enqueueWithSQL is enqueueSQL after common table expressions that end in a comma.
func enqueueWithSQL(with, query string) string {
	return `
		WITH ` + with + ` queued AS (
			INSERT INTO queue AS q (task_id, priority, stale, backfill, change_id, expected_until)
			SELECT task_id, priority, stale, backfill, change_id, expected_until FROM (` + query + `) wanted ORDER BY task_id
			ON CONFLICT (task_id) DO UPDATE SET
				priority = least(q.priority, excluded.priority),
				stale = q.stale OR excluded.stale,
				backfill = q.backfill OR excluded.backfill,
				change_id = least(q.change_id, excluded.change_id),
				expected_until = greatest(q.expected_until, excluded.expected_until),
				again = q.claim IS NOT NULL,
				due_at = CASE WHEN q.claim IS NULL AND (q.error = '' OR excluded.change_id IS NOT NULL)
				              THEN least(q.due_at, now()) ELSE q.due_at END
			RETURNING priority
		)
		SELECT count(*), CASE WHEN count(*) > 0 THEN pg_notify('` + channelQueue + `', max(priority)::text) END AS woken FROM queued`
}

type queuedRow struct {
	Count int     `db:"count"`
	Woken *string `db:"woken"`
}

// Hint says that tasks are worth a look.
type Hint struct {
	TaskIDs  []string
	Priority Priority
	// Patience is how long to keep looking for a task that the engine does not
	// show, because its transaction may not have committed yet.
	Patience time.Duration
	// UnlessKnown skips tasks that are indexed or queued.
	UnlessKnown bool
}

var queueHinted = enqueueSQL(`
	SELECT DISTINCT hinted AS task_id, $2::smallint AS priority, true AS stale, false AS backfill,
	       NULL::bigint AS change_id, now() + make_interval(secs => nullif($3::float8, 0)) AS expected_until
	FROM unnest($1::text[]) hinted
	WHERE NOT $4 OR coalesce((SELECT true FROM tasks WHERE id = hinted),
	                         (SELECT true FROM queue WHERE task_id = hinted AND priority <= $2::smallint)) IS NULL`)

// Enqueue has the tasks read from the engine and decided.
func (s *Store) Enqueue(ctx context.Context, hint Hint) error {
	if len(hint.TaskIDs) == 0 {
		return nil
	}
	return database.Exec(ctx, s.lazy, "queue tasks", queueHinted, Strings(hint.TaskIDs), hint.Priority, hint.Patience.Seconds(), hint.UnlessKnown)
}

const dispatchLimit = 1000

var dispatchChanges = enqueueWithSQL(`
	taken AS (
		DELETE FROM pending_changes WHERE change_id = ANY(ARRAY(
			SELECT change_id FROM pending_changes ORDER BY change_id LIMIT `+strconv.Itoa(dispatchLimit)+` FOR UPDATE SKIP LOCKED))
		RETURNING change_id, tenant_id, case_id
	), reached AS (
		SELECT k.task_id, c.change_id, count(*) OVER (PARTITION BY c.case_id, c.tenant_id) AS siblings
		FROM (SELECT case_id, tenant_id, min(change_id) AS change_id FROM taken GROUP BY 1, 2) c,
		LATERAL (SELECT task_id FROM task_keys WHERE business_key = c.case_id AND tenant_id = c.tenant_id OFFSET 0) k
	),`, `
	SELECT task_id, CASE WHEN min(siblings) < `+strconv.Itoa(bulkTasks)+` THEN `+PriorityChange.sql()+` ELSE `+PriorityBulk.sql()+` END AS priority,
	       false AS stale, false AS backfill, min(change_id) AS change_id, NULL::timestamptz AS expected_until
	FROM reached GROUP BY task_id`)

// DispatchChanges queues the tasks of cases that changed, and reports whether
// more changes are pending.
//
// This is a step of its own, after the change's commit, and a worker indexes a
// task before it reads the task's case. So either this finds the task, or the
// worker finds the change.
func (s *Store) DispatchChanges(ctx context.Context) (more bool, err error) {
	if _, err := s.lazy.ExecContext(ctx, dispatchChanges); err != nil {
		return false, wrap("dispatch changes", err)
	}
	err = s.lazy.GetContext(ctx, &more, `SELECT EXISTS (SELECT FROM pending_changes)`)
	return more, wrap("dispatch changes", err)
}

// Backfill queues the open tasks that lack a value because the flags were off
// when they were seen, and are on now, or because none of their candidate groups
// stood for a team or that was deleted, and one does now. An empty key means every case
// definition. It returns how many tasks it queued.
func (s *Store) Backfill(ctx context.Context, definitionKey string) (int, error) {
	queued, err := queryRow[queuedRow](ctx, s.db, "queue backfill", enqueueSQL(`
		SELECT t.id AS task_id, `+PriorityBulk.sql()+` AS priority, true AS stale, true AS backfill,
		       NULL::bigint AS change_id, NULL::timestamptz AS expected_until
		FROM `+taskindex.Open+` t
		JOIN cases c ON c.id = t.case_id AND c.tenant_id = t.tenant_id
		JOIN case_definitions d ON d.key = c.definition_key
		WHERE d.auto_assign_tasks AND $1 IN ('', d.key) AND t.candidate_groups <> '{}' AND NOT t.opted_out
		  AND (t.assignee = '' AND t.memory->'assignee'->>'origin' = 'passed'
		       OR t.team_passed
		       OR t.managed AND (t.team_deleted OR t.teamless AND t.memory->'team'->>'origin' IN ('creation', 'backfill'))
		          AND t.candidate_groups && ARRAY(SELECT unnest(key || groups) FROM teams))`), definitionKey)
	return queued.Count, err
}

// Unpark makes the work that a dry run left undone due.
func (s *Store) Unpark(ctx context.Context) error {
	return database.Exec(ctx, s.db, "unpark tasks", `UPDATE queue SET due_at = now() WHERE due_at = 'infinity'`)
}

// RetryTask ends the pause of a task that is backing off, or returns ErrNotFound.
func (s *Store) RetryTask(ctx context.Context, id string) error {
	err := s.db.GetContext(ctx, &id, `
		UPDATE queue SET due_at = CASE WHEN claim IS NULL THEN now() ELSE due_at END
		WHERE task_id = $1 AND error <> '' RETURNING task_id`, id)
	return wrap("retry task", err)
}
