package teamfile

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"teamsync/assignment"
	"teamsync/internal/base/table"
)

var format = table.Format{
	Columns: map[string][]string{
		"key":   {"teamkey", "key", "teamid", "team"},
		"title": {"teamtitle", "teamname", "title"},
		// username has one, and users a list of them.
		"username": {"username", "user", "member", "userid", "login"},
		"users":    {"usernames", "users", "members"},
		// Not "group", which in a list from HR means something else.
		"groups":      {"groups", "candidategroups", "candidategroup"},
		"membersFrom": {"membersfrom"},
		// Not "lead", which may hold a yes or a full name.
		"leads": {"leads", "teamleads"},
	},
	Required: []string{"key"},
	OneOf:    []string{"title", "username", "users", "groups", "membersFrom", "leads"},
}

func (c *collector) readCSV(text io.Reader) {
	for row, err := range format.Rows(text) {
		if err == nil {
			err = row.Locate(c.addRow(row))
		}
		if !c.note(err) {
			return
		}
	}
}

func (c *collector) addRow(row table.Row) error {
	list := func(column string, split func(string) []string) []string {
		if !row.Has(column) {
			return nil
		}
		names := split(row.Cell(column))
		if column != "users" { // add counts those
			c.names += len(names)
		}
		return names
	}
	members := list("users", usernames)
	if member := row.Cell("username"); member != "" {
		members = append(members, member)
	}
	team, err := c.add(row.Cell("key"), row.Cell("title"), members)
	if err != nil {
		return err
	}
	return cmp.Or(Groups{list("groups", Lines), list("membersFrom", Lines)}.AddTo(team), addNames(&team.Leads, "leads", list("leads", usernames)))
}

// usernames returns those in a cell that may have several, and never nil.
func usernames(cell string) []string {
	return Lines(strings.Map(func(r rune) rune {
		if strings.ContainsRune(table.Separators, r) {
			return '\n'
		}
		return r
	}, cell))
}

// WriteCSV writes a row for each member, group and lead, and one for each team that has
// none. The columns for groups and for leads are there only if some team has any.
func WriteCSV(out io.Writer, teams []assignment.Team) error {
	header := []string{"key", "title", "username"}
	if slices.ContainsFunc(teams, func(t assignment.Team) bool { return len(t.Groups)+len(t.MembersFrom) > 0 }) {
		header = append(header, "groups", "membersFrom")
	}
	if slices.ContainsFunc(teams, func(t assignment.Team) bool { return len(t.Leads) > 0 }) {
		header = append(header, "leads")
	}
	rows := [][]string{header}
	for _, team := range teams {
		if i := slices.IndexFunc(team.Leads, func(lead string) bool { return strings.ContainsAny(lead, table.Separators) }); i >= 0 {
			return fmt.Errorf("in CSV, the lead %q of team %s would be read as several people: export JSON", team.Leads[i], team.Key)
		}
		if len(team.Members)+len(team.Groups)+len(team.MembersFrom)+len(team.Leads) == 0 {
			team.Members = []string{""}
		}
		names := map[string][]string{"username": team.Members, "groups": team.Groups, "membersFrom": team.MembersFrom, "leads": team.Leads}
		for i, column := range header {
			for _, name := range names[column] {
				row := make([]string, len(header))
				row[0], row[1], row[i] = team.Key, team.Title, name
				rows = append(rows, row)
			}
		}
	}
	return table.Write(out, rows)
}
