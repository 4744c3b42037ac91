package restore

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"github.com/jmoiron/sqlx"

	"teamsync/internal/base/database"
	"teamsync/internal/base/taskindex"
	"teamsync/store"
)

// A row's xmin is the transaction that wrote it, in 32 bits. Only a dump and its restore can make
// the two differ, so every update of the pulse sets written_by, and none may that finds it wrong.
const (
	sign   = `written_by = txid_current() % 4294967296`
	signed = `written_by = xmin::text::bigint`
)

// A beat is the time in milliseconds, or later if a clock has been put back.
const nextBeat = `
	UPDATE pulse SET beat = greatest(beat + 1, $1::bigint + 1, (1000 * extract(epoch FROM clock_timestamp()))::bigint), ` + sign

const returnPulse = `
	RETURNING beat, EXISTS (SELECT FROM restores WHERE NOT caught_up) AS behind,
	          coalesce((SELECT max(noticed_at) FROM restores WHERE loss = 'engine'), 'epoch') AS reverted`

// makeBeat notes a restore, if the database is not the one that has made the known beat.
func makeBeat(ctx context.Context, db *store.Store, known int64, hasHelpers bool) (int64, Pulse, error) {
	var next struct {
		Pulse

		Beat int64
	}
	err := db.DB().GetContext(ctx, &next, nextBeat+` WHERE beat >= $1 AND `+signed+returnPulse, known)
	if errors.Is(err, sql.ErrNoRows) {
		err = database.InTx(ctx, db.DB(), func(tx *sqlx.Tx) error {
			if err := noteRestore(ctx, tx, known, hasHelpers); err != nil {
				return err
			}
			return tx.GetContext(ctx, &next, nextBeat+returnPulse, known)
		})
	}
	return next.Beat, next.Pulse, err
}

// noteRestore does nothing at a first start, or if another replica has been quicker. It ends all
// sessions, since some may have been ended since the backup.
func noteRestore(ctx context.Context, tx *sqlx.Tx, known int64, hasHelpers bool) error {
	if _, err := tx.ExecContext(ctx, `INSERT INTO pulse DEFAULT VALUES ON CONFLICT DO NOTHING; SELECT FROM pulse FOR UPDATE`); err != nil {
		return err
	}
	_, err := tx.ExecContext(ctx, `
		WITH found AS (
			SELECT CASE WHEN beat = 0 AND NOT EXISTS (SELECT FROM marks) THEN CASE WHEN $2 OR $1::bigint > 0 THEN 'everything' END
			            WHEN beat < $1 OR NOT `+signed+` THEN 'database' END AS loss,
			       to_timestamp(nullif(beat, 0) / 1000.0) AS backup_at
			FROM pulse
		), ended AS (DELETE FROM sessions WHERE (SELECT loss = 'database' FROM found))
		INSERT INTO restores SELECT now(), loss, backup_at, false FROM found WHERE loss IS NOT NULL`, known, hasHelpers)
	return err
}

func putLastWrite(ctx context.Context, db *store.Store, last *store.Intent) error {
	return database.Exec(ctx, db.DB(), "note the last write", `
		UPDATE pulse SET last_write = $1, `+sign+` WHERE `+signed+` AND coalesce((last_write->>'at')::timestamptz < $2, true)`,
		database.AsJSON(last), last.At)
}

// uncheckedWrite returns the last write, unless there is none or it is known to be lost.
func uncheckedWrite(ctx context.Context, db *store.Store) (last *store.Intent, err error) {
	err = db.DB().GetContext(ctx, database.AsJSON(&last), `
		SELECT (SELECT last_write FROM pulse
		        WHERE NOT EXISTS (SELECT FROM restores WHERE loss = 'engine' AND noticed_at > (last_write->>'at')::timestamptz))`)
	return last, database.Wrap("read the last write", err)
}

// noteRevert also has the teams' rights given again, which the engine may have lost too.
func noteRevert(ctx context.Context, db *store.Store, backup time.Time) error {
	return database.Exec(ctx, db.DB(), "note a restore of the engine", `
		WITH doubted AS (UPDATE grants SET confirmed = false)
		INSERT INTO restores VALUES ($1, 'engine', $2, true)`, time.Now(), sql.NullTime{Time: backup, Valid: !backup.IsZero()})
}

func putTasks(ctx context.Context, db *store.Store, tasks []task) error {
	return database.Exec(ctx, db.DB(), "note what happened to tasks", `
		INSERT INTO restored_tasks AS was SELECT * FROM jsonb_populate_recordset(NULL::restored_tasks, $1)
		ON CONFLICT (task_id) DO UPDATE SET (noticed_at, updated_at, assignee_at, team_at, returned_to) = (
			excluded.noticed_at, excluded.updated_at, excluded.assignee_at, excluded.team_at, coalesce(nullif(excluded.returned_to, ''), was.returned_to))`,
		database.AsJSON(tasks))
}

func noteCaughtUp(ctx context.Context, db *store.Store, noticed time.Time) error {
	return database.Exec(ctx, db.DB(), "note a restore", `UPDATE restores SET caught_up = true WHERE noticed_at <= $1`, noticed)
}

// Recent returns the restores that have not been pruned, newest first.
func Recent(ctx context.Context, db sqlx.QueryerContext) ([]Restore, error) {
	return database.Rows[Restore](ctx, db, "list restores", `SELECT * FROM restores ORDER BY noticed_at DESC`)
}

// Reassigned returns those of the tasks whose assignee changed in a time that a restore after this one has lost.
func Reassigned(ctx context.Context, db *store.Store, ids []string, after time.Time) ([]string, error) {
	return database.Rows[string](ctx, db.DB(), "look for restored tasks", `
		SELECT task_id FROM restored_tasks WHERE task_id = ANY($1) AND assignee_at IS NOT NULL AND noticed_at > $2`, store.Strings(ids), after)
}

// Prune drops the restores from before a time, and their tasks once those have been pruned.
func Prune(ctx context.Context, db *store.Store, before time.Time) error {
	return database.Exec(ctx, db.DB(), "prune restores", `
		WITH old AS (DELETE FROM restores WHERE noticed_at < $1 AND caught_up)
		DELETE FROM restored_tasks WHERE noticed_at < $1 AND `+taskindex.Forgotten+` AND NOT EXISTS (SELECT FROM queue WHERE queue.task_id = restored_tasks.task_id)`, before)
}
