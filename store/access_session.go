package store

import (
	"context"
	"time"

	"teamsync/internal/base/database"
)

// CreateSession signs a user in for a while, and clears away expired sessions.
func (s *Store) CreateSession(ctx context.Context, hash []byte, username string, life time.Duration) error {
	return database.Exec(ctx, s.db, "create session", `
		WITH expired AS (DELETE FROM sessions WHERE expires_at < now())
		INSERT INTO sessions (hash, username, expires_at) VALUES ($1, $2, now() + make_interval(secs => $3))`,
		hash, username, life.Seconds())
}

// SessionUser returns whose session this is, or ErrNotFound if it has ended.
func (s *Store) SessionUser(ctx context.Context, hash []byte) (string, error) {
	return queryRow[string](ctx, s.db, "read session", `SELECT username FROM sessions WHERE hash = $1 AND expires_at > now()`, hash)
}

// DeleteSession signs out.
func (s *Store) DeleteSession(ctx context.Context, hash []byte) error {
	return database.Exec(ctx, s.db, "delete session", `DELETE FROM sessions WHERE hash = $1`, hash)
}
