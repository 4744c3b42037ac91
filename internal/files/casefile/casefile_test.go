package casefile_test

import (
	"bufio"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/internal/base/textfile"
	"teamsync/internal/files/casefile"
	"teamsync/store"
)

func read(t *testing.T, text string) ([]store.ImportedCase, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "cases")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	file, err := textfile.Encoding{}.Open(path, casefile.MaxSize)
	require.NoError(t, err)
	defer file.Close()
	var cases []store.ImportedCase
	for row, err := range casefile.Read(file.Reader, []assignment.Team{{Key: "intake"}}) {
		if err != nil {
			return nil, err
		}
		// The store drops repeats.
		if !slices.ContainsFunc(cases, func(c store.ImportedCase) bool { return c.CaseRef == row.CaseRef }) {
			cases = append(cases, row.ImportedCase)
		}
	}
	return cases, nil
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "caseId,caseDefinitionKey,assignee,team,tenantId\n007,permit,zoë,intake,\n007,permit,,,north\n"
	for name, text := range map[string]string{
		"clean":           clean,
		"byte-order mark": "\ufeff" + clean,
		"Windows-1252":    strings.Replace(clean, "ë", "\xeb", 1),
		"CR and tabs":     strings.NewReplacer("\n", "\r", ",", "\t").Replace(clean),
		"joined":          clean + clean,
		"large":           clean + strings.Repeat(" ", textfile.MaxSize),
		"a report":        "sep=;\nOpen cases;;\n\nID;Tenant;CASE_ID ;Definition;Team;Assignee;Note\n1;NULL;007;permit; intake;zoë;\"a;\nb\"\n;;\n2;north;007;permit;\\N\n",
		"JSON": `[{"caseId": "007", "caseDefinitionKey": "permit", "assignee": " zoë", "team": "intake"},
			{"caseId": "007", "caseDefinitionKey": "permit", "assignee": null, "team": "", "tenantId": "north"}]`,
	} {
		cases, err := read(t, text)
		require.NoError(t, err, name)
		assert.Equal(t, []store.ImportedCase{
			{CaseRef: assignment.CaseRef{ID: "007"}, DefinitionKey: "permit", Held: assignment.Patch{Assignee: new("zoë"), Team: new("intake")}},
			{CaseRef: assignment.CaseRef{ID: "007", TenantID: "north"}, DefinitionKey: "permit", Held: assignment.Patch{Assignee: new(""), Team: new("")}},
		}, cases, name)
	}
}

func TestAnAbsentColumnSaysNothing(t *testing.T) {
	for _, text := range []string{"caseId,caseDefinitionKey,assignee\nP-1,permit,ana", `{"caseId": "P-1", "caseDefinitionKey": "permit", "assignee": "ana"}`} {
		cases, err := read(t, text)
		require.NoError(t, err)
		assert.Equal(t, assignment.Patch{Assignee: new("ana")}, cases[0].Held)
	}
}

func TestBadRowsAreNamed(t *testing.T) {
	const header = "Cases\n\ncaseId,caseDefinitionKey,assignee,team\n"
	for text, says := range map[string]string{
		"":                                   "the file is empty",
		"caseId,caseDefinitionKey,asignee\n": "no header row: name the columns caseId, caseDefinitionKey, and assignee or team",
		header + ",permit\nP-1,\n":           "line 4: caseId is required\nline 5: caseDefinitionKey is required",
		header + "P-1,permit,ana,legal\n":    `line 4: there is no team "legal"`,
		header + "P-1,a,Smit, Ana,intake\n":  "line 4: 5 cells, but the header has 4",
		header + "P-1,\"a\nP-2,a\n":          "line 4: extraneous or missing",
		header + "1.23457E+15,a\n":           "line 4: caseId 1.23457E+15 is a number that a spreadsheet has rounded",
		header + strings.Repeat("x\n", 30):   "line 23: caseDefinitionKey is required\nand more",
		"[\n{\"caseId\": 7}]":                "line 2, column 12: caseId must be a string",
		"[\n{\"caseId\": \"7\"}]":            "line 2, column 1: caseDefinitionKey is required",
		"// from the old system\n[]":         "line 1, column 1: JSON cannot hold comments",
		"[{}, /* ana's */ {}]":               "line 1, column 6: JSON cannot hold comments",
		"[\n{},\n]":                          "line 3, column 2: a value is missing",
		"```json\n[]\n```":                   "line 1, column 1: invalid character '`'",
		"[] []":                              `line 1, column 4: "[]" stands after the end`,
		"[{}":                                "line 1, column 4: a value is missing, or the end",
		header + "P-1,a\n" + strings.Repeat(",", 2<<20): "line 5: this row has no end within the limit of 1 MiB",
		header + "\"" + strings.Repeat("\n", 2<<20):     "line 4: this row has no end",
		"[[" + strings.Repeat("1,", 1<<19):              "more than the limit of 524288 values",
		"[{":                                            "line 1",
	} {
		cases, err := read(t, text)
		assert.ErrorContains(t, err, says, "%.40q", text)
		assert.Nil(t, cases)
	}
}

// Each text never ends, so whoever tries to hold it whole never returns.
func TestATextIsReadNoFurtherThanItIsUsed(t *testing.T) {
	for start, row := range map[string]string{
		"[": "1,", "": ",", "caseId,definition,team\n": "P,permit,\n", "[\t{\"caseId\": \"P\", \"caseDefinitionKey\": \"a\"},": `{"caseId": "P", "caseDefinitionKey": "permit"},`,
	} {
		var rows int
		for _, err := range casefile.Read(bufio.NewReader(io.MultiReader(strings.NewReader(start), &endless{text: row})), nil) {
			rows++
			assert.Equal(t, len(row) < 3, err != nil, "%q: %v", row, err)
			if rows == 1000 {
				break
			}
		}
		assert.NotZero(t, rows)
	}
}

type endless struct {
	text string
	at   int
}

func (e *endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i], e.at = e.text[e.at], (e.at+1)%len(e.text)
	}
	return len(p), nil
}
