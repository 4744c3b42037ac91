package store

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
)

// Import is a list of teams to store together or not at all.
type Import struct {
	// Teams with an empty title keep the one they have. New ones then get their key.
	// A distribution, capacities, a calendar and escalations that are not listed are kept too.
	Teams []assignment.Team
	// Replace removes what these teams do not list: members other than the directory's,
	// and their Groups, MembersFrom and Leads unless those are nil. Even without it, a group
	// leaves one of these teams for another that lists it.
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
	// Groups and MembersFrom are the whole new lists, or nil if they stay as they are.
	Groups, MembersFrom []string
	// Oversight has the parts that change.
	Oversight
}

func (d TeamDiff) empty() bool {
	return !d.New && !d.Renamed && d.Distribution == "" && d.Groups == nil && d.MembersFrom == nil && d.Oversight.empty() &&
		len(d.Added)+len(d.Removed)+len(d.Capacities) == 0
}

// ImportTeams returns what it changed, or in a preview would change.
func (s *Store) ImportTeams(ctx context.Context, in Import) (diffs []TeamDiff, err error) {
	err = inTx(ctx, s.db, func(tx *sqlx.Tx) error {
		read := readStoredTeams
		if !in.Preview {
			read = lockTeamsAndMembers
		}
		stored, err := read(ctx, tx)
		if err != nil {
			return err
		}
		var teams []assignment.Team
		teams, diffs, err = stored.merge(in.Teams, in.Replace)
		if err != nil || in.Preview {
			return err
		}
		for i, team := range teams {
			if err := (editor{tx, ResourceTeam, team.Key, in.Actor}).putTeam(ctx, team, diffs[i]); err != nil {
				return err
			}
		}
		return nil
	})
	return diffs, wrap("import teams", err)
}

// storedTeams are by key, and have only their listed members.
type storedTeams map[string]assignment.Team

func readStoredTeams(ctx context.Context, tx *sqlx.Tx) (storedTeams, error) {
	teams, err := readTeams(ctx, tx, `listed`)
	stored := make(storedTeams, len(teams))
	for _, team := range teams {
		stored[team.Key] = team
	}
	return stored, err
}

// lockTeamsAndMembers lets others read, but no edit slip in between a comparison and its write.
func lockTeamsAndMembers(ctx context.Context, tx *sqlx.Tx) (storedTeams, error) {
	if _, err := tx.ExecContext(ctx, lockTeamNames+`; LOCK TABLE teams, members IN SHARE ROW EXCLUSIVE MODE`); err != nil {
		return nil, err
	}
	return readStoredTeams(ctx, tx)
}

// merge returns the teams that the listed ones change, as they will be, and how.
func (stored storedTeams) merge(listed []assignment.Team, replace bool) (teams []assignment.Team, diffs []TeamDiff, err error) {
	moved := groupsOf(listed)
	for _, l := range listed {
		team, diff := mergeTeam(stored[l.Key], l, replace)
		team.Groups, diff.Groups = mergeGroups(team.Groups, l.Groups, moved, replace)
		team.MembersFrom, diff.MembersFrom = mergeGroups(team.MembersFrom, l.MembersFrom, nil, replace)
		diff.Oversight = mergeOversight(&team, l, replace)
		if !diff.empty() {
			teams, diffs = append(teams, team), append(diffs, diff)
		}
	}
	return teams, diffs, stored.admit(teams)
}

// admit returns an *assignment.FieldError if storing the teams would make two clash,
// or have a step lead nowhere.
func (stored storedTeams) admit(teams []assignment.Team) error {
	others := maps.Clone(stored)
	for _, team := range teams {
		delete(others, team.Key)
	}
	return cmp.Or(assignment.ValidateTogether(teams, slices.Collect(maps.Values(others))), stored.admitSteps(teams))
}

// mergeTeam takes a zero team for one that is not stored.
func mergeTeam(stored, listed assignment.Team, replace bool) (assignment.Team, TeamDiff) {
	team := stored
	team.Key, team.Title = listed.Key, cmp.Or(listed.Title, stored.Title, listed.Key)
	diff := TeamDiff{Key: team.Key, Title: team.Title, New: stored.Key == "", Added: lists.Without(listed.Members, stored.Members)}
	diff.Renamed = !diff.New && team.Title != stored.Title
	if replace {
		diff.Removed = lists.Without(stored.Members, listed.Members)
	}
	team.Members = append(lists.Without(stored.Members, diff.Removed), diff.Added...)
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
	for _, member := range diff.Removed {
		if _, named := listed.Capacities[member]; !named {
			delete(team.Capacities, member)
		}
	}
	return team, diff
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
	return cmp.Or(e.recordGroups(ctx, diff), e.record(ctx, EditMemberAdded, diff.Added...), e.record(ctx, EditMemberRemoved, diff.Removed...),
		e.record(ctx, EditCapacitySet, diff.Capacities...), e.recordOversight(ctx, diff.Oversight))
}
