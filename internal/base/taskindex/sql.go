package taskindex

import (
	"context"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/database"
)

// NoTaskSince holds for "cases c" that have no open task, and have had none since $1.
const NoTaskSince = `NOT EXISTS (SELECT FROM task_keys WHERE business_key = c.id AND tenant_id = c.tenant_id)
	AND NOT EXISTS (SELECT FROM finished_tasks WHERE case_id = c.id AND tenant_id = c.tenant_id AND finished_at >= $1)`

// MostUrgent returns free tasks of a person's teams, but none that they had within the last hour.
// Those that are put off come last, in case that has just been undone.
func MostUrgent(ctx context.Context, db *sqlx.DB, username string, except []string, limit int) ([]string, error) {
	return database.Rows[string](ctx, db, "look for free tasks", `
		SELECT id FROM `+Open+` t
		WHERE team = ANY(ARRAY(SELECT team_key FROM members WHERE folded(username) = folded($1::text))) AND team <> ''
		  AND state IN ('free', 'put off') AND id NOT IN (SELECT unnest($2::text[]))
		  AND (folded(freed_from) <> folded($1::text) OR freed_at < now() - interval '1 hour')
		ORDER BY state, priority DESC, due_at NULLS LAST, created_at, id LIMIT $3`, username, database.Strings(except), limit)
}

// Tenants returns those of all cases and open tasks. It skips through the indexes
// from one tenant to the next, so the amount of work does not matter.
func Tenants(ctx context.Context, db *sqlx.DB) ([]string, error) {
	return database.Rows[string](ctx, db, "list tenants", `
		WITH RECURSIVE found(id) AS (
			SELECT ''::text
			UNION ALL
			SELECT least((SELECT min(tenant_id) FROM cases WHERE tenant_id > found.id AND tenant_id <> ''),
			             (SELECT min(tenant_id) FROM tasks WHERE tenant_id > found.id AND tenant_id <> ''))
			FROM found WHERE id IS NOT NULL)
		SELECT id FROM found WHERE id <> ''`)
}

// TenantsOf has one element for a task that is open or remembered as finished.
func TenantsOf(ctx context.Context, db *sqlx.DB, taskID string) ([]string, error) {
	return database.Rows[string](ctx, db, "read the task's tenant", `
		SELECT tenant_id FROM tasks WHERE id = $1 UNION SELECT tenant_id FROM finished_tasks WHERE id = $1`, taskID)
}

// TenantsOfTeam returns those of a team's cases and open tasks, and of the open tasks that have
// one of some candidate groups. The team may be empty.
func TenantsOfTeam(ctx context.Context, db *sqlx.DB, team string, groups []string) ([]string, error) {
	return database.Rows[string](ctx, db, "look for the team's work", `
		SELECT tenant_id FROM cases WHERE team = nullif($1, '') AND tenant_id <> ''
		UNION SELECT tenant_id FROM tasks WHERE (team = nullif($1, '') OR candidate_groups && $2) AND tenant_id <> ''`, team, database.Strings(groups))
}

// RootsWithoutKey returns the root instances of a case's open tasks that the engine does not
// find by the case's id, because that is not their business key.
func RootsWithoutKey(ctx context.Context, db *sqlx.DB, ref assignment.CaseRef) ([]string, error) {
	return database.Rows[string](ctx, db, "list the instances of case "+ref.ID, `
		SELECT DISTINCT t.lineage->'path'->>-1 FROM task_keys k JOIN tasks t ON t.id = k.task_id
		WHERE k.business_key = $1 AND k.tenant_id = $2 AND t.lineage->>'rootKey' = $1 AND t.lineage->'source' IS NOT NULL`, ref.ID, ref.TenantID)
}

// ByFoldedAssignee serves Spellings and loads under --ignore-username-case. It is made
// only then, since every write to a task pays for it.
var ByFoldedAssignee = database.Index{Name: "tasks_by_folded_assignee", Table: "tasks", Definition: `(lower(assignee)) WHERE assignee <> ''`}

// Spellings returns all under which a person may hold tasks in the engine.
func Spellings(ctx context.Context, db *sqlx.DB, username string) ([]string, error) {
	return database.Rows[string](ctx, db, "look up how a username is spelled", `
		SELECT $1::text UNION SELECT spelled($1)
		UNION SELECT assignee FROM tasks WHERE ignoring_case() AND lower(assignee) = lower($1) AND assignee <> ''`, username)
}

