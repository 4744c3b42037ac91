// Package teamfile reads and writes teams as JSON and as CSV.
package teamfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/textfile"
)

// maxProblems is how many bad rows one error names.
const maxProblems = 20

// Read returns the teams in a file's decoded text, in order of appearance. The
// text tells the format. A title may be empty. Its error names every bad row.
func Read(text []byte) ([]assignment.Team, error) {
	c := collector{places: make(map[string]int)}
	var err error
	switch start := bytes.TrimSpace(text); {
	case len(start) == 0:
		return nil, errors.New("the file is empty")
	case start[0] == '[' || start[0] == '{':
		err = c.readJSON(text)
	default:
		c.readCSV(string(text))
	}
	if more := len(c.problems) - maxProblems; more > 0 {
		c.problems = append(c.problems[:maxProblems], fmt.Errorf("and %d more", more))
	}
	if err := errors.Join(append(c.problems, err)...); err != nil {
		return nil, err
	}
	for i, team := range c.teams {
		c.teams[i].Members = lists.SortedSet(team.Members)
	}
	return c.teams, nil
}

// collector gathers teams from rows, of which each team may have many.
type collector struct {
	teams    []assignment.Team
	places   map[string]int
	problems []error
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

func (c *collector) readJSON(text []byte) error {
	elements, _, err := textfile.Elements(text)
	for _, element := range elements {
		var team Entry
		problem := element.Decode(&team)
		if problem == nil {
			problem = c.addJSON(element, team)
		}
		if problem != nil {
			c.problems = append(c.problems, problem)
		}
	}
	return err
}

func (c *collector) addJSON(element textfile.Element, entry Entry) error {
	team, err := c.add(entry.Key, entry.Title, entry.Users)
	if err != nil {
		return element.Locate(err)
	}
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
