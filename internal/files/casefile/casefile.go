// Package casefile reads the cases to import, from CSV or JSON.
package casefile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"strings"

	"teamsync/assignment"
	"teamsync/internal/base/table"
	"teamsync/internal/base/textfile"
	"teamsync/store"
)

// MaxSize is the most bytes that a file may have. That is some millions of cases.
const MaxSize = 256 << 20

// maxProblems is how many bad rows one error names.
const maxProblems = 20

// Read returns the cases in a file's decoded text, each once, in order of appearance.
// The text tells the format. Its error names the bad rows.
func Read(text []byte, teams []assignment.Team) ([]store.ImportedCase, error) {
	c := collector{teams: make(map[string]bool), places: make(map[assignment.CaseRef]int)}
	for _, team := range teams {
		c.teams[team.Key] = true
	}
	rows := c.readCSV
	switch start := bytes.TrimSpace(text); {
	case len(start) == 0:
		return nil, errors.New("the file is empty")
	case start[0] == '[' || start[0] == '{':
		rows = c.readJSON
	}

	var problems []error
	for problem := range rows(text) {
		if problem == nil {
			continue
		}
		if len(problems) == maxProblems {
			problems = append(problems, errors.New("and more"))
			break
		}
		problems = append(problems, problem)
	}
	if len(problems) > 0 {
		return nil, errors.Join(problems...)
	}
	return c.cases, nil
}

type entry struct {
	CaseID        string            `json:"caseId"`
	DefinitionKey string            `json:"caseDefinitionKey"`
	TenantID      string            `json:"tenantId"`
	Assignee      textfile.Optional `json:"assignee"`
	Team          textfile.Optional `json:"team"`
}

// collector gathers cases. Its readers yield, for each row, what is wrong with it or nil.
type collector struct {
	teams  map[string]bool
	cases  []store.ImportedCase
	places map[assignment.CaseRef]int
}

func (c *collector) readJSON(text []byte) iter.Seq[error] {
	return func(yield func(error) bool) {
		elements, _, err := textfile.Elements(text)
		if !yield(err) {
			return
		}
		for _, element := range elements {
			var e entry
			err = element.Decode(&e)
			if err == nil {
				err = element.Locate(c.add(e))
			}
			if !yield(err) {
				return
			}
		}
	}
}

var format = table.Format{
	Columns: map[string][]string{
		"caseId":            {"caseid", "businesskey", "case", "id"},
		"caseDefinitionKey": {"casedefinitionkey", "casedefinition", "definitionkey", "definition"},
		"tenantId":          {"tenantid", "tenant"},
		"assignee":          {"assignee", "assigneeid"},
		"team":              {"teamkey", "assignedteamkey", "team", "assignedteam"},
	},
	Required: []string{"caseId", "caseDefinitionKey"},
	OneOf:    []string{"assignee", "team"},
}

// rounded is what a spreadsheet leaves of a long number.
var rounded = regexp.MustCompile(`^\d([.,]\d+)?E\+\d+$`)

func (c *collector) readCSV(text []byte) iter.Seq[error] {
	return func(yield func(error) bool) {
		for row, err := range format.Rows(string(text)) {
			if err == nil {
				err = row.Locate(c.addRow(row))
			}
			if !yield(err) {
				return
			}
		}
	}
}

func (c *collector) addRow(row table.Row) error {
	cell := func(column string) string {
		if text := row.Cell(column); text != "NULL" && text != `\N` { // as databases export no value
			return text
		}
		return ""
	}
	optional := func(column string) (o textfile.Optional) {
		if row.Has(column) {
			o.Value = new(cell(column))
		}
		return o
	}
	e := entry{cell("caseId"), cell("caseDefinitionKey"), cell("tenantId"), optional("assignee"), optional("team")}
	if rounded.MatchString(e.CaseID) {
		return fmt.Errorf("caseId %s is a number that a spreadsheet has rounded: format that column as text", e.CaseID)
	}
	return c.add(e)
}

func (c *collector) add(e entry) error {
	next := store.ImportedCase{
		CaseRef:       assignment.CaseRef{TenantID: strings.TrimSpace(e.TenantID), ID: strings.TrimSpace(e.CaseID)},
		DefinitionKey: strings.TrimSpace(e.DefinitionKey),
		Held:          assignment.Patch{Assignee: trimmed(e.Assignee), Team: trimmed(e.Team)},
	}
	held := next.Held.Apply(assignment.Values{})
	if err := cmp.Or(
		assignment.ValidateName("caseId", next.ID), assignment.ValidateName("caseDefinitionKey", next.DefinitionKey),
		validateOptional("tenantId", next.TenantID), validateOptional("assignee", held.Assignee),
	); err != nil {
		return err
	}
	if held.Team != "" && !c.teams[held.Team] {
		return fmt.Errorf("there is no team %.60q", held.Team)
	}

	i, seen := c.places[next.CaseRef]
	if !seen {
		c.places[next.CaseRef], c.cases = len(c.cases), append(c.cases, next)
	} else if first := c.cases[i]; first.DefinitionKey != next.DefinitionKey || first.Held.Apply(assignment.Values{}) != held {
		return fmt.Errorf("case %q has other values further up", next.ID)
	}
	return nil
}

func trimmed(o textfile.Optional) *string {
	if o.Value == nil {
		return nil
	}
	return new(strings.TrimSpace(*o.Value))
}

func validateOptional(field, value string) error {
	if value == "" {
		return nil
	}
	return assignment.ValidateName(field, value)
}
