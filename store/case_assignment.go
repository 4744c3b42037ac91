package store

import (
	"context"

	"teamsync/assignment"
)

// CaseAssignment is who has a case now.
type CaseAssignment struct {
	Assignee    string  `db:"assignee"`
	Team        string  `db:"team"`
	TeamMembers Strings `db:"members"`
}

// CaseAssignment returns a case's assignee, its team and that team's members, all as of one moment.
func (s *Store) CaseAssignment(ctx context.Context, ref assignment.CaseRef) (CaseAssignment, error) {
	var current CaseAssignment
	err := s.db.GetContext(ctx, &current, `
		SELECT assignee, team, ARRAY(SELECT username FROM members WHERE team_key = c.team ORDER BY username) AS members
		FROM cases c WHERE id = $1 AND tenant_id = $2`, ref.ID, ref.TenantID)
	return current, wrap("read assignment of case "+ref.ID, err)
}
