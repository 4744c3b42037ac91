package config_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"teamsync/assignment"
	"teamsync/internal/base/textfile"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/files/config"
)

const deskFile = `[
  {"key": "desk", "title": "Café", "users": ["ana", "zoë"],
   "distribution": "least-loaded", "capacities": {"zoë": 3}}
]`

var desk = assignment.Team{
	Key: "desk", Title: "Café", Members: []string{"ana", "zoë"},
	Distribution: assignment.DistributionLeastLoaded, Capacities: map[string]int{"zoë": 3},
}

func read(dir string) (config.Config, error) { return config.Read(dir, textfile.Encoding{}) }

func TestLoadSearchesBelowTheFolder(t *testing.T) {
	const permit = `{"key": "permit", "canHaveAssignee": true, "autoAssignTasks": true, "versionTag": "1.0.0"}`
	cfg, err := read(testrig.ConfigDir(t, map[string]string{
		"teams/Desk.TEAM.json":           deskFile,
		"v1/permit.case-definition.json": permit,
		"v2/permit.case-definition.json": permit,
		".#desk.team.json":               "an editor's lock",
		"..data/desk.team.json":          "a mounted copy",
		"notes.json":                     "not ours",
	}))

	require.NoError(t, err)
	assert.Equal(t, []assignment.Team{desk}, cfg.Teams)
	assert.Equal(t, []assignment.CaseDefinition{{Key: "permit", CanHaveAssignee: true, AutoAssignTasks: true}}, cfg.CaseDefinitions)
	assert.Empty(t, cfg.Warnings)
}

func TestTheNewestVersionOfADefinitionCounts(t *testing.T) {
	version := func(tag, fields string) string { return `{"key": "permit", "versionTag": ` + tag + `, ` + fields + `}` }
	const older, newer = `"processDefinitionKeys": ["moved"]`, `"canHaveAssignee": true`
	load := func(a, b string) (config.Config, error) {
		return read(testrig.ConfigDir(t, map[string]string{
			"a.case-definition.json": a, "b.case-definition.json": b,
			"c.case-definition.json": `{"key": "subsidy", "processDefinitionKeys": ["moved"]}`,
		}))
	}
	for _, tags := range [][2]string{
		{`"1.9.0"`, `"1.10.0"`}, {`"1.0.0-rc.1"`, `"1.0.0"`}, {`"1.0.0"`, `"1.0.1-SNAPSHOT"`}, {`"2.0.0-rc.9"`, `"2.0.0-rc.10"`},
		{`"2.0.0-7"`, `"2.0.0-alpha"`}, {`"v9+77"`, `"10.0"`}, {"9", "10"},
	} {
		a, b := version(tags[0], older), version(tags[1], newer)
		for _, files := range [][2]string{{a, b}, {b, a}} {
			cfg, err := load(files[0], files[1])
			require.NoError(t, err, tags)
			assert.Equal(t, assignment.CaseDefinition{Key: "permit", CanHaveAssignee: true}, cfg.CaseDefinitions[0], tags)
		}
	}
	for _, tag := range []string{`"1.0.0"`, "null"} {
		_, err := load(version(`"1.0.0"`, newer), version(tag, older))
		assert.ErrorContains(t, err, `"permit" is declared differently`, tag)
	}
}

func TestLoadReadsFilesAsPeopleSaveThem(t *testing.T) {
	in := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(deskFile)
		require.NoError(t, err)
		return text
	}
	for name, text := range map[string]string{
		"byte-order mark":     "\ufeff" + deskFile,
		"UTF-16 LE":           in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16 BE, unmarked": in(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"Windows-1252":        in(charmap.Windows1252),
		"CRLF and empty rows": "\r\n" + strings.ReplaceAll(deskFile, "\n", "\r\n\r\n"),
		"no array":            strings.Trim(deskFile, "[]"),
		"typed loosely": `[{"Key": "desk", "TITLE": " Café ", "users": ["zoë ", "ana", "ana"],
			"distribution": " Least-Loaded", "capacities": {" zoë": "3.0", "ana": null}, "$comment": "ours"}]`,
	} {
		t.Run(name, func(t *testing.T) {
			cfg, err := read(testrig.ConfigDir(t, map[string]string{"a.team.json": text}))
			require.NoError(t, err)
			assert.Equal(t, []assignment.Team{desk}, cfg.Teams)
			assert.Equal(t, name == "Windows-1252", len(cfg.Warnings) > 0, "only a guess is worth a warning: %q", cfg.Warnings)
		})
	}
}

