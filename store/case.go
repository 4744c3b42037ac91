package store

import (
	"context"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/database"
)

// Histories returns the known cases among refs, each with its changes.
func (s *Store) Histories(ctx context.Context, refs []assignment.CaseRef) (map[assignment.CaseRef]*assignment.Case, error) {
	ids, tenants := splitRefs(refs)
	var rows []struct {
		Key                string     `db:"key"`
		CanHaveAssignee    bool       `db:"can_have_assignee"`
		AutoAssignTasks    bool       `db:"auto_assign_tasks"`
		CandidateTeamsOnly bool       `db:"candidate_teams_only"`
		CandidatesOnly     bool       `db:"candidates_only"`
		ClaimTakesCase     bool       `db:"claim_takes_case"`
		TenantID           string     `db:"tenant_id"`
		ID                 string     `db:"id"`
		Seq                int64      `db:"seq"`
		At                 *time.Time `db:"at"`
		Assignee           *string    `db:"assignee"`
		Team               *string    `db:"team"`
		PreviousAssignee   *string    `db:"previous_assignee"`
		PreviousTeam       *string    `db:"previous_team"`
		Deleted            bool       `db:"deleted"`
	}
	// candidate_teams_only is the change's here, not the definition's.
	err := s.lazy.SelectContext(ctx, &rows, `
		SELECT c.tenant_id, c.id, c.definition_key AS key,
		       d.can_have_assignee IS TRUE AS can_have_assignee, d.auto_assign_tasks IS TRUE AS auto_assign_tasks,
		       d.candidates_only IS TRUE AS candidates_only, d.claim_takes_case IS TRUE AS claim_takes_case,
		       coalesce(h.id, 0) AS seq, h.at, h.assignee, h.team, `+heldBefore("assignee")+`, `+heldBefore("team")+`,
		       h.deleted IS TRUE AS deleted, h.candidate_teams_only IS TRUE AS candidate_teams_only
		FROM cases c
		LEFT JOIN case_definitions d ON d.key = c.definition_key
		LEFT JOIN changes h ON h.case_id = c.id AND h.tenant_id = c.tenant_id AND h.case_id = ANY($1)
		WHERE c.id = ANY($1) AND c.tenant_id = ANY($2)`, ids, tenants)

	cases := make(map[assignment.CaseRef]*assignment.Case)
	for _, row := range rows {
		ref := assignment.CaseRef{TenantID: row.TenantID, ID: row.ID}
		c := cases[ref]
		if c == nil {
			c = &assignment.Case{CaseRef: ref, Definition: assignment.CaseDefinition{
				Key: row.Key, CanHaveAssignee: row.CanHaveAssignee, AutoAssignTasks: row.AutoAssignTasks, CandidatesOnly: row.CandidatesOnly,
				ClaimTakesCase: row.ClaimTakesCase,
			}}
			cases[ref] = c
		}
		if row.At == nil {
			continue
		}
		position := assignment.Position{At: row.At.UTC(), Seq: row.Seq}
		if row.Deleted {
			c.Deleted = position
			continue
		}
		c.Changes = append(c.Changes, assignment.Change{
			Position:           position,
			To:                 assignment.Patch{Assignee: row.Assignee, Team: row.Team},
			Previous:           assignment.Patch{Assignee: row.PreviousAssignee, Team: row.PreviousTeam},
			CandidateTeamsOnly: row.CandidateTeamsOnly,
		})
	}
	return cases, wrap("read cases", err)
}

// heldBefore selects a previous value of "changes h". An import gives way where the
// first event about the field says itself what the case held before.
func heldBefore(field string) string {
	previous := "previous_" + field
	return `CASE WHEN h.source = 'import' THEN coalesce((
		SELECT CASE WHEN NOT restated THEN ` + previous + ` END FROM changes
		WHERE case_id = h.case_id AND tenant_id = h.tenant_id AND id <> h.id AND coalesce(` + field + `, ` + previous + `) IS NOT NULL
		ORDER BY at, id LIMIT 1), h.` + previous + `) ELSE h.` + previous + ` END AS ` + previous
}

// OpenCases makes a case, with no assignee and no team, for each root instance
// whose process belongs to a case definition. It does not bring back a deleted
// case, unless that was only forgotten for its age. It reports whether any of these cases is there now.
func (s *Store) OpenCases(ctx context.Context, lineages []Lineage) (bool, error) {
	// The pending change queues tasks that came first, of other processes with this key.
	return queryRow[bool](ctx, s.lazy, "open cases", `
		WITH roots AS (
			SELECT DISTINCT ON (2, 1) coalesce(l."tenantId", '') AS tenant_id, l."rootKey" AS id, d.key,
			       coalesce(l.source, 'businessKey') AS source, l.path->>-1 AS root
			FROM jsonb_to_recordset($1) AS l("tenantId" text, "rootKey" text, "rootProcess" text, "taggedDefinition" text, source text, path jsonb)
			JOIN case_definitions d ON l."rootProcess" = ANY(d.process_definition_keys) OR d.key = l."taggedDefinition"
			WHERE l."rootKey" <> '' AND NOT EXISTS (
				SELECT FROM changes WHERE case_id = l."rootKey" AND tenant_id = coalesce(l."tenantId", '') AND deleted AND source <> 'forgotten')
			ORDER BY 2, 1, d.key
		), opened AS (
			INSERT INTO cases (tenant_id, id, definition_key, opened_by, opener, witness)
			SELECT tenant_id, id, key, source, coalesce(root, ''), coalesce(root, '') FROM roots
			ON CONFLICT DO NOTHING RETURNING tenant_id, id
		), pending AS (
			INSERT INTO pending_changes (change_id, tenant_id, case_id)
			SELECT nextval(pg_get_serial_sequence('changes', 'id')), tenant_id, id FROM opened
		)
		SELECT EXISTS (SELECT FROM roots)`, database.AsJSON(lineages))
}

func splitRefs(refs []assignment.CaseRef) (ids, tenants Strings) {
	for _, ref := range refs {
		ids, tenants = append(ids, ref.ID), append(tenants, ref.TenantID)
	}
	return ids, tenants
}

// CaseAssignment is who has a case now.
type CaseAssignment struct {
	Assignee    string  `db:"assignee"`
	Team        string  `db:"team"`
	TeamMembers Strings `db:"members"`
	// TakenBy is the task whose claim gave the case its assignee, if one did.
	TakenBy string `db:"taken_by"`
}

// CaseAssignment returns a case's assignee, its team and that team's members, all as of one moment.
func (s *Store) CaseAssignment(ctx context.Context, ref assignment.CaseRef) (CaseAssignment, error) {
	return queryRow[CaseAssignment](ctx, s.db, "read assignment of case "+ref.ID, `
		SELECT spelled(assignee) AS assignee, team, ARRAY(SELECT DISTINCT spelled(username) FROM members WHERE team_key = c.team ORDER BY 1) AS members,
		       coalesce((SELECT task_id FROM changes WHERE case_id = c.id AND tenant_id = c.tenant_id AND assignee IS NOT NULL
		                 ORDER BY at DESC, id DESC LIMIT 1), '') AS taken_by
		FROM cases c WHERE id = $1 AND tenant_id = $2`, ref.ID, ref.TenantID)
}
