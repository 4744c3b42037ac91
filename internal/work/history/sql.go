package history

import (
	"context"

	"teamsync/internal/base/database"
	"teamsync/internal/work/accounts"
	"teamsync/store"
)

// lastTeams has, by task id, the team in which each is on record as having finished.
func lastTeams(ctx context.Context, db *store.Store, ids []string) (teams map[string]string, err error) {
	err = db.DB().GetContext(ctx, database.AsJSON(&teams), `SELECT jsonb_object_agg(id, team) FROM stays WHERE finished AND id = ANY($1)`, store.Strings(ids))
	return teams, database.Wrap("read stays", err)
}

// record makes each task's last stay end as the task did. The history does not tell
// when it got its last person or team, so those count from its end. Somebody who has just been
// erased is not named again.
func record(ctx context.Context, db *store.Store, endings []*ending) error {
	return database.Exec(ctx, db.DB(), "count finished tasks", `
		WITH ended AS (
			SELECT e.*, (element->>'claimed')::boolean AS claimed
			FROM jsonb_array_elements($1) element, jsonb_populate_record(NULL::stays, element) e
			WHERE NOT EXISTS (SELECT FROM stays JOIN accounts ON username = assignee WHERE finished AND stays.id = e.id AND directory = '`+accounts.Erased+`')
		), amended AS (
			UPDATE stays s SET finished = s.team = e.team, left_at = least(s.left_at, e.left_at),
				assignee = CASE s.team WHEN e.team THEN e.assignee ELSE s.assignee END,
				claimed_at = coalesce(s.claimed_at, CASE WHEN s.team = e.team AND s.assignee = '' AND e.assignee <> '' THEN e.left_at END)
			FROM ended e WHERE s.finished AND s.id = e.id
			   AND ((s.team, s.assignee) <> (e.team, e.assignee) OR s.left_at > e.left_at + interval '10 seconds')
		)
		INSERT INTO stays
		SELECT e.id, e.name, e.task_definition_key, coalesce(s.process_definition_key, e.process_definition_key),
		       coalesce(s.business_key, e.business_key), coalesce(s.tenant_id, e.tenant_id), coalesce(s.case_id, e.case_id),
		       e.assignee, e.owner, e.team, e.priority, e.due_at, e.created_at,
		       coalesce(s.candidate_groups, e.candidate_groups), coalesce(s.candidate_users, e.candidate_users),
		       CASE WHEN s.id IS NOT NULL THEN e.left_at END, NULL,
		       CASE WHEN coalesce(s.assignee = '' AND e.assignee <> '', e.claimed) THEN e.left_at END, e.left_at, true
		FROM ended e LEFT JOIN stays s ON s.finished AND s.id = e.id WHERE s.team IS DISTINCT FROM e.team`, database.AsJSON(endings))
}
