package teamfile_test

import (
	"bytes"
	"encoding/csv"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"teamsync/assignment"
	"teamsync/internal/base/textfile"
	"teamsync/internal/files/teamfile"
)

func read(t *testing.T, data string) ([]assignment.Team, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "teams")
	require.NoError(t, os.WriteFile(path, []byte(data), 0o600))
	text, err := textfile.Encoding{}.Open(path, textfile.MaxSize)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	return teamfile.Read(text.Reader)
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "key,title,username\nintake,\"Café, front\",ana\nintake,,ben\nlegal,Legal,\n"
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(
		"key\ttitle\tusername\r\nintake\tCafé, front\tana\r\nintake\t\tben\r\nlegal\tLegal\r\n")
	require.NoError(t, err)

	for name, text := range map[string]string{
		"clean":              clean,
		"byte-order mark":    "\ufeff" + clean,
		"Windows-1252":       strings.Replace(clean, "é", "\xe9", 1),
		"UTF-16 with tabs":   utf16,
		"CR":                 strings.ReplaceAll(clean, "\n", "\r"),
		"a comment":          "# from HR\n" + clean + "\x1a",
		"words for no value": clean + "legal,NULL,\\N\nlegal,(null),#N/A\n",
		"joined":             clean + clean,
		"a report":           "sep=;\nTeams of \"May\";;\n;;\nUser Name;TEAM_KEY ;Team name;Desk\nben;intake;Café, front;4\n;;;\n\n ana ; intake;;\n;legal;Legal;;;\n",
		"a row per team":     "Key;Title;Members\nintake;Café, front;\"ben, ana;\nana\"\nlegal;Legal;\n",
		"JSON":               `[{"key": "intake", "title": "Café, front", "users": ["ben", "ana"]}, {"Key": "legal", "title": "Legal"}]`,
	} {
		teams, err := read(t, text)
		require.NoError(t, err, name)
		assert.Equal(t, []assignment.Team{{Key: "intake", Title: "Café, front", Members: []string{"ana", "ben"}}, {Key: "legal", Title: "Legal"}}, teams, name)
	}
}

func TestBadRowsAreNamed(t *testing.T) {
	const header = "Teams\n\nkey,title,username\n"
	for text, says := range map[string]string{
		"": "the file is empty",
		"# teams\n/* of\nMay */ [{\"key\": \"a\"}]": "line 1, column 1: JSON cannot hold comments",
		"[" + strings.Repeat("1,", 1<<20):           "must be an object, not a JSON number\nand more",
		header + strings.Repeat("a,,b\n", 250_001):  "more than the limit of 10000 teams, or of 250000 names",
		"PK\x03\x04":                           "save it as CSV",
		"intake,Intake,ana\n":                  "no header row",
		header + "In take,x,ana\n,x,\n":        "line 4: key \"In take\" may hold only A-Z, a-z, 0-9, _, . and -\nline 5: key is required",
		header + "a,One,\n\na,Two,\n":          `line 6: team a has the title "Two" here`,
		header + "a,One, two,ana\n":            "line 4: 4 cells, but the header has 3",
		header + "a,\"One,ana\nb,x,\n":         "line 4: extraneous or missing",
		"[\n{\"key\": \"a\", \"users\": [7]}]": "line 2",
	} {
		teams, err := read(t, text)
		assert.ErrorContains(t, err, says, "%.40q", text)
		assert.Nil(t, teams)
	}
}

func TestExportsComeBackTheSameAndHoldNoFormula(t *testing.T) {
	teams := []assignment.Team{
		{Key: "-a", Title: `=HYPERLINK("x")`, Members: []string{"'=quoted", "+1", "@home", "o'neil"}},
		{Key: "b", Title: "x;=1+1"},
		{Key: "null", Title: "NULL", Members: []string{"'NULL", "Null", `\N`}},
	}
	t.Run("without groups", func(t *testing.T) { exportAndRead(t, teams) })
	for i := range teams {
		teams[i].Groups = []string{"=cmd;@x" + teams[i].Key, `cn=Tax\, "West",ou=a; b|c` + teams[i].Key}
		teams[i].MembersFrom = []string{"+staff", "/town hall/tax"}
	}
	t.Run("with groups", func(t *testing.T) { exportAndRead(t, teams) })
}

func TestGroupsInATable(t *testing.T) {
	teams, err := read(t, "Team;Group;Candidate groups;Members from\nTax.Desk;HR;\"b, c\r\n a \";\nTax.Desk;HR;a;\n")
	require.NoError(t, err)
	assert.Equal(t, []assignment.Team{{Key: "Tax.Desk", Groups: []string{"a", "b, c"}, MembersFrom: []string{}}}, teams)
}

func exportAndRead(t *testing.T, teams []assignment.Team) {
	t.Helper()
	var text bytes.Buffer
	for _, write := range []func(io.Writer, []assignment.Team) error{teamfile.WriteJSON, teamfile.WriteCSV} {
		text.Reset()
		require.NoError(t, write(&text, teams))
		again, err := read(t, text.String())
		require.NoError(t, err)
		assert.Equal(t, teams, again)
	}

	for _, separator := range ",;" {
		reader := csv.NewReader(strings.NewReader(text.String()))
		reader.Comma, reader.LazyQuotes, reader.FieldsPerRecord = separator, true, -1
		rows, err := reader.ReadAll()
		require.NoError(t, err)
		for _, cell := range slices.Concat(rows...) {
			assert.NotRegexp(t, `^[=+\-@]`, cell)
		}
	}
}
