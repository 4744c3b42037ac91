package expiry

import (
	"context"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/lib/pq"
	"github.com/lib/pq/pqerror"

	"teamsync/internal/base/database"
	"teamsync/internal/base/taskindex"
	"teamsync/store"
)

// due holds for "cases c" that are closed, and to which nothing has happened since $1.
const due = `c.closed AND greatest(c.changed_at, coalesce(c.closed_at, c.ended_at, c.created_at)) < $1 AND ` + taskindex.NoTaskSince

func dueCases(ctx context.Context, db *store.Store, before time.Time, limit int) (refs []store.Ref, err error) {
	err = db.DB().GetContext(ctx, database.AsJSON(&refs), `SELECT json_agg(c) FROM (SELECT id, tenant_id FROM cases c WHERE `+due+` LIMIT $2) c`, before, limit)
	return refs, database.Wrap("look for cases to forget", err)
}

// forget leaves a deletion in place of each case's changes, which makes intake drop the events from
// before it. Unlike a case system's deletion it is never pruned, and lets a new instance open the case again.
func forget(ctx context.Context, db *store.Store, before time.Time, refs []store.Ref) (forgotten int, err error) {
	err = database.InTx(ctx, db.DB(), func(tx *sqlx.Tx) error {
		// A worker indexes a task before it reads its case. So either we find the task, or it finds no case.
		if _, err := tx.ExecContext(ctx, `SET LOCAL lock_timeout = '200ms'; LOCK TABLE task_keys IN SHARE MODE`); err != nil {
			return err
		}
		err := tx.GetContext(ctx, database.AsJSON(&refs), `
			WITH gone AS (
				DELETE FROM cases WHERE ctid = ANY(ARRAY(
					SELECT c.ctid FROM jsonb_to_recordset($2) AS r(id text, tenant_id text) JOIN cases c USING (id, tenant_id)
					WHERE `+due+` FOR UPDATE OF c SKIP LOCKED))
				RETURNING id, tenant_id)
			SELECT coalesce(json_agg(gone), '[]') FROM gone`, before, database.AsJSON(refs))
		if err != nil {
			return err
		}
		forgotten = len(refs)
		_, err = tx.ExecContext(ctx, `
			WITH gone AS (SELECT * FROM jsonb_to_recordset($2) AS r(id text, tenant_id text)),
			past AS (DELETE FROM changes h USING gone WHERE h.case_id = gone.id AND h.tenant_id = gone.tenant_id)
			INSERT INTO changes (case_id, tenant_id, at, deleted, source) SELECT id, tenant_id, $1, true, 'forgotten' FROM gone`, before, database.AsJSON(refs))
		return err
	})
	if pq.As(err, pqerror.LockNotAvailable) != nil {
		return 0, nil // the next pass finds them again
	}
	return forgotten, database.Wrap("forget cases", err)
}
