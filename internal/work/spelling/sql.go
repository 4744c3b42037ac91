package spelling

import (
	"context"
	"fmt"

	"teamsync/internal/base/database"
	"teamsync/internal/base/taskindex"
	"teamsync/store"
)

// IgnoreCase turns the flag on or off for all who use the database.
func IgnoreCase(ctx context.Context, db *store.Store, on bool) error {
	if on {
		if err := taskindex.ByFoldedAssignee.Ensure(ctx, db.DB(), database.SpellingLock); err != nil {
			return fmt.Errorf("index tasks for --ignore-username-case: %w", err)
		}
	}
	return database.Switch("ignoring_case").Set(ctx, db.DB(), on)
}

const lookUp = "look up how a username is spelled"

// Known returns the user list's spelling of a username, or else that as it is.
func Known(ctx context.Context, db *store.Store, username string) (string, error) {
	return database.Row[string](ctx, db.DB(), lookUp, `SELECT spelled($1)`, username)
}

// InTeam is Known, except that a member is spelled as the team has them.
func InTeam(ctx context.Context, db *store.Store, team, username string) (string, error) {
	return database.Row[string](ctx, db.DB(), lookUp, `
		SELECT coalesce((SELECT username FROM members WHERE team_key = $1 AND folded(username) = folded($2::text)
		                 ORDER BY username <> $2, username LIMIT 1), spelled($2))`, team, username)
}

// Members returns, by team key, the members as the user list spells them, sorted.
func Members(ctx context.Context, db *store.Store) (map[string][]string, error) {
	rows, err := database.Rows[struct{ Team, Username string }](ctx, db.DB(), "read members", `
		SELECT DISTINCT team_key AS team, spelled(username) COLLATE "C" AS username FROM members ORDER BY 2`)
	members := make(map[string][]string)
	for _, row := range rows {
		members[row.Team] = append(members[row.Team], row.Username)
	}
	return members, err
}
