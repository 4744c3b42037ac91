package store

import (
	"context"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/teampatch"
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

// ImportTeams returns what it changed, or in a preview would change.
func (s *Store) ImportTeams(ctx context.Context, in Import) (diffs []TeamDiff, err error) {
	patches := lists.Map(in.Teams, func(team assignment.Team) teampatch.Patch {
		return teampatch.Patch{Team: team, Replace: in.Replace, OnlyMembers: in.Replace}
	})
	err = database.InTx(ctx, s.db, func(tx *sqlx.Tx) error {
		changes, err := patching{patches: patches, actor: in.Actor, preview: in.Preview}.in(ctx, tx)
		for _, c := range changes {
			diffs = append(diffs, TeamDiff{
				Key: c.After.Key, Title: c.After.Title, New: c.New, Renamed: c.Renamed, Added: c.Added, Removed: c.Removed,
				Distribution: c.Distribution, Capacities: describeCapacities(c.Capacities), Groups: c.Groups, MembersFrom: c.MembersFrom,
				Oversight: Oversight{c.Leads, c.Calendar, c.Escalations},
			})
		}
		return err
	})
	return diffs, wrap("import teams", err)
}
