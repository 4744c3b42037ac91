package store

import (
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"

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
func Unavailable(err error) bool {
	if errors.Is(err, database.ErrNoConnection) {
		return true
	}
	if pqErr, ok := errors.AsType[*pq.Error](err); ok {
		switch pqErr.Code.Class() {
		case pqerror.ClassConnectionException, pqerror.ClassInsufficientResources,
			pqerror.ClassOperatorIntervention, pqerror.ClassTransactionRollback:
			return true
		}
		return pqErr.Code == pqerror.ReadOnlySQLTransaction // a standby, during a fail-over
	}
	_, isNet := errors.AsType[net.Error](err)
	return isNet || errors.Is(err, driver.ErrBadConn) || errors.Is(err, sql.ErrTxDone) ||
		errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}

// wrap names the action that failed and turns "no rows" into ErrNotFound.
func wrap(action string, err error) error {
	if err == nil {
		return nil
	}
	if errors.Is(err, sql.ErrNoRows) {
		err = ErrNotFound
	}
	return fmt.Errorf("%s: %w", action, err)
}

// BadText reports whether err is Postgres refusing a value that no row can
// hold, such as a NUL in a key.
func BadText(err error) bool {
	pqErr := pq.As(err)
	return pqErr != nil && pqErr.Code.Class() == pqerror.ClassDataException
}
