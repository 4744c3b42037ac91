package taskindex

import (
	"context"

	"github.com/jmoiron/sqlx"

	"teamsync/internal/base/database"
)

// HeldBy returns the ids of the open tasks that a person has, or would get back after a cover or a delegation.
func HeldBy(ctx context.Context, tx *sqlx.Tx, username string) ([]string, error) {
	return database.Rows[string](ctx, tx, "list open tasks", `
		SELECT id FROM tasks WHERE folded($1::text) IN (folded(assignee), folded(covers)) OR delegated AND folded(owner) = folded($1::text) ORDER BY id`, username)
}

// HoldNaming keeps workers from the open tasks whose row, share or case names a person, and has them
// decided when tx ends. It reports false if a worker has one of them now, and tx must then be given up.
func HoldNaming(ctx context.Context, tx *sqlx.Tx, username string) (bool, error) {
	// A lease that has run out gets another token, so that its worker can store nothing either.
	// The priority is that of bulk work.
	return database.Row[bool](ctx, tx, "hold tasks", `
		WITH named AS (
			SELECT id FROM tasks t WHERE strpos(folded(to_jsonb(t)::text), folded(to_jsonb($1::text)::text)) > 0
			UNION SELECT task_id FROM shares s WHERE task_id IN (SELECT id FROM tasks) AND strpos(folded(to_jsonb(s)::text), folded(to_jsonb($1::text)::text)) > 0
			UNION SELECT k.task_id FROM task_keys k JOIN changes h ON h.case_id = k.business_key AND h.tenant_id = k.tenant_id
			      WHERE folded($1::text) IN (folded(h.assignee), folded(h.previous_assignee))
		), held AS (
			INSERT INTO queue AS q (task_id, priority, stale, backfill) SELECT id, 2, false, false FROM named ORDER BY id
			ON CONFLICT (task_id) DO UPDATE SET claim = q.claim || ' ended'
			RETURNING claim IS NOT NULL AND due_at > clock_timestamp() AS leased
		)
		SELECT NOT EXISTS (SELECT FROM held WHERE leased)`, username)
}
