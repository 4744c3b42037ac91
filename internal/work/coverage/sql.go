package coverage

import (
	"context"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/database"
	"teamsync/internal/base/taskindex"
	"teamsync/store"
)

// countTasks reads each table once and looks nothing up task by task. A task that was
// passed over while the flags were off lacks its team until a backfill.
const countTasks = `
	WITH elsewhere AS (
		SELECT DISTINCT k.task_id FROM task_keys k JOIN cases c ON c.id = k.business_key AND c.tenant_id <> k.tenant_id
	), flags_on AS (
		SELECT c.id, c.tenant_id FROM cases c JOIN case_definitions d ON d.key = c.definition_key WHERE d.auto_assign_tasks
	), counts AS (
		SELECT t.opted_out, t.candidate_groups <> '{}' AS has_group, t.case_id <> '' AS has_case, e.task_id IS NOT NULL AS elsewhere,
		       f.id IS NULL OR t.team_passed AS flags_off, t.teamless OR t.team_deleted AS no_team, count(*) AS tasks, min(t.id COLLATE "C") AS example
		FROM ` + taskindex.Open + ` t
		LEFT JOIN elsewhere e ON e.task_id = t.id
		LEFT JOIN flags_on f ON f.id = t.case_id AND f.tenant_id = t.tenant_id
		GROUP BY 1, 2, 3, 4, 5, 6
	)
	SELECT c.*, coalesce(nullif(t.name, ''), t.task_definition_key) AS name, t.process_definition_key, t.candidate_groups
	FROM counts c JOIN ` + taskindex.Open + ` t ON t.id = c.example COLLATE "default" ORDER BY c.tasks DESC, c.example`

// Count goes through the whole index, which takes seconds for a million tasks.
func Count(ctx context.Context, db sqlx.QueryerContext) (coverage Coverage, err error) {
	type row struct {
		Facts

		Tasks   int           `db:"tasks"`
		ID      string        `db:"example"`
		Name    string        `db:"name"`
		Process string        `db:"process_definition_key"`
		Groups  store.Strings `db:"candidate_groups"`
	}
	rows, err := database.Rows[row](ctx, db, "count the tasks that follow a case", countTasks)
	for _, row := range rows {
		coverage.Add(row.Facts, row.Tasks, Example{row.ID, row.Name, row.Process, row.Groups})
	}
	return coverage, err
}

// Elsewhere returns the cases that other tenants have under a task's ids.
func Elsewhere(ctx context.Context, db sqlx.QueryerContext, taskID string) ([]assignment.CaseRef, error) {
	return database.Rows[assignment.CaseRef](ctx, db, "look for the case under other tenants", `
		SELECT c.tenant_id AS tenantid, c.id FROM task_keys k JOIN cases c ON c.id = k.business_key AND c.tenant_id <> k.tenant_id
		WHERE k.task_id = $1 ORDER BY c.id, c.tenant_id LIMIT 5`, taskID)
}

// Straggler is a task that its case's first change may have left behind. That change
// did not say what the case held before, so the task's value could not count as the case's.
type Straggler struct {
	TaskID string           `db:"task_id"`
	CaseID string           `db:"case_id"`
	Field  assignment.Field `db:"field"`
	Holds  string           `db:"holds"`
	// Total is how many tasks are stragglers, of those that were asked about.
	Total int `db:"total"`
}

// StragglerFix tells the rules what they lack.
const StragglerFix = "tell teamsync who had each case before, with teamsync case import"

// An import is what the case held before, and the other two sources knew it.
const findStraggler = `
	SELECT *, count(*) OVER () AS total FROM (
		SELECT DISTINCT ON (t.id) t.id AS task_id, t.case_id, f.field, f.holds
		FROM ` + taskindex.Open + ` t JOIN cases c ON c.id = t.case_id AND c.tenant_id = t.tenant_id,
		LATERAL (VALUES ('assignee', t.assignee, c.assignee, t.assignee_after), ('team', t.team, c.team, t.team_after)) f(field, holds, of_case, after),
		LATERAL (
			SELECT h.at, h.source, v.previous FROM changes h,
			LATERAL (VALUES ('assignee', h.assignee, h.previous_assignee), ('team', h.team, h.previous_team)) v(field, value, previous)
			WHERE h.case_id = t.case_id AND h.tenant_id = t.tenant_id AND v.field = f.field AND coalesce(v.value, v.previous) IS NOT NULL
			ORDER BY h.at, h.id LIMIT 1) earliest
		WHERE $1 IN ('', t.id) AND t.managed AND NOT t.delegated AND f.holds NOT IN ('', f.of_case)
		  AND earliest.previous IS NULL AND earliest.source NOT IN ('import', 'claim', 'team-deleted')
		  AND f.after < earliest.at
		ORDER BY t.id, f.field) stragglers
	LIMIT 1`

// FindStraggler asks about one task, or with no id about all. It returns nil if there is none.
func FindStraggler(ctx context.Context, db sqlx.QueryerContext, taskID string) (*Straggler, error) {
	found, err := database.Rows[Straggler](ctx, db, "look for tasks that were left behind", findStraggler, taskID)
	if len(found) == 0 {
		return nil, err
	}
	return &found[0], nil
}
