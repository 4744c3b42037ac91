package store

import (
	"context"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/database"
)

// Each put is one statement, which checks the lease too. A new task waits for two of them.
//
// A put leaves out an assignee or a team that the worker has not changed. A person or an escalation
// may have set it under the lease, and with the old value back the task would seem to have moved three times.

// storedTask is what a task's row held when a worker last read or wrote it.
type storedTask struct {
	assignee, team string
	memory         assignment.Memory
}

func (t *TaskState) markStored() { t.stored = &storedTask{t.Assignee, t.Team, t.Memory} }

// changes has nil for what is as stored.
func (t *TaskState) changes() (assignee, team *string, memory *assignment.Memory) {
	if t.stored == nil || t.Assignee != t.stored.assignee {
		assignee = &t.Assignee
	}
	if t.stored == nil || t.Team != t.stored.team {
		team = &t.Team
	}
	if t.stored == nil || !reflect.DeepEqual(t.Memory, t.stored.memory) {
		memory = &t.Memory
	}
	return assignee, team, memory
}

// putProgress locks the queue's rows and then the tasks', each in the order of their ids.
func putProgress(ctx context.Context, db sqlx.QueryerContext, lease *Claim, progress Progress) error {
	if len(progress.Tasks) == 0 {
		// If one is missing, it was taken for finished meanwhile, and must not lose its intent.
		if updated, err := putPlans(ctx, db, lease, progress.Planned); err != nil || updated == len(progress.Planned) {
			return err
		}
	}
	return putTasks(ctx, db, lease, slices.Concat(progress.Tasks, progress.Planned))
}

// putSQL makes a statement of common table expressions, of which one is called "put". They
// must write nothing unless (SELECT still FROM held). Their own arguments start at $3.
func putSQL(with string) string {
	return `WITH held AS (SELECT count(*) = cardinality($1::text[]) AS still FROM (` + lockLeased + `) leased), ` + with + `
		SELECT still, (SELECT count(*) FROM put) AS rows FROM held`
}

func put(ctx context.Context, db sqlx.QueryerContext, lease *Claim, statement string, args ...any) (rows int, err error) {
	var still bool
	err = db.QueryRowxContext(ctx, statement, append([]any{lease.ids, lease.token}, args...)...).Scan(&still, &rows)
	if err == nil && !still {
		err = errLeaseLost
	}
	return rows, err
}

var upsertTasks = func() string {
	columns := slices.Concat(taskColumnNames, []string{"lineage", "memory", "intent", "wake_at"})
	plain := slices.DeleteFunc(slices.Clone(columns), func(name string) bool { return name == "assignee" || name == "team" })
	return putSQL(`
		given AS (
			SELECT * FROM jsonb_populate_recordset(NULL::tasks, $3) WHERE (SELECT still FROM held)
		), returned AS (
			DELETE FROM finished_tasks WHERE id = ANY(ARRAY(SELECT id FROM given))
		), unended AS (
			DELETE FROM stays WHERE finished AND id = ANY(ARRAY(SELECT id FROM given)) RETURNING *
		), put AS (
			INSERT INTO tasks AS t (` + strings.Join(columns, ", ") + `, joined_at, released_at, claimed_at)
			SELECT ` + strings.Join(columns, ", ") + `, stay.* FROM given g
			LEFT JOIN LATERAL (SELECT joined_at, released_at, claimed_at FROM unended WHERE id = g.id AND team = g.team LIMIT 1) stay ON true
			ORDER BY id
			ON CONFLICT (id) DO UPDATE SET (` + strings.Join(plain, ", ") + `) = (excluded.` + strings.Join(plain, ", excluded.") + `),
				assignee = CASE WHEN t.id = ANY($4) THEN excluded.assignee ELSE t.assignee END,
				team = CASE WHEN t.id = ANY($5) THEN excluded.team ELSE t.team END
			RETURNING id
		), keys AS (
			SELECT id, tenant_id, key FROM given, jsonb_array_elements_text(lineage->'businessKeys') key
		), replaced AS (
			DELETE FROM task_keys WHERE task_id = ANY(ARRAY(SELECT id FROM given)) AND (task_id, business_key) NOT IN (SELECT id, key FROM keys)
		), findable AS (
			INSERT INTO task_keys (task_id, tenant_id, business_key) SELECT * FROM keys ON CONFLICT DO NOTHING
		)`)
}()

// putTasks stores whole tasks, and makes them findable by the changes of their possible
// cases. One that was thought finished goes on with its stay in its team.
func putTasks(ctx context.Context, db sqlx.QueryerContext, lease *Claim, tasks []*TaskState) error {
	var newAssignee, newTeam Strings
	for _, t := range tasks {
		assignee, team, _ := t.changes()
		if assignee != nil {
			newAssignee = append(newAssignee, t.ID)
		}
		if team != nil {
			newTeam = append(newTeam, t.ID)
		}
	}
	_, err := put(ctx, db, lease, upsertTasks, database.AsJSON(tasks), newAssignee, newTeam)
	return err
}

var updatePlans = putSQL(`
	put AS (
		UPDATE tasks t SET (case_id, updated_at, covers, managed, waiting, shareable, intent) =
			(p.case_id, p.updated_at, p.covers, p.managed, p.waiting, p.shareable, p.intent),
			assignee = coalesce(p.assignee, t.assignee), team = coalesce(p.team, t.team), memory = coalesce(p.memory, t.memory)
		FROM jsonb_to_recordset($4) AS p(id text, case_id text, assignee text, team text, updated_at timestamptz, covers text,
		                                 managed boolean, waiting boolean, shareable boolean, memory jsonb, intent jsonb)
		WHERE t.id = p.id AND t.id = ANY(ARRAY(
			SELECT id FROM tasks WHERE id = ANY($3) AND (SELECT still FROM held) ORDER BY id FOR NO KEY UPDATE))
		RETURNING t.id
	)`)

// putPlans is putTasks for rows of which only Progress.Planned's part has changed. It
// costs half as much, and returns how many it found.
func putPlans(ctx context.Context, db sqlx.QueryerContext, lease *Claim, tasks []*TaskState) (int, error) {
	type plan struct {
		ID        string             `json:"id"`
		CaseID    string             `json:"case_id"`
		Assignee  *string            `json:"assignee,omitempty"`
		Team      *string            `json:"team,omitempty"`
		UpdatedAt time.Time          `json:"updated_at"`
		Covers    string             `json:"covers"`
		Managed   bool               `json:"managed"`
		Waiting   bool               `json:"waiting"`
		Shareable bool               `json:"shareable"`
		Memory    *assignment.Memory `json:"memory,omitempty"`
		Intent    *Intent            `json:"intent"`
	}
	ids, plans := make(Strings, len(tasks)), make([]plan, len(tasks))
	for i, t := range tasks {
		assignee, team, memory := t.changes()
		ids[i], plans[i] = t.ID, plan{t.ID, t.CaseID, assignee, team, t.UpdatedAt, t.Covers, t.Managed, t.Waiting, t.Shareable, memory, t.Intent}
	}
	return put(ctx, db, lease, updatePlans, ids, database.AsJSON(plans))
}
