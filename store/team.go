package store

import (
	"context"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/teampatch"
)

// Oversight is who leads a team, and what happens to its tasks when they wait too long.
// As a change, each nil part stays as it is, and a zero Calendar is none.
type Oversight struct {
	Leads       []string                `json:"leads"`
	Calendar    *assignment.Calendar    `json:"calendar"`
	Escalations []assignment.Escalation `json:"escalations"`
}

// oversightColumn is NULL for a team tm that has none, and lacks each part that is empty.
const oversightColumn = `nullif(jsonb_strip_nulls(jsonb_build_object(
	'leads', nullif(tm.leads, '{}'), 'calendar', tm.calendar, 'escalations', nullif(tm.escalations, '[]'))), '{}') AS oversight`

// Teams returns every team with its members, by key.
func (s *Store) Teams(ctx context.Context) ([]assignment.Team, error) { return s.teams(ctx, `true`) }

// ExportTeams is Teams as a file has them: without the members who only come from
// the directory, but with their capacities.
func (s *Store) ExportTeams(ctx context.Context) ([]assignment.Team, error) {
	return s.teams(ctx, `listed`)
}

func (s *Store) teams(ctx context.Context, members string) ([]assignment.Team, error) {
	stored, err := readTeams(ctx, s.db, members, nil)
	return lists.Map(stored, func(team teampatch.Stored) assignment.Team { return team.Team }), wrap("list teams", err)
}

// readTeams returns all teams, with the members who meet a condition. With keys, the
// other teams come without any.
func readTeams(ctx context.Context, db sqlx.QueryerContext, members string, keys []string) (teams []teampatch.Stored, err error) {
	err = sqlx.GetContext(ctx, db, database.AsJSON(&teams), `
		SELECT json_agg(team ORDER BY key) FROM (
			SELECT key, title, distribution, nullif(groups, '{}') AS groups, nullif(members_from, '{}') AS "membersFrom",
			       nullif(leads, '{}') AS leads, calendar, nullif(escalations, '[]') AS escalations,
			       ARRAY(SELECT username FROM members WHERE whole AND team_key = key AND `+members+` ORDER BY username) AS members,
			       (SELECT jsonb_object_agg(username, from_groups) FROM members
			        WHERE key = ANY($1) AND team_key = key AND from_groups <> '{}') AS "fromDirectory",
			       (SELECT jsonb_object_agg(username, capacity) FROM (
			            SELECT username, capacity FROM awaited_capacities WHERE team_key = key AND members_from <> '{}' UNION ALL
			            SELECT username, capacity FROM members
			            WHERE team_key = key AND capacity IS NOT NULL AND (`+members+` OR members_from <> '{}')) c WHERE whole) AS capacities
			FROM teams, LATERAL (SELECT $1::text[] = '{}' OR key = ANY($1) AS whole) wanted) team`, Strings(keys))
	return teams, err
}

// Capacities has every member of a team, by username. Nil is no limit.
func (s *Store) Capacities(ctx context.Context, key string) (map[string]*int, error) {
	return queryJSON[map[string]*int](ctx, s.db, "read capacities", `SELECT jsonb_object_agg(username, capacity) FROM members WHERE team_key = $1`, key)
}
