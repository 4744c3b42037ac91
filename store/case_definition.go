package store

import (
	"context"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
)

type caseDefinitionRow struct {
	Key                   string  `db:"key"`
	CanHaveAssignee       bool    `db:"can_have_assignee"`
	AutoAssignTasks       bool    `db:"auto_assign_tasks"`
	CandidateTeamsOnly    bool    `db:"candidate_teams_only"`
	ProcessDefinitionKeys Strings `db:"process_definition_keys"`
}

func (r caseDefinitionRow) definition() assignment.CaseDefinition {
	return assignment.CaseDefinition{
		Key:                   r.Key,
		CanHaveAssignee:       r.CanHaveAssignee,
		AutoAssignTasks:       r.AutoAssignTasks,
		CandidateTeamsOnly:    r.CandidateTeamsOnly,
		ProcessDefinitionKeys: r.ProcessDefinitionKeys,
	}
}

// CaseDefinitions returns every case definition, by key.
func (s *Store) CaseDefinitions(ctx context.Context) ([]assignment.CaseDefinition, error) {
	var rows []caseDefinitionRow
	err := s.db.SelectContext(ctx, &rows, `
		SELECT key, can_have_assignee, auto_assign_tasks, candidate_teams_only, process_definition_keys
		FROM case_definitions ORDER BY key`)
	definitions := make([]assignment.CaseDefinition, len(rows))
	for i, row := range rows {
		definitions[i] = row.definition()
	}
	return definitions, wrap("list case definitions", err)
}

// putCaseDefinition also queues the tasks that were waiting for a case which
// the definition now lets their process make.
func putCaseDefinition(ctx context.Context, tx *sqlx.Tx, d assignment.CaseDefinition) error {
	_, err := tx.ExecContext(ctx, `
		INSERT INTO case_definitions (key, can_have_assignee, auto_assign_tasks, candidate_teams_only, process_definition_keys)
		VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (key) DO UPDATE SET
			can_have_assignee = excluded.can_have_assignee, auto_assign_tasks = excluded.auto_assign_tasks,
			candidate_teams_only = excluded.candidate_teams_only, process_definition_keys = excluded.process_definition_keys`,
		d.Key, d.CanHaveAssignee, d.AutoAssignTasks, d.CandidateTeamsOnly, Strings(d.ProcessDefinitionKeys))
	if err != nil {
		return err
	}
	_, err = tx.ExecContext(ctx, enqueueSQL(`
		SELECT id AS task_id, `+PriorityBulk.sql()+` AS priority, true AS stale, false AS backfill,
		       NULL::bigint AS change_id, NULL::timestamptz AS expected_until
		FROM tasks WHERE case_id = '' AND lineage->>'rootKey' <> ''
		  AND (lineage->>'rootProcess' = ANY($2) OR lineage->>'taggedDefinition' = $1)`),
		d.Key, Strings(d.ProcessDefinitionKeys))
	return err
}
