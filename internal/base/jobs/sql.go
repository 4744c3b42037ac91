package jobs

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/jmoiron/sqlx"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/rivermigrate"

	"teamsync/internal/base/database"
)

const (
	// madeRiver is our note to ourselves, kept as the comment on subscriptions.
	madeRiver = `'teamsync made the tables of River in this schema, and migrates them.'`
	// oldestRiver is the oldest version of those tables that our client works with.
	oldestRiver = 6
)

// EnsureTables makes River's tables, or checks that those which are there will do.
func EnsureTables(ctx context.Context, db *sqlx.DB) error {
	var has bool
	err := db.GetContext(ctx, &has, `SELECT to_regclass(format('%I.river_job', current_schema())) IS NOT NULL`)
	if err == nil && !has {
		err = database.RiverLock.Hold(ctx, db, func(ctx context.Context) error {
			_, err := db.ExecContext(ctx, `COMMENT ON TABLE subscriptions IS `+madeRiver)
			return err
		})
	}
	if err == nil {
		err = UpgradeTables(ctx, db)
	}
	if err != nil {
		return fmt.Errorf("make River's tables: %w", err)
	}
	var version int
	if err := db.GetContext(ctx, &version, `SELECT coalesce(max(version), 0) FROM river_migration`); err != nil {
		return fmt.Errorf("read the version of River's tables: %w", err)
	}
	if version < oldestRiver {
		return fmt.Errorf("another application keeps River's tables in this schema at version %d, and outgoing webhooks and mail need %d: "+
			"upgrade its River, or give teamsync a schema of its own", version, oldestRiver)
	}
	return nil
}

// UpgradeTables brings River's tables up to date, if they are ours.
func UpgradeTables(ctx context.Context, db *sqlx.DB) error {
	var schemas []string
	err := db.SelectContext(ctx, &schemas, `SELECT current_schema() WHERE obj_description('subscriptions'::regclass, 'pg_class') = `+madeRiver)
	if len(schemas) == 0 {
		return err
	}
	migrator, err := rivermigrate.New(riverdatabasesql.New(db.DB), &rivermigrate.Config{Schema: schemas[0], Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		return err
	}
	if found, err := migrator.Validate(ctx, nil); err != nil || found.OK {
		return err
	}
	// River takes no lock, and replicas may start together.
	return database.RiverLock.Hold(ctx, db, func(ctx context.Context) error {
		_, err := migrator.Migrate(ctx, rivermigrate.DirectionUp, nil)
		return err
	})
}

// chores are River's maintenance.
var chores = []struct{ change, where string }{
	// A job is nearly due. It is not fetched before its time.
	{`UPDATE river_job SET state = 'available'`, `state IN ('retryable', 'scheduled') AND scheduled_at < now() + interval '5 seconds'`},
	// A replica died in an attempt, or the other application's River got hold of a
	// job, which it cannot work. Neither counts as an attempt.
	{`UPDATE river_job SET state = 'available', scheduled_at = now(), finalized_at = NULL, max_attempts = max_attempts + 1`, `
		(state = 'running' AND attempted_at < now() - interval '1 minute' OR
		 state IN ('retryable', 'discarded') AND errors[cardinality(errors)]->>'error' ~ '^(Stuck job rescued|job kind is not registered)')`},
	// A failed job stays, but their River deletes what ended days ago.
	{`UPDATE river_job SET finalized_at = '9999-01-01'`, `state IN ('discarded', 'cancelled') AND finalized_at < now()`},
	{`DELETE FROM river_job`, `state = 'completed' AND finalized_at < now() - interval '1 day'`},
}

func doChores(ctx context.Context, db sqlx.ExecerContext, kind string) error {
	for _, chore := range chores {
		_, err := db.ExecContext(ctx, chore.change+` WHERE id = ANY(ARRAY(
			SELECT id FROM river_job WHERE kind = $1 AND `+chore.where+` LIMIT 10000 FOR UPDATE SKIP LOCKED))`, kind)
		if err != nil {
			return err
		}
	}
	return nil
}

func renew(ctx context.Context, db sqlx.ExecerContext, jobID int64) error {
	return database.Exec(ctx, db, "renew a job", `UPDATE river_job SET attempted_at = now() WHERE id = $1 AND state = 'running'`, jobID)
}
