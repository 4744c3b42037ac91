package database

import (
	"context"

	"github.com/jmoiron/sqlx"
)

// Rows runs a query, and names the action if that fails. So do Row and Exec.
func Rows[T any](ctx context.Context, db sqlx.QueryerContext, action, query string, args ...any) (rows []T, err error) {
	err = sqlx.SelectContext(ctx, db, &rows, query, args...)
	return rows, Wrap(action, err)
}

// Row returns the first, or sql.ErrNoRows.
func Row[T any](ctx context.Context, db sqlx.QueryerContext, action, query string, args ...any) (row T, err error) {
	err = sqlx.GetContext(ctx, db, &row, query, args...)
	return row, Wrap(action, err)
}

func Exec(ctx context.Context, db sqlx.ExecerContext, action, statement string, args ...any) error {
	_, err := db.ExecContext(ctx, statement, args...)
	return Wrap(action, err)
}

// InTx runs fn in a transaction, which commits if fn returns nil. Fn must not use a pool:
// if all connections were held by callers who wait for a second, none would come free.
func InTx(ctx context.Context, pool *sqlx.DB, fn func(tx *sqlx.Tx) error) error {
	tx, err := pool.BeginTxx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // harmless after a commit
	if err := fn(tx); err != nil {
		return err
	}
	return tx.Commit()
}
