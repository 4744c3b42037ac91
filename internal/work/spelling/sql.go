package spelling

import (
	"cmp"
	"context"
	"fmt"

	"teamsync/internal/base/database"
	"teamsync/store"
)

// IgnoreCase turns the flag on or off for all who use the database.
func IgnoreCase(ctx context.Context, db *store.Store, on bool) error {
	if on {
		// Made only now, since every write to a task pays for it.
		err := database.SpellingLock.Hold(ctx, db.DB(), func(ctx context.Context) error {
			var has bool
			err := db.DB().GetContext(ctx, &has, `SELECT to_regclass(format('%I.tasks_by_folded_assignee', current_schema())) IS NOT NULL`)
			if err == nil && !has {
				_, err = db.DB().ExecContext(ctx, `CREATE INDEX tasks_by_folded_assignee ON tasks (lower(assignee)) WHERE assignee <> ''`)
			}
			return err
		})
		if err != nil {
			return fmt.Errorf("index tasks for --ignore-username-case: %w", err)
		}
	}
	return database.Switch("ignoring_case").Set(ctx, db.DB(), on)
}

// Known returns the user list's spelling of a username, or else that as it is.
func Known(ctx context.Context, db *store.Store, username string) (string, error) {
	found, err := spellings(ctx, db, `SELECT spelled($1)`, username)
	return cmp.Or(found...), err
}

// Members returns, by team key, the members as the user list spells them, sorted.
func Members(ctx context.Context, db *store.Store) (map[string][]string, error) {
	var rows []struct {
		Team     string `db:"team_key"`
		Username string `db:"username"`
	}
	if err := db.DB().SelectContext(ctx, &rows, `SELECT DISTINCT team_key, spelled(username) COLLATE "C" AS username FROM members ORDER BY 2`); err != nil {
		return nil, fmt.Errorf("read members: %w", err)
	}
	members := make(map[string][]string)
	for _, row := range rows {
		members[row.Team] = append(members[row.Team], row.Username)
	}
	return members, nil
}

// InTeam is Known, except that a member is spelled as the team has them.
func InTeam(ctx context.Context, db *store.Store, team, username string) (string, error) {
	found, err := spellings(ctx, db, `
		SELECT coalesce((SELECT username FROM members WHERE team_key = $1 AND folded(username) = folded($2::text)
		                 ORDER BY username <> $2, username LIMIT 1), spelled($2))`, team, username)
	return cmp.Or(found...), err
}

// OnTasks returns every spelling under which a person may hold tasks in the engine.
func OnTasks(ctx context.Context, db *store.Store, username string) ([]string, error) {
	return spellings(ctx, db, `
		SELECT $1::text UNION SELECT spelled($1)
		UNION SELECT assignee FROM tasks WHERE ignoring_case() AND lower(assignee) = lower($1) AND assignee <> ''`, username)
}

func spellings(ctx context.Context, db *store.Store, query string, args ...any) (usernames []string, err error) {
	if err := db.DB().SelectContext(ctx, &usernames, query, args...); err != nil {
		return nil, fmt.Errorf("look up how a username is spelled: %w", err)
	}
	return usernames, nil
}
