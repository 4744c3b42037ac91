package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
)

// caseDefinitionsAsJSON has the JSON names of an assignment.CaseDefinition.
const caseDefinitionsAsJSON = `(
	SELECT key, can_have_assignee AS "canHaveAssignee", auto_assign_tasks AS "autoAssignTasks", candidate_teams_only AS "candidateTeamsOnly",
	       process_definition_keys AS "processDefinitionKeys", candidates_only AS "candidatesOnly", case_id AS "caseId", claim_takes_case AS "claimTakesCase"
	FROM case_definitions) d`

func caseDefinition(ctx context.Context, db sqlx.QueryerContext, key string) (assignment.CaseDefinition, error) {
	return queryJSON[assignment.CaseDefinition](ctx, db, "read case definition", `SELECT to_json(d) FROM `+caseDefinitionsAsJSON+` WHERE key = $1`, key)
}

// CaseDefinition returns one case definition, or ErrNotFound.
func (s *Store) CaseDefinition(ctx context.Context, key string) (assignment.CaseDefinition, error) {
	return caseDefinition(ctx, s.db, key)
}

// CaseDefinitions returns every case definition, by key.
func (s *Store) CaseDefinitions(ctx context.Context) ([]assignment.CaseDefinition, error) {
	return queryJSON[[]assignment.CaseDefinition](ctx, s.lazy, "list case definitions", `SELECT coalesce(json_agg(d ORDER BY key), '[]') FROM `+caseDefinitionsAsJSON)
}

// CreateCaseDefinition refuses with ErrExists or an *assignment.FieldError.
func (s *Store) CreateCaseDefinition(ctx context.Context, d assignment.CaseDefinition, actor string) error {
	return s.editCaseDefinition(ctx, d.Key, actor, func(e editor, stored assignment.CaseDefinition) error {
		if stored.Key != "" {
			return ErrExists
		}
		return e.admitCaseDefinition(ctx, d)
	})
}

// ChangeCaseDefinition has change alter the stored settings. It refuses with
// ErrNotFound or an *assignment.FieldError.
func (s *Store) ChangeCaseDefinition(ctx context.Context, key, actor string, change func(*assignment.CaseDefinition)) error {
	return s.editCaseDefinition(ctx, key, actor, func(e editor, stored assignment.CaseDefinition) error {
		if stored.Key == "" {
			return ErrNotFound
		}
		change(&stored)
		return e.admitCaseDefinition(ctx, stored)
	})
}

// editCaseDefinition gives fn a zero definition if none is stored.
func (s *Store) editCaseDefinition(ctx context.Context, key, actor string, fn func(editor, assignment.CaseDefinition) error) error {
	return s.edit(ctx, ResourceCaseDefinition, key, actor, func(e editor) error {
		// Edits take turns, so that two cannot both take one process.
		if _, err := e.tx.ExecContext(ctx, `LOCK TABLE case_definitions IN SHARE ROW EXCLUSIVE MODE`); err != nil {
			return err
		}
		stored, err := caseDefinition(ctx, e.tx, key)
		if err != nil && !errors.Is(err, ErrNotFound) {
			return err
		}
		return fn(e, stored)
	})
}

func (e editor) admitCaseDefinition(ctx context.Context, d assignment.CaseDefinition) error {
	if err := d.Validate(); err != nil {
		return err
	}
	var owners []string
	err := e.tx.SelectContext(ctx, &owners, `SELECT key FROM case_definitions WHERE key <> $1 AND process_definition_keys && $2`,
		d.Key, Strings(d.ProcessDefinitionKeys))
	if err != nil {
		return err
	}
	if len(owners) > 0 {
		return &assignment.FieldError{Field: "processDefinitionKeys", Problem: fmt.Sprintf("holds a process that belongs to case definition %q", owners[0])}
	}
	return e.putCaseDefinition(ctx, d)
}

// putCaseDefinition also queues the tasks that were waiting for a case which the
// definition now lets their process make, and those whose case's id is now elsewhere.
func (e editor) putCaseDefinition(ctx context.Context, d assignment.CaseDefinition) error {
	var action EditAction
	// The subquery sees the table as it was.
	err := e.tx.GetContext(ctx, &action, `
		INSERT INTO case_definitions (key, can_have_assignee, auto_assign_tasks, candidate_teams_only, process_definition_keys,
		                              candidates_only, case_id, claim_takes_case)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
		ON CONFLICT (key) DO UPDATE SET
			can_have_assignee = $2, auto_assign_tasks = $3, candidate_teams_only = $4, process_definition_keys = $5,
			candidates_only = $6, case_id = $7, claim_takes_case = $8
		RETURNING CASE WHEN EXISTS (SELECT FROM case_definitions WHERE key = $1) THEN 'changed' ELSE 'created' END`,
		d.Key, d.CanHaveAssignee, d.AutoAssignTasks, d.CandidateTeamsOnly, Strings(d.ProcessDefinitionKeys),
		d.CandidatesOnly, d.CaseID, d.ClaimTakesCase)
	if err != nil {
		return err
	}
	settings, _ := json.Marshal(d) // strings and flags always marshal
	if err := e.record(ctx, action, string(settings)); err != nil {
		return err
	}
	_, err = e.tx.ExecContext(ctx, enqueueTasksSQL(PriorityBulk, `
		case_id = '' AND lineage->>'rootKey' <> '' AND (lineage->>'rootProcess' = ANY($2) OR lineage->>'taggedDefinition' = $1)
		   OR lineage->>'rootProcess' = ANY($2) AND coalesce(lineage->>'source', $4) <> $3`),
		d.Key, Strings(d.ProcessDefinitionKeys), d.CaseID.OrDefault(), assignment.CaseIDBusinessKey)
	return err
}
