package store

import (
	"context"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
)

// Teams returns every team with its members, by key.
func (s *Store) Teams(ctx context.Context) ([]assignment.Team, error) {
	var rows []struct {
		Key          string                  `db:"key"`
		Title        string                  `db:"title"`
		Members      Strings                 `db:"members"`
		Distribution assignment.Distribution `db:"distribution"`
		Capacities   jsonb[map[string]int]   `db:"capacities"`
	}
	err := s.db.SelectContext(ctx, &rows, `
		SELECT key, title, ARRAY(SELECT username FROM members WHERE team_key = key ORDER BY username) AS members, distribution,
		       (SELECT jsonb_object_agg(username, capacity) FROM members WHERE team_key = key AND capacity IS NOT NULL) AS capacities
		FROM teams ORDER BY key`)
	teams := make([]assignment.Team, len(rows))
	for i, row := range rows {
		teams[i] = assignment.Team{
			Key: row.Key, Title: row.Title, Members: row.Members, Distribution: row.Distribution, Capacities: row.Capacities.v,
		}
	}
	return teams, wrap("list teams", err)
}

// putTeam makes the team exist with this title and distribution, and exactly
// these members. Those who stay keep their absences.
func putTeam(ctx context.Context, tx *sqlx.Tx, team assignment.Team) error {
	_, err := tx.ExecContext(ctx, `
		WITH team AS (
			INSERT INTO teams (key, title, distribution) VALUES ($1, $2, replace($4, 'none', ''))
			ON CONFLICT (key) DO UPDATE SET title = excluded.title, distribution = excluded.distribution
		), revived AS (
			DELETE FROM deleted_teams WHERE key = $1
		), gone AS (
			DELETE FROM members WHERE team_key = $1 AND username <> ALL($3)
		)
		INSERT INTO members (team_key, username, capacity)
		SELECT DISTINCT $1, username, ($5::jsonb->>username)::int FROM unnest($3::text[]) username
		ON CONFLICT (team_key, username) DO UPDATE SET capacity = excluded.capacity WHERE $6`,
		team.Key, team.Title, Strings(team.Members), team.Distribution, asJSON(team.Capacities), team.Capacities != nil)
	return err
}

func setOf(keys []string) map[string]bool {
	set := make(map[string]bool, len(keys))
	for _, key := range keys {
		set[key] = true
	}
	return set
}
