package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// model is what --help is printed from.
func model(t *testing.T) *kong.Application {
	t.Helper()
	return kong.Must(&cli{}, options(t.Context())...).Model
}

func TestEveryCommandHasAnExample(t *testing.T) {
	commands := model(t).Leaves(true)
	require.NotEmpty(t, commands)
	for _, command := range commands {
		assert.Contains(t, command.Detail, "teamsync "+command.Path())
	}
}

var (
	codeSpan   = regexp.MustCompile("`([^`]+)`")
	listedFlag = regexp.MustCompile("`([a-z-]+ )?(--[a-z-]+)`( †)?")
)

// listedDefaults reads the tables of flags in the manual. For "bpmn hook --out" and the
// like, it has the value in the column Default, or "" where that column is in words.
func listedDefaults(t *testing.T) map[string]string {
	t.Helper()
	page, err := os.ReadFile("../../docs/settings.md")
	require.NoError(t, err)
	defaults, command := map[string]string{}, "serve"
	for line := range strings.Lines(string(page)) {
		if heading, ok := strings.CutPrefix(line, "### `teamsync "); ok {
			command = strings.TrimSuffix(heading, "`\n")
		}
		cells := strings.Split(line, "|")
		if len(cells) < 4 {
			continue
		}
		values := codeSpan.FindAllStringSubmatch(cells[2], -1)
		for i, flag := range listedFlag.FindAllStringSubmatch(cells[1], -1) {
			name := command + " " + flag[1] + flag[2]
			defaults[name] = ""
			if i < len(values) {
				defaults[name] = values[i][1]
			}
			if flag[3] != "" {
				defaults[name+"-file"] = ""
			}
		}
	}
	return defaults
}

func TestTheManualListsEveryFlagWithItsDefault(t *testing.T) {
	// The manual gives the data directory as it is on Linux.
	t.Setenv("XDG_DATA_HOME", "~/.local/share")
	commands := model(t).Leaves(true)
	serve := commands[0]
	require.Equal(t, "serve", serve.Name)

	want := map[string]string{}
	for _, command := range commands {
		for _, flag := range command.Flags {
			// What a command shares with serve is listed once.
			shared := slices.ContainsFunc(serve.Flags, func(f *kong.Flag) bool {
				return f.Name == flag.Name && f.Help == flag.Help && f.Default == flag.Default
			})
			if command == serve || !shared {
				want[command.Path()+" --"+flag.Name] = flag.Default
			}
		}
	}
	assert.Equal(t, want, listedDefaults(t))
}

var (
	fencedCode = regexp.MustCompile("(?s)```.*?```")
	invocation = regexp.MustCompile(`(?:^|[\s(/])teamsync ([^|;&\n)]*)`)
	namedFlag  = regexp.MustCompile(`(?:^|\s)--([a-z][a-z-]*)`)
	variable   = regexp.MustCompile(`\bTEAMSYNC_[A-Z_]+`)
)

func TestTheManualNamesOnlyFlagsThatExist(t *testing.T) {
	app := model(t)
	all := slices.Clone(app.Flags)
	for _, command := range app.Leaves(true) {
		all = append(all, command.Flags...)
	}
	pages, err := filepath.Glob("../../docs/*.md")
	require.NoError(t, err)
	require.NotEmpty(t, pages)

	for _, page := range append(pages, "../../README.md", "../../examples/README.md") {
		content, err := os.ReadFile(page)
		require.NoError(t, err)
		text := strings.ReplaceAll(string(content), "\\\n", " ")
		assertAmong := func(flags []*kong.Flag, code string) {
			for _, named := range namedFlag.FindAllStringSubmatch(code, -1) {
				known := slices.ContainsFunc(flags, func(f *kong.Flag) bool { return f.Name == named[1] })
				assert.True(t, known, "%s: there is no --%s for %q", page, named[1], code)
			}
		}

		snippets := fencedCode.FindAllString(text, -1)
		for _, span := range codeSpan.FindAllStringSubmatch(fencedCode.ReplaceAllString(text, ""), -1) {
			if strings.HasPrefix(span[1], "--") {
				assertAmong(all, span[1])
			}
			// In prose a command may stand without "teamsync".
			snippets = append(snippets, " teamsync "+strings.TrimPrefix(span[1], "teamsync "))
		}
		for _, call := range invocation.FindAllStringSubmatch(strings.Join(snippets, "\n"), -1) {
			for _, command := range app.Leaves(true) {
				if strings.HasPrefix(call[1], command.Path()+" ") {
					assertAmong(slices.Concat(app.Flags, command.Flags), call[1])
				}
			}
		}
		for _, name := range variable.FindAllString(text, -1) {
			known := slices.ContainsFunc(all, func(f *kong.Flag) bool { return slices.Contains(f.Envs, name) })
			assert.True(t, known || strings.HasPrefix(name, "TEAMSYNC_TEST_"), "%s: no flag has the variable %s", page, name)
		}
	}
}

// Kubernetes makes such variables for each Service, and one may well be named teamsync or teamsync-database.
func TestNoVariableLooksLikeAServiceLink(t *testing.T) {
	for _, command := range model(t).Leaves(true) {
		for _, flag := range command.Flags {
			for _, name := range flag.Envs {
				assert.NotRegexp(t, `_(PORT|SERVICE_HOST|SERVICE_PORT_\w+|PORT_\d\w+)$`, name)
			}
		}
	}
}
