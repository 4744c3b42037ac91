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

// engineUsers returns, by username, those on the list whom the engine has a say on.
func engineUsers(ctx context.Context, db *store.Store) (users map[string]store.User, err error) {
	err = db.DB().GetContext(ctx, database.AsJSON(&users), `SELECT json_object_agg(username, u) FROM users u WHERE NOT from_provider`)
	return users, database.Wrap("read the user list", err)
}
