package store

import (
	"database/sql"
	"errors"

	"github.com/lib/pq"
	"github.com/lib/pq/pqerror"

	"teamsync/internal/base/database"
)

// Errors that callers act on. They come wrapped with what was looked for.
var (
	ErrNotFound = errors.New("not found")
	ErrExists   = errors.New("already exists")
)

// Unavailable reports whether err means that the database is away or busy, so
// that the same call may succeed later.
func Unavailable(err error) bool { return database.Unavailable(err) }

// wrap names the action that failed and turns "no rows" into ErrNotFound.
func wrap(action string, err error) error {
	if errors.Is(err, sql.ErrNoRows) {
		err = ErrNotFound
	}
	return database.Wrap(action, err)
}

// BadText reports whether err is Postgres refusing a value that no row can
// hold, such as a NUL in a key.
func BadText(err error) bool {
	pqErr := pq.As(err)
	return pqErr != nil && pqErr.Code.Class() == pqerror.ClassDataException
}
