package store

import (
	"context"
	"time"

	"teamsync/internal/base/database"
)

// Backlog is the work that has not been done yet.
type Backlog struct {
	// Changes were accepted but are not yet applied to the engine. Those that
	// only wait under rule 7 are not counted.
	Changes int `db:"changes"`
	// Tasks are in the queue, for any reason.
	Tasks int `db:"tasks"`
	// Stuck are those of Tasks whose last try failed.
	Stuck int `db:"stuck"`
	// Lag is the age of the oldest work, stuck tasks and sweeps aside.
	Lag time.Duration `db:"lag"`
}

// Backlog measures the work that is waiting.
func (s *Store) Backlog(ctx context.Context) (Backlog, error) {
	return queryRow[Backlog](ctx, s.db, "measure backlog", `
		SELECT (SELECT count(*) FROM (
		            SELECT change_id FROM pending_changes
		            UNION
		            SELECT later.id FROM (SELECT DISTINCT change_id FROM queue) q, LATERAL (
		                SELECT q.change_id AS id
		                UNION ALL
		                SELECT c.id FROM changes first JOIN changes c USING (case_id, tenant_id)
		                WHERE first.id = q.change_id AND c.id > first.id) later
		            WHERE q.change_id IS NOT NULL) open) AS changes,
		       count(*) AS tasks,
		       count(*) FILTER (WHERE error <> '') AS stuck,
		       coalesce(1e9 * extract(epoch FROM now() - least(
		           min(queued_at) FILTER (WHERE error = '' AND priority < $1 AND due_at < 'infinity'),
		           (SELECT min(accepted_at) FROM pending_changes))), 0)::bigint AS lag
		FROM queue`, PrioritySweep)
}

// Busy reports whether tasks are due that a worker could take now.
func (s *Store) Busy(ctx context.Context) (bool, error) {
	return queryRow[bool](ctx, s.lazy, "look at queue", `SELECT EXISTS (SELECT FROM queue WHERE due_at <= now())`)
}

// StuckTask is a task whose last try failed.
type StuckTask struct {
	TaskID   string    `db:"task_id"`
	Name     string    `db:"name"`
	CaseID   string    `db:"case_id"`
	Attempts int       `db:"attempts"`
	Error    string    `db:"error"`
	Since    time.Time `db:"queued_at"`
	NextTry  time.Time `db:"due_at"`
}

const selectStuck = `
	SELECT q.task_id, coalesce(t.name, '') AS name, coalesce(t.case_id, '') AS case_id, q.attempts, q.error, q.queued_at, q.due_at
	FROM queue q LEFT JOIN tasks t ON t.id = q.task_id WHERE q.error <> ''`

// StuckTasks returns up to limit stuck tasks, longest stuck first.
func (s *Store) StuckTasks(ctx context.Context, limit int) ([]StuckTask, error) {
	return database.Rows[StuckTask](ctx, s.db, "list stuck tasks", selectStuck+` ORDER BY q.queued_at LIMIT $1`, limit)
}

// StuckTask returns one stuck task, or ErrNotFound if it is not stuck.
func (s *Store) StuckTask(ctx context.Context, id string) (StuckTask, error) {
	return queryRow[StuckTask](ctx, s.db, "look for stuck task", selectStuck+` AND q.task_id = $1`, id)
}

// CaseSettling reports whether a change of the case has yet to reach some of
// its tasks. Stuck tasks, and those that a dry run left, do not count.
func (s *Store) CaseSettling(ctx context.Context, ref Ref) (bool, error) {
	return queryRow[bool](ctx, s.db, "look at the case's work", `
		SELECT EXISTS (SELECT FROM pending_changes WHERE case_id = $1 AND tenant_id = $2)
		    OR EXISTS (SELECT FROM task_keys JOIN queue USING (task_id)
		               WHERE business_key = $1 AND tenant_id = $2 AND error = '' AND due_at < 'infinity')`, ref.ID, ref.TenantID)
}
