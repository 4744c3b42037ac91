package operations

import (
	"context"

	"teamsync/internal/base/clause"
	"teamsync/internal/base/database"
	"teamsync/internal/base/taskindex"
	"teamsync/store"
)

// newestTasks is cut before the rules apply, or a user who may see little would have every task read.
const newestTasks = `(SELECT * FROM ` + taskindex.Open + ` t ORDER BY created_at DESC LIMIT 20000)`

func (o *Operations) teamlessGroups(ctx context.Context, tasks store.Scope, search string) ([]string, error) {
	query, args := clause.Of(`
		SELECT name FROM (
			SELECT unnest(candidate_groups) FROM (?) t
			EXCEPT SELECT unnest(key || groups) FROM teams) teamless(name)
		WHERE strpos(lower(name), lower(?)) > 0
		ORDER BY lower(name) COLLATE "C", name COLLATE "C" LIMIT ?`, tasks.Within(newestTasks), search, maxOfferedGroups).Query()
	return database.Rows[string](ctx, o.store.DB(), "list candidate groups", query, args...)
}
