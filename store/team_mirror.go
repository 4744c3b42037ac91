package store

import (
	"context"
	"time"

	"teamsync/internal/base/database"
)

// MirroredTeam is a team as it was when its group in the engine was last seen to.
type MirroredTeam struct {
	Key     string  `db:"key"     json:"key"`
	Title   string  `db:"title"   json:"title"`
	Members Strings `db:"members" json:"-"`
	// Owned says that we created the group, or were about to.
	Owned bool `db:"owned" json:"-"`
	// UnknownMembers are not users of the engine.
	UnknownMembers Strings `db:"unknown_members" json:"unknownMembers"`
	// Problem is why the team's group is missing, or differs from the team.
	Problem string `db:"problem" json:"problem,omitempty"`
}

// MirrorPass is how the mirror's last look at the engine went.
type MirrorPass struct {
	// CheckedAt is set by the store, and zero before the first pass.
	CheckedAt time.Time `db:"checked_at" json:"checkedAt,omitzero"`
	// Problem is what keeps the groups from following the teams.
	Problem string `db:"problem" json:"problem,omitempty"`
	// FilterID is the Tasklist filter, if there is one.
	FilterID      string `db:"filter_id" json:"filterId,omitempty"`
	FilterProblem string `db:"filter_problem" json:"filterProblem,omitempty"`
}

// TeamsChecksum changes with any team's key, title or members. It is cheap
// enough to ask every second, and spares the writers from telling anybody.
func (s *Store) TeamsChecksum(ctx context.Context) (sum string, err error) {
	err = s.lazy.GetContext(ctx, &sum, `
		SELECT concat((SELECT sum(hashtextextended(key || ' ' || title, 0)) FROM teams), '/',
		              (SELECT sum(hashtextextended(team_key || ' ' || username, 0)) FROM members))`)
	return sum, wrap("check teams for changes", err)
}

// WithMirrorLock runs fn while no other replica does. Fn is not told if the lock is lost
// meanwhile, but the error says so afterwards.
func (s *Store) WithMirrorLock(ctx context.Context, fn func() error) error {
	return database.MirrorLock.Hold(ctx, s.db, func(context.Context) error { return fn() })
}

// MirroredTeams returns them all, by key.
func (s *Store) MirroredTeams(ctx context.Context) ([]MirroredTeam, error) {
	teams := []MirroredTeam{}
	err := s.db.SelectContext(ctx, &teams, `SELECT key, title, members, owned, unknown_members, problem FROM mirrored_teams ORDER BY key`)
	return teams, wrap("read mirrored teams", err)
}

// PutMirroredTeam stores a team durably.
func (s *Store) PutMirroredTeam(ctx context.Context, team MirroredTeam) error {
	_, err := s.db.NamedExecContext(ctx, `
		INSERT INTO mirrored_teams (key, title, members, owned, unknown_members, problem)
		VALUES (:key, :title, :members, :owned, :unknown_members, :problem)
		ON CONFLICT (key) DO UPDATE SET (title, members, owned, unknown_members, problem) =
			(excluded.title, excluded.members, excluded.owned, excluded.unknown_members, excluded.problem)`, team)
	return wrap("store mirrored team "+team.Key, err)
}

// ForgetMirroredTeam is for when the team and its group are both gone.
func (s *Store) ForgetMirroredTeam(ctx context.Context, key string) error {
	return database.Exec(ctx, s.db, "forget mirrored team "+key, `DELETE FROM mirrored_teams WHERE key = $1`, key)
}

// LastMirrorPass returns what PutMirrorPass stored, or zero.
func (s *Store) LastMirrorPass(ctx context.Context) (MirrorPass, error) {
	var passes []MirrorPass
	if err := s.db.SelectContext(ctx, &passes, `SELECT checked_at, problem, filter_id, filter_problem FROM mirror`); len(passes) == 0 {
		return MirrorPass{}, wrap("read the mirror's status", err)
	}
	return passes[0], nil
}

// PutMirrorPass records a pass that has just ended.
func (s *Store) PutMirrorPass(ctx context.Context, pass MirrorPass) error {
	return database.Exec(ctx, s.db, "store the mirror's status", `
		INSERT INTO mirror (checked_at, problem, filter_id, filter_problem) VALUES (now(), $1, $2, $3)
		ON CONFLICT (only_row) DO UPDATE SET checked_at = now(), problem = $1, filter_id = $2, filter_problem = $3`,
		pass.Problem, pass.FilterID, pass.FilterProblem)
}
