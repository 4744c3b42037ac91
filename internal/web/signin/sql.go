package signin

import (
	"context"

	"teamsync/internal/base/database"
	"teamsync/store"
)

// EndSessions signs a user out everywhere, and returns how many sessions that
// ended. It ignores letter case, as some directories do.
func EndSessions(ctx context.Context, db *store.Store, username string) (ended int, err error) {
	return database.Row[int](ctx, db.DB(), "end sessions", `
		WITH ended AS (DELETE FROM sessions WHERE lower(username) = lower($1) RETURNING expires_at)
		SELECT count(*) FROM ended WHERE expires_at > now()`, username)
}

func tokenRoles(ctx context.Context, db *store.Store, username string) (store.Strings, error) {
	return database.Row[store.Strings](ctx, db.DB(), "read roles", `SELECT (SELECT coalesce(token_roles, roles) FROM users WHERE username = $1)`, username)
}
