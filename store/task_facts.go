package store

import (
	"context"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/roster"
)

// FactQuery is about one batch of tasks.
type FactQuery struct {
	TaskIDs, CaseIDs, CandidateGroups, Usernames []string
}

// Facts are what decisions depend on, besides the tasks and their cases.
type Facts struct {
	Teams assignment.Teams
	// Sharing has the keys of all teams that share out their tasks.
	Sharing map[string]bool
	// Shares are by task id.
	Shares map[string]Share
	// Namers are the open tasks with a teamsync.notSameAs, in the batch or its cases.
	Namers []Namer
	// Spellings have the user list's for each username on it. They are nil unless letter case is ignored.
	Spellings map[string]string
	// Roster answers for the query's usernames, and for those who have shares.
	Roster roster.Roster
	// Restored is by task id, with Assignee and Team on the engine's clock.
	Restored map[string]assignment.Restored
	// Reverts are the times that restores of the engine have undone. From is on its clock.
	Reverts []Span
}

// Facts takes one statement, so that sharing, four eyes and cover cost no round trip
// where they are not used.
func (s *Store) Facts(ctx context.Context, query FactQuery) (Facts, error) {
	var row struct {
		Existing   Strings                               `db:"existing"`
		ByGroup    jsonb[map[string]string]              `db:"by_group"`
		Deleted    Strings                               `db:"deleted"`
		Successors jsonb[map[string]string]              `db:"successors"`
		Roster     jsonb[roster.Roster]                  `db:"roster"`
		Sharing    Strings                               `db:"sharing"`
		Shares     jsonb[map[string]Share]               `db:"shares"`
		Namers     jsonb[[]Namer]                        `db:"namers"`
		Spellings  jsonb[map[string]string]              `db:"spellings"`
		Restored   jsonb[map[string]assignment.Restored] `db:"restored"`
		Reverts    jsonb[[]Span]                         `db:"reverts"`
	}
	// All deleted keys, since a replay can come across any of them.
	err := s.lazy.GetContext(ctx, &row, `
		SELECT ARRAY(SELECT key FROM teams WHERE key = ANY($3)) AS existing,
		       (SELECT jsonb_object_agg(name, key) FROM teams, unnest(groups) name WHERE name = ANY($3)) AS by_group,
		       ARRAY(SELECT key FROM deleted_teams) AS deleted,
		       (SELECT jsonb_object_agg(key, successor) FROM deleted_teams WHERE successor <> '') AS successors,
		       `+roster.Query(`SELECT unnest($4::text[]) UNION ALL SELECT member FROM shares WHERE task_id = ANY($1)`, `$5`)+` AS roster,
		       ARRAY(SELECT key FROM teams WHERE distribution <> '') AS sharing,
		       (`+selectShares+`) AS shares,
		       (SELECT jsonb_agg(n) FROM (
		            SELECT task_id, tenant_id, case_id, not_same_as, (SELECT task_definition_key FROM tasks WHERE id = task_id) AS key
		            FROM four_eyes WHERE (task_id = ANY($1) OR case_id = ANY($2)) AND not_same_as <> '{}') n
		        WHERE key IS NOT NULL) AS namers,
		       CASE WHEN ignoring_case() THEN (
		           SELECT coalesce(jsonb_strip_nulls(jsonb_object_agg(name, listed_spelling(name))), '{}') FROM unnest($4::text[]) name)
		       END AS spellings,
		       (SELECT jsonb_object_agg(task_id, jsonb_build_object('noticed', noticed_at, 'assignee', assignee_at, 'team', team_at))
		        FROM restored_tasks WHERE task_id = ANY($1)) AS restored,
		       (SELECT jsonb_agg(jsonb_build_object('from', backup_at, 'to', noticed_at)) FROM restores WHERE loss = 'engine') AS reverts`,
		Strings(query.TaskIDs), Strings(query.CaseIDs), Strings(query.CandidateGroups), Strings(query.Usernames), time.Now())
	return Facts{
		Teams:   assignment.Teams{Existing: lists.Set(row.Existing), Deleted: lists.Set(row.Deleted), ByGroup: row.ByGroup.v, Successors: row.Successors.v},
		Sharing: lists.Set(row.Sharing), Shares: row.Shares.v, Namers: row.Namers.v, Spellings: row.Spellings.v, Roster: row.Roster.v,
		Restored: row.Restored.v, Reverts: row.Reverts.v,
	}, wrap("look up teams and shares", err)
}
