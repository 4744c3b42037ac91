package store

import (
	"context"
	"slices"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/english"
)

// SetGroups replaces a team's groups and its membersFrom, each unless it is nil. It
// returns ErrNotFound, or an *assignment.FieldError for a group of another team.
func (s *Store) SetGroups(ctx context.Context, key string, groups, membersFrom []string, actor string) error {
	return s.edit(ctx, ResourceTeam, key, actor, func(e editor) error {
		stored, err := lockTeams(ctx, e.tx)
		if err != nil {
			return err
		}
		if stored[key].Key == "" {
			return ErrNotFound
		}
		team, diff := stored[key], TeamDiff{}
		team.Groups, diff.Groups = mergeGroups(team.Groups, groups, nil, true)
		team.MembersFrom, diff.MembersFrom = mergeGroups(team.MembersFrom, membersFrom, nil, true)
		if err := stored.admit([]assignment.Team{team}); err != nil {
			return err
		}
		err = changed(ctx, e.tx, ErrNotFound, `UPDATE teams SET groups = $2, members_from = $3 WHERE key = $1`,
			key, Strings(team.Groups), Strings(team.MembersFrom))
		if err != nil {
			return err
		}
		return e.recordGroups(ctx, diff)
	})
}

func (e editor) recordGroups(ctx context.Context, diff TeamDiff) error {
	if diff.Groups != nil {
		if err := e.record(ctx, EditGroupsSet, english.Quoted(diff.Groups)); err != nil {
			return err
		}
	}
	if diff.MembersFrom == nil {
		return nil
	}
	return e.record(ctx, EditMembersFromSet, english.Quoted(diff.MembersFrom))
}

// lockTeamNames keeps others from taking a key or a group until the transaction ends.
// The lock has the table's id.
const lockTeamNames = `SELECT pg_advisory_xact_lock('teams'::regclass::oid::bigint)`

// lockTeams returns the stored teams, under lockTeamNames.
func lockTeams(ctx context.Context, tx *sqlx.Tx) (storedTeams, error) {
	if _, err := tx.ExecContext(ctx, lockTeamNames); err != nil {
		return nil, err
	}
	return readStoredTeams(ctx, tx)
}

// groupsOf has the groups that any of the teams names.
func groupsOf(teams []assignment.Team) map[string]bool {
	var groups []string
	for _, team := range teams {
		groups = append(groups, team.Groups...)
	}
	return setOf(groups)
}

// mergeGroups returns the groups that a team gets from a list, and again as news
// if they differ from those it had. It loses those that moved, unless they are listed.
func mergeGroups(had, listed []string, moved map[string]bool, replace bool) (groups, news []string) {
	groups = append([]string{}, listed...)
	if !replace || listed == nil {
		groups = append(groups, slices.DeleteFunc(slices.Clone(had), func(group string) bool { return moved[group] })...)
	}
	slices.Sort(groups)
	groups = slices.Compact(groups)
	if slices.Equal(groups, had) {
		return groups, nil
	}
	return groups, groups
}
