package store

import (
	"context"
	"database/sql/driver"
	"encoding/json"

	"github.com/jmoiron/sqlx"

	"teamsync/internal/base/database"
)

// Strings is a text[] column. In JSON it is never null.
type Strings []string

// Scan implements sql.Scanner.
func (s *Strings) Scan(src any) error { return (*database.Strings)(s).Scan(src) }

// Value implements driver.Valuer.
func (s Strings) Value() (driver.Value, error) { return database.Strings(s).Value() }

// MarshalJSON implements json.Marshaler.
func (s Strings) MarshalJSON() ([]byte, error) { return json.Marshal(append([]string{}, s...)) }

// queryRow is database.Row that returns ErrNotFound.
func queryRow[T any](ctx context.Context, db sqlx.QueryerContext, action, query string, args ...any) (row T, err error) {
	err = sqlx.GetContext(ctx, db, &row, query, args...)
	return row, wrap(action, err)
}

// queryJSON is queryRow for one column of JSON.
func queryJSON[T any](ctx context.Context, db sqlx.QueryerContext, action, query string, args ...any) (T, error) {
	row, err := queryRow[jsonb[T]](ctx, db, action, query, args...)
	return row.v, err
}

// jsonb reads a column as database.JSON does, but holds its value, and so can be a field of a row.
type jsonb[T any] struct{ v T }

func (j *jsonb[T]) Scan(src any) error { return database.AsJSON(&j.v).Scan(src) }
