package store

import (
	"context"

	"github.com/jmoiron/sqlx"

	"teamsync/internal/base/database"
)

// Round is one worker's turn at choosing people for tasks.
//
// There is one lock for all teams, since a person's load spans teams and four
// eyes spans both. No engine call is made under it, so it is held for moments.
type Round struct{ tx *sqlx.Tx }

// InRound runs fn while no other round runs, and keeps what it stored if it
// returns nil. Fn must use the database through the round alone.
func (s *Store) InRound(ctx context.Context, fn func(Round) error) error {
	// If this host vanished with several in line at the server, each would get the
	// lock in turn, and keep it until the server gave up on that session.
	select {
	case s.round <- struct{}{}:
		defer func() { <-s.round }()
	case <-ctx.Done():
		return wrap("choose people", ctx.Err())
	}
	// The intent that comes before any write also makes the round durable.
	return wrap("choose people", database.InTx(database.WithoutShare(ctx), s.lazy, func(tx *sqlx.Tx) error {
		if _, err := tx.ExecContext(ctx, `SELECT pg_advisory_xact_lock(`+database.RoundLock.Key()+`)`); err != nil {
			return err
		}
		return fn(Round{tx})
	}))
}
