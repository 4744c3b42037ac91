package config

import (
	"cmp"
	"fmt"
	"strings"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/textfile"
	"teamsync/internal/files/teamfile"
	"teamsync/internal/work/calendar"
)

// readTeams reads every *.team.json below dir.
func readTeams(dir string, encoding textfile.Encoding, warnings *[]string) ([]assignment.Team, error) {
	all, err := readKind(dir, encoding, teams, warnings)
	if err != nil {
		return nil, err
	}
	if err := assignment.ValidateTogether(all, nil); err != nil {
		return nil, fmt.Errorf("the team files in %s: %w", dir, err)
	}
	for _, team := range all {
		if gap := calendar.GapIn(team.Calendar); gap != "" {
			*warnings = append(*warnings, fmt.Sprintf("team %s: %s", team.Key, gap))
		}
	}
	return all, nil
}

var teams = kind[assignment.Team]{
	suffix: ".team.json",
	fields: strings.Fields("key title users groups membersFrom distribution capacities leads calendar escalations"),
	read: func(e textfile.Element) (string, assignment.Team, error) {
		var file teamfile.Entry
		if err := e.Decode(&file); err != nil {
			return "", assignment.Team{}, err
		}
		team := assignment.Team{Key: file.Key, Title: strings.TrimSpace(file.Title), Members: lists.Map(file.Users, strings.TrimSpace)}
		if err := cmp.Or(team.Validate(), file.AddTo(&team), file.Apply(&team)); err != nil {
			return "", team, e.Locate(err)
		}
		if err := file.GiveFrom(e, &team); err != nil {
			return "", team, err
		}
		// Reordering a file is then no change that would undo later edits.
		team.Members = lists.SortedSet(team.Members)
		return team.Key, team, nil
	},
}
