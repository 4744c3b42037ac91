package database

import (
	"database/sql/driver"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	"github.com/lib/pq"
)

// JSON carries a value to a parameter, or fills one from a column. Batches of rows
// travel this way, which keeps a statement's text the same for any batch size.
type JSON[T any] struct{ v T }

// AsJSON takes a value to send, or a pointer to fill.
func AsJSON[T any](v T) *JSON[T] { return &JSON[T]{v} }

// Value sends nil as an empty array.
func (j *JSON[T]) Value() (driver.Value, error) {
	data, err := json.Marshal(j.v)
	if err != nil {
		return nil, err
	}
	text := string(data)
	if text == "null" {
		return "[]", nil // an empty batch
	}
	if strings.Contains(text, `\u0000`) || strings.Contains(text, `\ud`) || strings.Contains(text, `\uD`) {
		text = unstorable.ReplaceAllStringFunc(text, storable)
	}
	return text, nil
}

// Scan leaves the value as it is for NULL.
func (j *JSON[T]) Scan(src any) error {
	switch src := src.(type) {
	case nil:
		return nil
	case []byte:
		return json.Unmarshal(src, j.v)
	}
	return fmt.Errorf("cannot read %T as JSON", src)
}

// Postgres cannot store NUL or half a surrogate pair, and one odd text must not
// fail its batch. The first two choices match the escapes that only look like those.
var unstorable = regexp.MustCompile(`(?i)\\\\|\\ud[89ab]..\\ud[c-f]..|\\ud[89a-f]..|\\u0000`)

func storable(escape string) string {
	if len(escape) == len(`\ufffd`) {
		return `\ufffd`
	}
	return escape
}

// Strings is a text[] that is never NULL.
type Strings []string

func (s *Strings) Scan(src any) error { return (*pq.StringArray)(s).Scan(src) }

func (s Strings) Value() (driver.Value, error) { return append(pq.StringArray{}, s...).Value() }
