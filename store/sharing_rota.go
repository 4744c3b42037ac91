package store

import (
	"context"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"
)

// Rotas returns the rotas of those of the teams that share out tasks, as they are
// at a time and by key. Their turns come from Round.ReadTurns.
func (s *Store) Rotas(ctx context.Context, teams []string, at time.Time) (map[string]*assignment.Rota, error) {
	// A substitute who is a member has their own capacity and this team's
	// absences. One from outside has the seat's capacity and any team's absences.
	// An end is spelled out, since Postgres's JSON can hold years that Go's refuses.
	return queryJSON[map[string]*assignment.Rota](ctx, s.lazy, "read rotas", `
		WITH absent AS (SELECT * FROM absences WHERE starts_at <= $2 AND $2 < ends_at)
		SELECT jsonb_object_agg(key, jsonb_build_object('team', key, 'distribution', distribution, 'seats', (
			SELECT jsonb_agg(jsonb_build_object(
				'member', spelled(m.username),
				'absentUntil', CASE WHEN a.id IS NOT NULL THEN
				               to_char(least(a.ends_at AT TIME ZONE 'UTC', '9999-12-31 23:59:59'), 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"') END,
				'taker', CASE WHEN a.id IS NULL THEN spelled(m.username)
				              WHEN NOT EXISTS (SELECT FROM absent WHERE folded(username) = folded(a.substitute) AND (team_key = key OR sub IS NULL))
				              THEN spelled(a.substitute) END,
				'capacity', CASE WHEN sub IS NULL THEN m.capacity ELSE sub.capacity END))
			FROM (SELECT DISTINCT ON (folded(username)) * FROM members WHERE team_key = key ORDER BY folded(username), capacity) m
			LEFT JOIN LATERAL (SELECT * FROM absent WHERE team_key = key AND folded(username) = folded(m.username) ORDER BY id DESC LIMIT 1) a ON true
			LEFT JOIN members sub ON sub.team_key = key AND sub.username = a.substitute)))
		FROM teams WHERE key = ANY($1) AND distribution <> ''`, Strings(teams), at)
}

// ReadTurns fills in the last turn of each seat. A share counts if it was
// written or is on its way.
func (r Round) ReadTurns(ctx context.Context, rota *assignment.Rota) error {
	members := lists.Map(rota.Seats, func(seat assignment.Seat) string { return seat.Member })
	turns, err := database.Rows[int64](ctx, r.tx, "read turns", `
		SELECT coalesce((
			SELECT turn FROM shares s WHERE team = $1 AND seat = m.username
			  AND ((SELECT true FROM queue WHERE task_id = s.task_id) OR `+shareWritten+`)
			ORDER BY turn DESC LIMIT 1), 0)
		FROM unnest($2::text[]) WITH ORDINALITY m(username, n) ORDER BY n`, rota.Team, Strings(members))
	for i, turn := range turns {
		rota.Seats[i].LastTurn = turn
	}
	return err
}
