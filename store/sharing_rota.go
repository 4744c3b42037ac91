package store

import (
	"context"
	"slices"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/roster"
)

// Rotas returns the rotas of those of the teams that share out tasks, as they are
// at a time and by key. Their turns come from Round.ReadTurns.
func (s *Store) Rotas(ctx context.Context, teams []string, at time.Time) (map[string]*assignment.Rota, error) {
	read, err := queryJSON[struct {
		Rotas  map[string]*assignment.Rota
		Roster roster.Roster
	}](ctx, s.lazy, "read rotas", `
		SELECT jsonb_build_object(
			'roster', `+roster.Query(`SELECT username FROM members WHERE team_key = ANY($1)`, `$2`)+`,
			'rotas', coalesce(jsonb_object_agg(key, jsonb_build_object('team', key, 'distribution', distribution, 'seats', (
				SELECT jsonb_agg(jsonb_build_object('member', spelled(username), 'capacity', capacity))
				FROM (SELECT DISTINCT ON (folded(username)) * FROM members WHERE team_key = key ORDER BY folded(username), capacity) m))), '{}'))
		FROM teams WHERE key = ANY($1) AND distribution <> ''`, Strings(teams), at)
	for _, rota := range read.Rotas {
		fillSeats(rota, read.Roster)
	}
	return read.Rotas, err
}

// fillSeats says who takes each seat's tasks. A substitute who is a member has their own
// capacity, and one from outside has the seat's.
func fillSeats(rota *assignment.Rota, people roster.Roster) {
	members := slices.Clone(rota.Seats)
	for i := range rota.Seats {
		seat := &rota.Seats[i]
		switch p := people.Of(seat.Member, rota.Team); {
		case p.Away():
			seat.AbsentUntil, seat.Taker = p.Until, p.StandIn
			if own := slices.IndexFunc(members, func(s assignment.Seat) bool { return s.Member == p.StandIn }); own >= 0 {
				seat.Capacity = members[own].Capacity
			}
		case !p.Gone:
			seat.Taker = seat.Member
		}
	}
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
