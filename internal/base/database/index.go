package database

import (
	"context"
	"log/slog"

	"github.com/jmoiron/sqlx"
)

// Index is one that no migration builds, since that would hold up all writes meanwhile.
type Index struct{ Name, Table, Definition string }

// Ensure builds the index if it is missing, and lets the running replicas write meanwhile.
// Those that start together take turns at the lock.
func (index Index) Ensure(ctx context.Context, pool *sqlx.DB, lock Lock) error {
	if state, err := index.state(ctx, pool); err != nil || state.Ready {
		return Wrap(index.Name, err)
	}
	patient := of(pool).Pool(Options{Patient: true})
	defer patient.Close()
	return Wrap(index.Name, lock.Hold(ctx, pool, func(ctx context.Context) error {
		state, err := index.state(ctx, pool)
		if err != nil || state.Ready {
			return err
		}
		// A concurrent build waits for all older transactions in the database, also those of
		// other applications. A new installation has no need to.
		target := index.Name + ` ON ` + index.Table + ` ` + index.Definition
		statements := []string{`DROP INDEX IF EXISTS ` + state.Name, `CREATE INDEX ` + target}
		if state.InUse {
			slog.InfoContext(ctx, "indexing what is stored", "index", index.Name)
			statements = []string{
				`DROP INDEX CONCURRENTLY IF EXISTS ` + state.Name,
				`CREATE INDEX CONCURRENTLY ` + target,
				`ANALYZE ` + index.Table, // an expression has no statistics until then
			}
		}
		for _, statement := range statements {
			if _, err := patient.ExecContext(ctx, statement); err != nil {
				return err
			}
		}
		return nil
	}))
}

type indexState struct {
	// Name is qualified, since the next schema on the search path may have such an index too.
	Name string `db:"name"`
	// Ready is false while it is built, and if that was cut short.
	Ready bool `db:"ready"`
	// InUse says that the table has rows.
	InUse bool `db:"in_use"`
}

func (index Index) state(ctx context.Context, pool *sqlx.DB) (state indexState, err error) {
	err = pool.GetContext(ctx, &state, `
		SELECT name, (SELECT indisvalid FROM pg_index WHERE indexrelid = to_regclass(name)) IS TRUE AS ready,
		       EXISTS (SELECT FROM `+index.Table+`) AS in_use
		FROM format('%I.%I', current_schema(), $1::text) name`, index.Name)
	return state, err
}
