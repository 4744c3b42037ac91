package store

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
)

// CreateTeam adds a team, or returns ErrExists.
func (s *Store) CreateTeam(ctx context.Context, team assignment.Team, actor string) error {
	return s.edit(ctx, ResourceTeam, team.Key, actor, func(e editor) error {
		err := changed(ctx, e.tx, ErrExists, `INSERT INTO teams (key, title) VALUES ($1, $2) ON CONFLICT DO NOTHING`, team.Key, team.Title)
		if err != nil {
			return err
		}
		team, diff := mergeTeam(assignment.Team{}, team, false)
		return e.putTeam(ctx, team, diff)
	})
}

// RenameTeam gives a team a title, or returns ErrNotFound.
func (s *Store) RenameTeam(ctx context.Context, key, title, actor string) error {
	return s.edit(ctx, ResourceTeam, key, actor, func(e editor) error {
		var old string
		if err := e.tx.GetContext(ctx, &old, `SELECT title FROM teams WHERE key = $1 FOR NO KEY UPDATE`, key); err != nil || old == title {
			return err
		}
		if _, err := e.tx.ExecContext(ctx, `UPDATE teams SET title = $2 WHERE key = $1`, key, title); err != nil {
			return err
		}
		return e.record(ctx, EditChanged, title)
	})
}

// AddMember returns ErrNotFound for an unknown team and ErrExists for a member.
func (s *Store) AddMember(ctx context.Context, key, username, actor string) error {
	return s.edit(ctx, ResourceTeam, key, actor, func(e editor) error {
		if err := e.tx.GetContext(ctx, &key, `SELECT key FROM teams WHERE key = $1 FOR KEY SHARE`, key); err != nil {
			return err
		}
		err := changed(ctx, e.tx, ErrExists, `INSERT INTO members (team_key, username) VALUES ($1, $2) ON CONFLICT DO NOTHING`, key, username)
		if err != nil {
			return err
		}
		return e.record(ctx, EditMemberAdded, username)
	})
}

// RemoveMember returns ErrNotFound for somebody who is no member.
func (s *Store) RemoveMember(ctx context.Context, key, username, actor string) error {
	return s.edit(ctx, ResourceTeam, key, actor, func(e editor) error {
		if err := changed(ctx, e.tx, ErrNotFound, `DELETE FROM members WHERE team_key = $1 AND username = $2`, key, username); err != nil {
			return err
		}
		return e.record(ctx, EditMemberRemoved, username)
	})
}

// Import is a list of teams to store together or not at all.
type Import struct {
	// Teams with an empty title keep the one they have. New ones then get their key.
	// A distribution and capacities that are not listed are kept too.
	Teams []assignment.Team
	// Replace removes the members of these teams who are not listed.
	Replace bool
	// Preview stores nothing.
	Preview bool
	Actor   string
}

// TeamDiff is what an import does to one team.
type TeamDiff struct {
	Key, Title     string
	New, Renamed   bool
	Added, Removed []string
	// Distribution is set if it changes, and Capacities has a line for each that does.
	Distribution assignment.Distribution
	Capacities   []string
}

// ImportTeams returns what it changed, or in a preview would change.
func (s *Store) ImportTeams(ctx context.Context, in Import) (diffs []TeamDiff, err error) {
	err = inTx(ctx, s.db, func(tx *sqlx.Tx) error {
		if !in.Preview {
			// Others may read, but no edit can slip in between the comparison and the write.
			if _, err := tx.ExecContext(ctx, `LOCK TABLE teams, members IN SHARE ROW EXCLUSIVE MODE`); err != nil {
				return err
			}
		}
		stored, err := s.Teams(ctx)
		if err != nil {
			return err
		}
		byKey := make(map[string]assignment.Team, len(stored))
		for _, team := range stored {
			byKey[team.Key] = team
		}
		for _, listed := range in.Teams {
			team, diff := mergeTeam(byKey[listed.Key], listed, in.Replace)
			if !diff.New && !diff.Renamed && diff.Distribution == "" && len(diff.Added)+len(diff.Removed)+len(diff.Capacities) == 0 {
				continue
			}
			if diffs = append(diffs, diff); in.Preview {
				continue
			}
			if err := (editor{tx, ResourceTeam, team.Key, in.Actor}).putTeam(ctx, team, diff); err != nil {
				return err
			}
		}
		return nil
	})
	return diffs, wrap("import teams", err)
}

// mergeTeam takes a zero team for one that is not stored.
func mergeTeam(stored, listed assignment.Team, replace bool) (assignment.Team, TeamDiff) {
	team := stored
	team.Key, team.Title = listed.Key, cmp.Or(listed.Title, stored.Title, listed.Key)
	diff := TeamDiff{Key: team.Key, Title: team.Title, New: stored.Key == "", Added: without(listed.Members, stored.Members)}
	diff.Renamed = !diff.New && team.Title != stored.Title
	if replace {
		diff.Removed = without(stored.Members, listed.Members)
	}
	team.Members = append(without(stored.Members, diff.Removed), diff.Added...)
	if listed.Distribution != "" && listed.Distribution != stored.Distribution.OrNone() {
		team.Distribution, diff.Distribution = listed.Distribution, listed.Distribution
	}
	team.Capacities = make(map[string]int)
	maps.Copy(team.Capacities, stored.Capacities)
	for _, member := range slices.Sorted(maps.Keys(listed.Capacities)) {
		capacity := listed.Capacities[member]
		if old, had := stored.Capacities[member]; !had || old != capacity {
			team.Capacities[member], diff.Capacities = capacity, append(diff.Capacities, describeCapacity(member, &capacity))
		}
	}
	return team, diff
}

func without(names, others []string) []string {
	set := setOf(others)
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return set[name] })
}

func (e editor) putTeam(ctx context.Context, team assignment.Team, diff TeamDiff) error {
	err := putTeam(ctx, e.tx, team)
	switch {
	case err != nil:
	case diff.New:
		err = e.record(ctx, EditCreated, diff.Title)
	case diff.Renamed:
		err = e.record(ctx, EditChanged, diff.Title)
	}
	if err == nil && diff.Distribution != "" {
		err = e.record(ctx, EditDistributionSet, string(diff.Distribution))
	}
	if err != nil {
		return err
	}
	return cmp.Or(e.record(ctx, EditMemberAdded, diff.Added...), e.record(ctx, EditMemberRemoved, diff.Removed...),
		e.record(ctx, EditCapacitySet, diff.Capacities...))
}
