package loop

import (
	"context"

	"github.com/jmoiron/sqlx"

	"teamsync/internal/base/database"
)

// maxTasks is how many of a failure's tasks are kept.
const maxTasks = 100

// waiting counts the tasks of "failures f" that still suffer from it.
const waiting = `(SELECT count(*) FROM queue WHERE task_id = ANY(f.task_ids) AND (error <> '') = f.stuck AND due_at < 'infinity')`

func update(ctx context.Context, db *sqlx.DB, succeeded database.Strings, failed []Failure) error {
	// A loop that fails says so again within its deadline, unless its replica is gone. The
	// queue shows a failure of tasks only once their batch is released.
	_, err := db.ExecContext(ctx, `
		DELETE FROM failures f WHERE work = ANY($1) OR CASE
			WHEN task_ids = '{}' THEN at < now() - interval '2 minutes'
			ELSE at < now() - interval '5 seconds' AND `+waiting+` = 0 END`, succeeded)
	for _, f := range failed {
		if err != nil {
			break
		}
		_, err = db.ExecContext(ctx, `
			INSERT INTO failures AS f (work, reason, vital, task_ids, stuck) VALUES ($1, $2, $3, $4, $5)
			ON CONFLICT (work) DO UPDATE SET reason = $2, at = now(),
				task_ids = (excluded.task_ids || ARRAY(SELECT unnest(f.task_ids) EXCEPT SELECT unnest(excluded.task_ids)))[:$6]`,
			f.Work, f.Reason, f.Vital, f.TaskIDs, f.Stuck, maxTasks)
	}
	return database.Wrap("store failures", err)
}

// Lasting returns the work that has been failing for longer than Patience, oldest first.
func Lasting(ctx context.Context, db sqlx.QueryerContext) ([]Failure, error) {
	return database.Rows[Failure](ctx, db, "read failures", `
		SELECT work, reason, vital FROM failures f
		WHERE since <= now() - make_interval(secs => $1) AND CASE
			WHEN task_ids = '{}' THEN at >= now() - interval '2 minutes'
			ELSE `+waiting+` > stuck::int END
		ORDER BY since, work`, Patience.Seconds())
}
