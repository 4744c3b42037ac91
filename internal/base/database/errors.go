package database

import (
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"

	"github.com/lib/pq"
	"github.com/lib/pq/pqerror"
)

// ErrNoConnection comes wrapped with the reason why none could be made.
var ErrNoConnection = errors.New("no connection")

// Unavailable reports whether err means that the database is away or busy, so
// that the same call may succeed later.
func Unavailable(err error) bool {
	if errors.Is(err, ErrNoConnection) {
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

// TimedOut reports whether the server has cut a statement off, as it does for one that takes too long.
func TimedOut(err error) bool { return pq.As(err, pqerror.QueryCanceled) != nil }

// Wrap names the action that failed, if one did.
func Wrap(action string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", action, err)
}
