package store

import (
	"database/sql/driver"
	"encoding/json"

	"github.com/lib/pq"

	"teamsync/internal/base/database"
)

// Strings is a text[] column. In JSON it is never null.
type Strings []string

// Scan implements sql.Scanner.
func (s *Strings) Scan(src any) error { return (*pq.StringArray)(s).Scan(src) }

// Value implements driver.Valuer.
func (s Strings) Value() (driver.Value, error) { return append(pq.StringArray{}, s...).Value() }

// MarshalJSON implements json.Marshaler.
func (s Strings) MarshalJSON() ([]byte, error) { return json.Marshal(append([]string{}, s...)) }

// jsonb is a database.JSON that holds its value, and so can be a field of a row.
type jsonb[T any] struct{ v T }

func asJSON[T any](v T) jsonb[T] { return jsonb[T]{v} }

func (j jsonb[T]) Value() (driver.Value, error) { return database.AsJSON(j.v).Value() }

func (j *jsonb[T]) Scan(src any) error { return database.AsJSON(&j.v).Scan(src) }
