package database

import (
	"context"
	"fmt"
	"time"

	"teamsync/internal/base/wait"

	"github.com/jmoiron/sqlx"
)

// Lock is an advisory lock. Those belong to the database, but each schema has
// its own Lock.
type Lock int64

// Key is an SQL expression for the lock's key. In the schema public it is the
// plain number, which older releases use in every schema.
func (l Lock) Key() string {
	return fmt.Sprintf(`CASE current_schema() WHEN 'public' THEN %d ELSE hashtextextended(current_schema(), %[1]d) END`, l)
}

// Hold is TryHold that waits for its turn.
func (l Lock) Hold(ctx context.Context, pool *sqlx.DB, fn func(context.Context) error) error {
	for {
		if held, err := l.TryHold(ctx, pool, fn); held || err != nil {
			return err
		}
		wait.Sleep(ctx, 100*time.Millisecond)
	}
}

// TryHold runs fn under the lock if that is free. The context of fn ends before
// anybody else can get the lock from a holder that is cut off.
func (l Lock) TryHold(ctx context.Context, pool *sqlx.DB, fn func(context.Context) error) (held bool, err error) {
	locks := &of(pool).locks
	s, err := locks.take(ctx, l)
	if s == nil {
		return false, err
	}
	defer locks.release(s, l)

	holding, stop := context.WithCancel(ctx)
	defer stop()
	defer context.AfterFunc(s.alive, stop)()
	err = fn(holding)
	if lost := context.Cause(s.alive); lost != nil && ctx.Err() == nil {
		return true, fmt.Errorf("%w holds the lock any more: %w", ErrNoConnection, lost)
	}
	return true, err
}

// The locks stand together so that no two get one key by chance. Replicas of different
// releases run together during an upgrade, so the keys never change.
const (
	LeaderLock Lock = 0x7465616d73796e63 // "teamsync"
	RoundLock       = LeaderLock + 1
	MirrorLock      = LeaderLock + 2
	// RiverLock is for making River's tables, and has always had the key of RoundLock.
	RiverLock = RoundLock

	AbsenceLock   Lock = 0x7465616d61776179 // "teamaway"
	CaseIndexLock Lock = 0x7465616d63617365 // "teamcase"
	ClaimLock     Lock = 0x7465616d636c6169 // "teamclai"
	DirectoryLock Lock = 0x6469726563746f72 // "director"
	GrantLock     Lock = 0x7465616d6772616e // "teamgran"
	RestoreLock   Lock = 0x7465616d72657374 // "teamrest"
	SpellingLock  Lock = 0x7465616d666f6c64 // "teamfold"
	switchLock    Lock = 0x7465616d73776974 // "teamswit"
)
