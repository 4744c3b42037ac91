// Package teamfile reads and writes teams as JSON and as CSV.
package teamfile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/textfile"
)

// One transaction stores a whole file, and the service keeps all teams in memory.
const (
	maxTeams = 10_000
	maxNames = 250_000
)

var errTooMany = fmt.Errorf("the file has more than the limit of %d teams, or of %d names in them", maxTeams, maxNames)

// Read returns the teams in a file's decoded text, in order of appearance. The
// text tells the format. A title may be empty. Its error names the bad rows.
func Read(text *bufio.Reader) ([]assignment.Team, error) {
	c := collector{places: make(map[string]int)}
	isJSON, err := textfile.IsJSON(text)
	if err != nil {
		return nil, err
	}
	if isJSON {
		c.readJSON(text)
	} else {
		c.readCSV(text)
	}
	if len(c.problems) > 0 {
		return nil, errors.Join(c.problems...)
	}
	for i, team := range c.teams {
		c.teams[i].Members = lists.SortedSet(team.Members)
	}
	return c.teams, nil
}

// collector gathers teams from rows, of which each team may have many.
type collector struct {
	teams  []assignment.Team
	places map[string]int
	// names counts those of people and groups.
	names    int
	problems textfile.Problems
}

// note takes what is wrong with a row, or nil, and reports whether to read on.
func (c *collector) note(problem error) bool {
	if len(c.teams) > maxTeams || c.names > maxNames {
		c.problems = append(c.problems, errTooMany)
		return false
	}
	return problem == nil || c.problems.Add(problem)
}

// add returns the team, for the rest of the row.
func (c *collector) add(key, title string, members []string) (*assignment.Team, error) {
	key, title = strings.TrimSpace(key), strings.TrimSpace(title)
	if err := assignment.ValidateTeamKey("key", key); err != nil {
		return nil, err
	}
	if _, seen := c.places[key]; !seen {
		c.places[key], c.teams = len(c.teams), append(c.teams, assignment.Team{Key: key})
	}
	team := &c.teams[c.places[key]]
	if title != "" {
		if err := assignment.ValidateName("title", title); err != nil {
			return nil, err
		}
		if team.Title != "" && team.Title != title {
			return nil, fmt.Errorf("team %s has the title %q here, but %q further up", key, title, team.Title)
		}
		team.Title = title
	}
	c.names += len(members)
	for _, member := range members {
		member = strings.TrimSpace(member)
		if err := assignment.ValidateName("username", member); err != nil {
			return nil, err
		}
		team.Members = append(team.Members, member)
	}
	return team, nil
}

// Entry is one team in a *.team.json file.
type Entry struct {
	Key   string   `json:"key"`
	Title string   `json:"title"`
	Users []string `json:"users"`
	Groups
	Sharing
	Oversight
}

func (c *collector) readJSON(text *bufio.Reader) {
	for element, problem := range textfile.EachElement(text) {
		var team Entry
		if problem == nil {
			problem = element.Decode(&team)
		}
		if problem == nil {
			problem = c.addJSON(element, team)
		}
		if !c.note(problem) {
			return
		}
	}
}

func (c *collector) addJSON(element textfile.Element, entry Entry) error {
	team, err := c.add(entry.Key, entry.Title, entry.Users)
	if err != nil {
		return element.Locate(err)
	}
	c.names += len(entry.Candidate) + len(entry.MembersFrom) + len(entry.Leads) + len(entry.Capacities)
	return cmp.Or(element.Locate(cmp.Or(entry.AddTo(team), entry.Apply(team))), entry.GiveFrom(element, team))
}

// WriteJSON writes what also serves as a *.team.json file.
func WriteJSON(out io.Writer, teams []assignment.Team) error {
	entries := make([]Entry, len(teams))
	for i, team := range teams {
		entries[i] = Entry{
			team.Key, team.Title, append([]string{}, team.Members...), Groups{team.Groups, team.MembersFrom}, sharingOf(team), OversightOf(team),
		}
	}
	return textfile.WriteJSON(out, entries)
}
