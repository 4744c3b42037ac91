// Package casefile reads the cases to import, from CSV or JSON.
package casefile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"strings"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/table"
	"teamsync/internal/base/textfile"
	"teamsync/store"
)

// MaxSize is the most bytes that a file may have. That is some millions of cases.
const MaxSize = 256 << 20

// Read yields the cases in a file's decoded text, each with its line. The text tells the format.
// After a bad row no case follows, but an error that names all the bad rows.
func Read(text *bufio.Reader, teams []assignment.Team) iter.Seq2[store.ImportRow, error] {
	known := lists.Set(lists.Map(teams, func(team assignment.Team) string { return team.Key }))
	return func(yield func(store.ImportRow, error) bool) {
		var problems textfile.Problems
		for row, problem := range checker(known).rows(text) {
			if problem != nil && !problems.Add(problem) {
				break
			}
			if problems == nil && !yield(row, nil) {
				return
			}
		}
		if problems != nil {
			yield(store.ImportRow{}, errors.Join(problems...))
		}
	}
}

type entry struct {
	CaseID        string            `json:"caseId"`
	DefinitionKey string            `json:"caseDefinitionKey"`
	TenantID      string            `json:"tenantId"`
	Assignee      textfile.Optional `json:"assignee"`
	Team          textfile.Optional `json:"team"`
	Title         textfile.Lenient  `json:"title"`
}

// checker has the keys of the teams.
type checker map[string]bool

// rows yields each row, or what is wrong with it.
func (c checker) rows(text *bufio.Reader) iter.Seq2[store.ImportRow, error] {
	return func(yield func(store.ImportRow, error) bool) {
		switch isJSON, err := textfile.IsJSON(text); {
		case err != nil:
			yield(store.ImportRow{}, err)
		case isJSON:
			textfile.EachElement(text)(func(e textfile.Element, err error) bool { return yield(c.fromJSON(e, err)) })
		default:
			format.Rows(text)(func(row table.Row, err error) bool { return yield(c.fromCSV(row, err)) })
		}
	}
}

func (c checker) fromJSON(element textfile.Element, err error) (store.ImportRow, error) {
	var e entry
	if err == nil {
		err = element.Decode(&e)
	}
	if err != nil {
		return store.ImportRow{}, err
	}
	row, err := c.check(e, element.Line())
	return row, element.Locate(err)
}

var format = table.Format{
	Columns: map[string][]string{
		"caseId":            {"caseid", "businesskey", "case", "id"},
		"caseDefinitionKey": {"casedefinitionkey", "casedefinition", "definitionkey", "definition"},
		"tenantId":          {"tenantid", "tenant"},
		"assignee":          {"assignee", "assigneeid"},
		"team":              {"teamkey", "assignedteamkey", "team", "assignedteam"},
		"title":             {"casetitle", "title"},
	},
	Required: []string{"caseId", "caseDefinitionKey"},
	OneOf:    []string{"assignee", "team", "title"},
}

// rounded is what a spreadsheet leaves of a long number.
var rounded = regexp.MustCompile(`^\d([.,]\d+)?E\+\d+$`)

func (c checker) fromCSV(row table.Row, err error) (store.ImportRow, error) {
	if err != nil {
		return store.ImportRow{}, err
	}
	optional := func(column string) (o textfile.Optional) {
		if row.Has(column) {
			o.Value = new(row.Cell(column))
		}
		return o
	}
	e := entry{row.Cell("caseId"), row.Cell("caseDefinitionKey"), row.Cell("tenantId"), optional("assignee"), optional("team"), textfile.Lenient(optional("title"))}
	checked, err := c.check(e, row.Line())
	if rounded.MatchString(e.CaseID) {
		err = fmt.Errorf("caseId %s is a number that a spreadsheet has rounded: format that column as text", e.CaseID)
	}
	return checked, row.Locate(err)
}

func (c checker) check(e entry, line int) (store.ImportRow, error) {
	next := store.ImportedCase{
		CaseRef:       assignment.CaseRef{TenantID: strings.TrimSpace(e.TenantID), ID: strings.TrimSpace(e.CaseID)},
		DefinitionKey: strings.TrimSpace(e.DefinitionKey),
		Held:          assignment.Patch{Assignee: trimmed(e.Assignee), Team: trimmed(e.Team)},
		Title:         e.Title.Value,
	}
	held := next.Held.Apply(assignment.Values{})
	err := cmp.Or(
		assignment.ValidateName("caseId", next.ID), assignment.ValidateName("caseDefinitionKey", next.DefinitionKey),
		validateOptional("tenantId", next.TenantID), validateOptional("assignee", held.Assignee),
	)
	if err == nil && held.Team != "" && !c[held.Team] {
		err = fmt.Errorf("there is no team %.60q", held.Team)
	}
	return store.ImportRow{ImportedCase: next, Line: line}, err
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
