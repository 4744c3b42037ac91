package store

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strconv"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/database"
	"teamsync/internal/base/english"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/teampatch"
)

// patching is the one way by which people and files change teams.
type patching struct {
	patches []teampatch.Patch
	// check, if set, may refuse for what the first patch's team is like.
	check func(teampatch.Stored) error
	actor string
	// preview stores nothing.
	preview bool
}

// in returns what changes.
func (p patching) in(ctx context.Context, tx *sqlx.Tx) ([]teampatch.Change, error) {
	if _, err := tx.ExecContext(ctx, teampatch.Lock); err != nil || len(p.patches) == 0 {
		return nil, err
	}
	teams, err := readTeams(ctx, tx, `listed`, lists.Map(p.patches, func(patch teampatch.Patch) string { return patch.Key }))
	stored := make(map[string]teampatch.Stored, len(teams))
	for _, team := range teams {
		stored[team.Key] = team
	}
	if err == nil && p.check != nil {
		err = p.check(stored[p.patches[0].Key])
	}
	if err != nil {
		return nil, err
	}
	changes, err := teampatch.MergeAll(stored, p.patches)
	if err != nil || p.preview {
		return changes, err
	}
	for _, c := range changes {
		err := putChange(ctx, tx, c)
		if err == nil {
			err = editor{tx, ResourceTeam, c.After.Key, p.actor}.recordChange(ctx, c)
		}
		if err != nil {
			return nil, err
		}
	}
	return changes, nil
}

// putChange touches only the members that it names. One who leaves the list stays a member if the
// directory brings them in. The team's row comes first, as it does for a reading of the directory.
func putChange(ctx context.Context, tx *sqlx.Tx, c teampatch.Change) error {
	team := c.After
	_, err := tx.ExecContext(ctx, `
		WITH revived AS (DELETE FROM deleted_teams WHERE key = $1)
		INSERT INTO teams (key, title, distribution, groups, members_from, leads, calendar, escalations)
		VALUES ($1, $2, replace($3, 'none', ''), $4, $5, $6, nullif($7::jsonb, '{}'), $8)
		ON CONFLICT (key) DO UPDATE SET title = $2, distribution = excluded.distribution, groups = $4, members_from = $5,
			leads = $6, calendar = excluded.calendar, escalations = $8`,
		team.Key, team.Title, team.Distribution, Strings(team.Groups), Strings(team.MembersFrom), Strings(team.Leads),
		database.AsJSON(cmp.Or(team.Calendar, &assignment.Calendar{})), database.AsJSON(team.Escalations))
	if err == nil && len(c.Added)+len(c.Removed) > 0 {
		_, err = tx.ExecContext(ctx, `
			WITH gone AS (DELETE FROM members WHERE team_key = $1 AND username = ANY($3) AND from_groups = '{}'),
			     unlisted AS (UPDATE members SET listed = false WHERE team_key = $1 AND username = ANY($3) AND from_groups <> '{}')
			INSERT INTO members (team_key, username) SELECT DISTINCT $1, unnest($2::text[])
			ON CONFLICT (team_key, username) DO UPDATE SET listed = true`, team.Key, Strings(c.Added), Strings(c.Removed))
	}
	if err == nil && len(c.Capacities) > 0 {
		_, err = tx.ExecContext(ctx, `
			WITH present AS (UPDATE members SET capacity = ($2::jsonb->>username)::int WHERE team_key = $1 AND $2 ? username RETURNING username),
			     lifted AS (DELETE FROM awaited_capacities WHERE team_key = $1 AND $2->username = 'null')
			INSERT INTO awaited_capacities SELECT $1, key, value::int FROM jsonb_each_text($2) WHERE value IS NOT NULL AND key NOT IN (TABLE present)
			ON CONFLICT (team_key, username) DO UPDATE SET capacity = excluded.capacity`, team.Key, database.AsJSON(c.Capacities))
	}
	return err
}

func (e editor) recordChange(ctx context.Context, c teampatch.Change) (err error) {
	record := func(happened bool, action EditAction, details ...string) {
		if happened && err == nil {
			err = e.record(ctx, action, details...)
		}
	}
	record(c.New, EditCreated, c.After.Title)
	record(c.Renamed, EditChanged, c.After.Title)
	record(c.Distribution != "", EditDistributionSet, string(c.Distribution))
	record(c.Groups != nil, EditGroupsSet, english.Quoted(c.Groups))
	record(c.MembersFrom != nil, EditMembersFromSet, english.Quoted(c.MembersFrom))
	record(true, EditMemberAdded, c.Added...)
	record(true, EditMemberRemoved, c.Removed...)
	record(true, EditCapacitySet, describeCapacities(c.Capacities)...)
	record(c.Leads != nil, EditLeadsSet, english.Quoted(c.Leads))
	record(c.Calendar != nil, EditCalendarSet, teampatch.Text(c.Calendar))
	record(c.Escalations != nil, EditEscalationsSet, teampatch.Text(c.Escalations))
	return err
}

func describeCapacities(capacities map[string]*int) (lines []string) {
	for _, username := range slices.Sorted(maps.Keys(capacities)) {
		limit := "no limit"
		if capacity := capacities[username]; capacity != nil {
			limit = strconv.Itoa(*capacity)
		}
		lines = append(lines, username+": "+limit)
	}
	return lines
}
