package store

import (
	"context"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
)

// Teams returns every team with its members, by key.
func (s *Store) Teams(ctx context.Context) ([]assignment.Team, error) {
	var rows []struct {
		Key     string  `db:"key"`
		Title   string  `db:"title"`
		Members Strings `db:"members"`
	}
	err := s.db.SelectContext(ctx, &rows, `
		SELECT key, title, ARRAY(SELECT username FROM members WHERE team_key = key ORDER BY username) AS members
		FROM teams ORDER BY key`)
	teams := make([]assignment.Team, len(rows))
	for i, row := range rows {
		teams[i] = assignment.Team{Key: row.Key, Title: row.Title, Members: row.Members}
	}
	return teams, wrap("list teams", err)
}

// LookUpTeams tells which of keys are teams, and which were until deleted.
func (s *Store) LookUpTeams(ctx context.Context, keys []string) (assignment.Teams, error) {
	var row struct {
		Existing Strings `db:"existing"`
		Deleted  Strings `db:"deleted"`
	}
	// All deleted keys, since a replay can come across any of them.
	err := s.lazy.GetContext(ctx, &row, `
		SELECT ARRAY(SELECT key FROM teams WHERE key = ANY($1)) AS existing,
		       ARRAY(SELECT key FROM deleted_teams) AS deleted`, Strings(keys))
	return assignment.Teams{Existing: setOf(row.Existing), Deleted: setOf(row.Deleted)}, wrap("look up teams", err)
}

// putTeam makes the team exist with this title and exactly these members.
func putTeam(ctx context.Context, tx *sqlx.Tx, team assignment.Team) error {
	_, err := tx.ExecContext(ctx, `
		WITH team AS (
			INSERT INTO teams (key, title) VALUES ($1, $2) ON CONFLICT (key) DO UPDATE SET title = excluded.title
		), revived AS (
			DELETE FROM deleted_teams WHERE key = $1
		), gone AS (
			DELETE FROM members WHERE team_key = $1 AND username <> ALL($3)
		)
		INSERT INTO members (team_key, username) SELECT $1, unnest($3::text[]) ON CONFLICT DO NOTHING`,
		team.Key, team.Title, Strings(team.Members))
	return err
}

func setOf(keys []string) map[string]bool {
	set := make(map[string]bool, len(keys))
	for _, key := range keys {
		set[key] = true
	}
	return set
}
