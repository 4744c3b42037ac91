package store

import (
	"context"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
)

// Load is a person's open tasks, as far as the index knows.
type Load struct {
	Held int `json:"held"`
	// Promised are shares that are yet to be written.
	Promised int `json:"promised"`
}

// Corrections have the assignee, by task id, of tasks where the index is behind
// the engine. An empty one means that the indexed person no longer holds it.
type Corrections map[string]string

// Loads returns the loads of those of these people who have any.
func (s *Store) Loads(ctx context.Context, usernames []string) (map[string]Load, error) {
	return loads(ctx, s.lazy, usernames, nil)
}

// CorrectedLoads returns what these people hold or are promised.
func (s *Store) CorrectedLoads(ctx context.Context, usernames []string, corrections Corrections) (assignment.Loads, error) {
	return summed(loads(ctx, s.lazy, usernames, corrections))
}

// Loads is Store.CorrectedLoads within the round.
func (r Round) Loads(ctx context.Context, usernames []string, corrections Corrections) (assignment.Loads, error) {
	return summed(loads(ctx, r.tx, usernames, corrections))
}

func summed(parts map[string]Load, err error) (assignment.Loads, error) {
	sums := make(assignment.Loads, len(parts))
	for username, load := range parts {
		sums[username] = load.Held + load.Promised
	}
	return sums, err
}

// loads takes one snapshot, in which a task is either promised or held.
func loads(ctx context.Context, db sqlx.QueryerContext, usernames []string, corrections Corrections) (map[string]Load, error) {
	if len(usernames) == 0 {
		return map[string]Load{}, nil
	}
	var ids, assignees Strings
	for id, assignee := range corrections {
		ids, assignees = append(ids, id), append(assignees, assignee)
	}
	return queryJSON[map[string]Load](ctx, db, "count loads", `
		SELECT jsonb_object_agg(username, l) FROM (
			SELECT username, count(*) FILTER (WHERE held) AS held, count(*) FILTER (WHERE NOT held) AS promised FROM (
				SELECT username, true AS held FROM (SELECT DISTINCT unnest($1::text[])) people(username)
				JOIN tasks ON folded(assignee) = folded(username)
				WHERE folded(assignee) = ANY(folded($1)) AND assignee <> '' AND id <> ALL($2)
				UNION ALL
				SELECT username, true FROM unnest($3::text[]) username WHERE username = ANY($1)
				UNION ALL
				SELECT member, false FROM queue JOIN shares s USING (task_id)
				WHERE member = ANY($1) AND task_id <> ALL($2)
				  AND (SELECT assignee = '' AND NOT `+shareWritten+` FROM tasks WHERE id = s.task_id)
			) counted GROUP BY username) l`, Strings(usernames), ids, assignees)
}

// Held returns the assignee, by task id, of every indexed task of these people.
func (s *Store) Held(ctx context.Context, usernames []string) (map[string]string, error) {
	return queryJSON[map[string]string](ctx, s.lazy, "list held tasks", `
		SELECT jsonb_object_agg(id, assignee) FROM tasks WHERE assignee = ANY($1) AND assignee <> ''`, Strings(usernames))
}