// Refusal is an open task that its case's assignee was not given.
type Refusal struct {
	TaskID string `db:"id"`
	// Standing is a checksum of that person's entry on the user list, and their teams.
	Standing int64 `db:"standing"`
}

// Refusals finds the tasks whose last word on their assignee is a bar, and those that
// wait to be shared out because of one.
func Refusals(ctx context.Context, db *sqlx.DB) ([]Refusal, error) {
	return database.Rows[Refusal](ctx, db, "list refused tasks", `
		SELECT t.id, hashtextextended(concat(c.assignee, (SELECT (id, email, roles, tenants) FROM users WHERE username = spelled(c.assignee)),
		                                     ARRAY(SELECT team_key FROM members WHERE folded(username) = folded(c.assignee) ORDER BY 1)), 0) AS standing
		FROM tasks t JOIN cases c ON c.id = t.case_id AND c.tenant_id = t.tenant_id
		WHERE c.assignee NOT IN ('', t.assignee) AND t.id IN (
			SELECT task_id FROM decisions d WHERE rule = 'barred'
			   AND NOT EXISTS (SELECT FROM decisions WHERE task_id = d.task_id AND field = d.field AND id > d.id)
			UNION ALL SELECT task_id FROM shares WHERE member = '' AND instead <> '')`)
}

// Holding is a task that somebody has, or would have if they were not away.
type Holding struct {
	TaskID   string `db:"id"`
	Username string `db:"username"`
	Team     string `db:"team"`
	// Assignee is who does have it.
	Assignee string `db:"assignee"`
}

// Holdings returns the tasks of these people, and all that are kept from anybody.
func Holdings(ctx context.Context, db *sqlx.DB, usernames []string) ([]Holding, error) {
	return database.Rows[Holding](ctx, db, "list the tasks of people who are away", `
		SELECT id, covers AS username, team, assignee FROM tasks WHERE covers <> ''
		UNION ALL
		SELECT id, assignee, team, assignee FROM tasks WHERE folded(assignee) = ANY(folded($1::text[])) AND assignee <> '' AND covers = ''`,
		database.Strings(usernames))
}

// Covered returns the tasks of a team that are kept from a person.
func Covered(ctx context.Context, db *sqlx.DB, username, team string) ([]Holding, error) {
	return database.Rows[Holding](ctx, db, "list covered tasks", `
		SELECT id, covers AS username, team, assignee FROM tasks WHERE covers <> '' AND folded(covers) = folded($1::text) AND team = $2`, username, team)
}

// LeaveToTeam lets these tasks be shared out once they have lost their person.
func LeaveToTeam(ctx context.Context, db *sqlx.DB, ids []string) error {
	return database.Exec(ctx, db, "leave tasks to their team", `
		UPDATE tasks SET left_to_team = true WHERE id = ANY(ARRAY(SELECT id FROM tasks WHERE id = ANY($1) ORDER BY id FOR NO KEY UPDATE))`,
		database.Strings(ids))
}

// Unleave undoes LeaveToTeam.
func Unleave(ctx context.Context, db *sqlx.DB, ids []string) error {
	return database.Exec(ctx, db, "keep tasks from being shared out", `
		UPDATE tasks SET left_to_team = false
		WHERE id = ANY(ARRAY(SELECT id FROM tasks WHERE id = ANY($1) AND left_to_team ORDER BY id FOR NO KEY UPDATE))`, database.Strings(ids))
}

// Sample is a number of tasks, and the id of one of them.
type Sample struct {
	Tasks   int    `db:"tasks"`
	Example string `db:"example"`
}

// Unoffered returns the free tasks of some teams, and those that a cover has left with
// neither a person, a team nor a candidate.
func Unoffered(ctx context.Context, db sqlx.QueryerContext, unstaffed []string) (Sample, error) {
	return database.Row[Sample](ctx, db, "count the tasks that are offered to nobody", `
		SELECT count(*) AS tasks, coalesce(min(id), '') AS example FROM `+Open+` t
		WHERE state = 'free' AND (team = ANY($1) OR team = '' AND covers <> '' AND candidate_groups || candidate_users = '{}')`, database.Strings(unstaffed))
}

// Forget removes a task that was made only to try teamsync.
func Forget(ctx context.Context, db *sqlx.DB, taskID string) error {
	return database.Exec(ctx, db, "forget task "+taskID, `
		WITH queue AS (DELETE FROM queue WHERE task_id = $1),
		     tasks AS (DELETE FROM tasks WHERE id = $1),
		     finished AS (DELETE FROM finished_tasks WHERE id = $1)
		DELETE FROM decisions WHERE task_id = $1`, taskID)
}
