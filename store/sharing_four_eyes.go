package store

import (
	"context"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/database"
)

// Namer is a task that names others in teamsync.notSameAs. The JSON names are
// the column names.
type Namer struct {
	TaskID   string `json:"task_id"`
	TenantID string `json:"tenant_id"`
	CaseID   string `json:"case_id"`
	// Key is the task's id in the model.
	Key       string  `json:"key"`
	NotSameAs Strings `json:"not_same_as"`
}

// PutNamers makes tasks known to the workers that decide the tasks they name.
//
// Say that task B names task A. This commits before B is given a person. So either
// A's worker finds B among its Facts, or B's worker finds A still Queued, and waits
// for it. The two cannot be assigned unaware of each other.
func (s *Store) PutNamers(ctx context.Context, namers []Namer) error {
	if len(namers) == 0 {
		return nil
	}
	return database.Exec(ctx, s.lazy, "store four-eyes tasks", `
		INSERT INTO four_eyes (task_id, tenant_id, case_id, not_same_as)
		SELECT task_id, tenant_id, case_id, not_same_as FROM jsonb_populate_recordset(NULL::four_eyes, $1)
		ON CONFLICT (task_id) DO UPDATE SET case_id = excluded.case_id, not_same_as = excluded.not_same_as`, database.AsJSON(namers))
}

// Promise is the person whom a task is about to be given, or nobody. It holds
// until the task leaves the queue, by when the index shows the outcome.
type Promise struct {
	TaskID   string `json:"task_id"`
	TenantID string `json:"tenant_id"`
	CaseID   string `json:"case_id"`
	Username string `json:"promised"`
}

// Promise stores promises, in place of any that their tasks had.
func (r Round) Promise(ctx context.Context, promises []Promise) error {
	if len(promises) == 0 {
		return nil
	}
	return database.Exec(ctx, r.tx, "store promises", `
		INSERT INTO four_eyes (task_id, tenant_id, case_id, not_same_as, promised, promised_at)
		SELECT task_id, tenant_id, case_id, '{}', promised, now() FROM jsonb_populate_recordset(NULL::four_eyes, $1)
		ON CONFLICT (task_id) DO UPDATE SET promised = excluded.promised, promised_at = excluded.promised_at`, database.AsJSON(promises))
}

// Sibling is what the store knows of one of a case's tasks.
type Sibling struct {
	ID        string  `db:"id"`
	TenantID  string  `db:"tenant_id"`
	CaseID    string  `db:"case_id"`
	Key       string  `db:"key"`
	NotSameAs Strings `db:"not_same_as"`
	Assignee  string  `db:"assignee"`
	// Owner is who gets the task back, while it is delegated or covered.
	Owner    string `db:"owner"`
	Promised string `db:"promised"`
	Finished bool   `db:"finished"`
	// CreatedAt is on the engine's clock, and nil once the task has finished.
	CreatedAt *time.Time `db:"created_at"`
	// Queued says that a worker is deciding the task, or soon will.
	Queued bool `db:"queued"`
}

// Siblings returns the open and finished tasks of cases that have one of these
// ids in their models.
func (r Round) Siblings(ctx context.Context, cases []assignment.CaseRef, keys []string) ([]Sibling, error) {
	ids, tenants := splitRefs(cases)
	// A task that is being decided for the first time has its keys but no case yet.
	return database.Rows[Sibling](ctx, r.tx, "read sibling tasks", `
		SELECT t.id, c.tenant_id, c.id AS case_id, t.task_definition_key AS key, f.not_same_as, t.assignee,
		       CASE WHEN t.delegated THEN t.owner ELSE t.covers END AS owner,
		       CASE WHEN f.promised_at >= q.queued_at THEN f.promised ELSE '' END AS promised,
		       false AS finished, t.created_at,
		       (q.claim IS NOT NULL OR q.error = '' AND q.due_at < 'infinity') IS TRUE
		           OR EXISTS (SELECT FROM pending_changes WHERE case_id = c.id AND tenant_id = c.tenant_id) AS queued
		FROM unnest($1::text[], $2::text[]) c(id, tenant_id)
		JOIN task_keys k ON k.business_key = c.id AND k.tenant_id = c.tenant_id
		JOIN tasks t ON t.id = k.task_id AND t.case_id IN ('', c.id) AND t.task_definition_key = ANY($3)
		LEFT JOIN four_eyes f ON f.task_id = t.id
		LEFT JOIN queue q ON q.task_id = t.id
		UNION ALL
		SELECT t.id, c.tenant_id, c.id, t.task_definition_key, NULL, t.assignee, '', '', true, NULL, false
		FROM unnest($1::text[], $2::text[]) c(id, tenant_id)
		JOIN finished_tasks t ON t.case_id = c.id AND t.tenant_id = c.tenant_id AND t.task_definition_key = ANY($3)`,
		ids, tenants, Strings(keys))
}