func TestLoadNamesFilePlaceAndProblem(t *testing.T) {
	const team, definition = "bad.team.json", "bad.case-definition.json"
	second := func(fields string) string {
		return "[{\"key\": \"a\", \"title\": \"A\"},\n {\"key\": \"b\", \"title\": \"B\", \"users\": [\"ana\"], " + fields + "}]"
	}
	for name, tc := range map[string]struct{ file, text, place, problem string }{
		"empty":            {team, "", "line 1, column 1", "the text is empty"},
		"trailing comma":   {team, "[\n{\"key\": \"a\",}]", "line 2, column 13", "invalid character '}'"},
		"no object":        {team, `["desk"]`, "line 1, column 7", "must be an object"},
		"too deep":         {team, strings.Repeat("[", 100), "line 1, column 65", "nested deeper"},
		"too large":        {team, strings.Repeat(" ", textfile.MaxSize+1), "", "larger than the limit"},
		"no title":         {team, `[{"key": "a"}]`, "line 1, column 2", "title is required"},
		"bad key":          {team, `[{"key": "Front Desk", "title": "A"}]`, "line 1, column 2", `"Front Desk" may hold only`},
		"users as text":    {team, `[{"key": "a", "users": "ana"}]`, "line 1, column 28", "users must be an array"},
		"blank user":       {team, `[{"key": "a", "title": "A", "users": [" "]}]`, "line 1, column 2", "users[0] is required"},
		"bad distribution": {team, second(`"distribution": "random"`), "line 2, column 2", `must be none, round-robin or least-loaded, not "random"`},
		"stranger":         {team, second(`"capacities": {"anna": 1}`), "line 2, column 2", `capacities names "anna", who is not among the users`},
		"below zero":       {team, second(`"capacities": {"ana": -1}`), "line 2, column 2", "capacities.ana must be from 0 to"},
		"capacity as text": {team, second(`"capacities": {"ana": "n/a"}`), "line 2, column 2", `capacities.ana must be a whole number or null, not "n/a"`},
		"declared twice":   {team, second(`"key": "a"`), "line 2, column 2", `"a" is declared differently in`},
		"one flag":         {definition, `{"key": "a", "autoAssignTasks": true}`, "line 1, column 1", "needs canHaveAssignee"},
		"flag as text":     {definition, `{"key": "a", "canHaveAssignee": "yes"}`, "line 1, column 37", "must be true or false"},
		"process taken": {
			definition, `[{"key": "a", "processDefinitionKeys": ["p"]},` + "\n" + `{"key": "b", "processDefinitionKeys": ["p"]}]`,
			"line 2, column 1", `process "p" already belongs to case definition "a"`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir := testrig.ConfigDir(t, map[string]string{tc.file: tc.text})
			_, err := read(dir)
			assert.ErrorContains(t, err, filepath.Join(dir, tc.file)+": "+tc.place)
			assert.ErrorContains(t, err, tc.problem)
		})
	}
}

func TestLoadWarnsOfAMisspeltField(t *testing.T) {
	cfg, err := read(testrig.ConfigDir(t, map[string]string{"a.team.json": `[{"key": "a", "title": "A", "distributon": "round-robin"}]`}))
	require.NoError(t, err)
	require.Len(t, cfg.Warnings, 1)
	assert.Contains(t, cfg.Warnings[0], `a.team.json: line 1, column 2: unknown field "distributon" is ignored`)
}

func TestLoadRefusesAMissingFolder(t *testing.T) {
	_, err := read(filepath.Join(t.TempDir(), "absent"))
	assert.ErrorIs(t, err, os.ErrNotExist)
}

// The store tells a changed file by this JSON, so a field that a file does not
// use must not show in it.
func TestAPlainTeamKeepsItsChecksum(t *testing.T) {
	cfg, err := read(testrig.ConfigDir(t, map[string]string{"a.team.json": `[{"key": "a", "title": "A", "users": ["ana"]}]`}))
	require.NoError(t, err)
	data, err := json.Marshal(cfg.Teams[0])
	require.NoError(t, err)
	assert.JSONEq(t, `{"Key": "a", "Title": "A", "Members": ["ana"]}`, string(data))
}

func TestLoadReadsValtimosOwnFiles(t *testing.T) {
	const corpus = "../../../../shared/corpus/valtimo"
	if _, err := os.Stat(corpus); err != nil {
		t.Skipf("the corpus is absent: %v", err)
	}
	files, err := filepath.Glob(corpus + "/*.case-definition.json")
	require.NoError(t, err)

	cfg, err := read(corpus)

	require.NoError(t, err)
	assert.Len(t, cfg.Teams, 1)
	assert.Len(t, cfg.CaseDefinitions, len(files))
	assert.Empty(t, cfg.Warnings)
}
