package main

import (
	"flag"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/web/metrics"
	"teamsync/internal/web/server"
	"teamsync/store"
)

const snapshots = "../../e2e/released/testdata/"

var record = flag.Bool("record", false, "write this checkout's surface.txt to "+snapshots)

func TestMain(m *testing.M) { testrig.Main(m) }

// surface is what users' scripts, clients and models rely on: things by name,
// each with facts about it. Both may be added to, and neither taken away.
type surface map[string][]string

func TestReleasedCommandsFlagsAndRoutesRemain(t *testing.T) {
	t.Setenv("XDG_DATA_HOME", "/xdg")
	today := surface{
		"listener": {bpmn.Listener},
		"topics":   {bpmn.TaskCreatedKey, bpmn.TopicAssignCase, bpmn.TopicGetAssignment},
	}
	today.addCommand(kong.Must(&cli{}, options(t.Context())...).Model.Node)
	today.addRoutes(t)
	if *record {
		require.NoError(t, os.WriteFile(snapshots+"surface.txt", []byte(today.String()), 0o644))
	}

	releases, err := filepath.Glob(snapshots + "*/surface.txt")
	require.NoError(t, err)
	require.NotEmpty(t, releases)
	for _, release := range releases {
		released, err := os.ReadFile(release)
		require.NoError(t, err)
		require.NotEmpty(t, released)
		for line := range strings.Lines(string(released)) {
			name, facts, _ := strings.Cut(strings.TrimSpace(line), ": ")
			assert.Subset(t, today[name], strings.Split(facts, "; "), "%s has: %s", release, line)
		}
	}
}

func (s surface) String() string {
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(s)) {
		fmt.Fprintf(&text, "%s: %s\n", name, strings.Join(s[name], "; "))
	}
	return text.String()
}

func (s surface) addCommand(command *kong.Node) {
	path := command.Name
	for parent := command.Parent; parent != nil; parent = parent.Parent {
		path = parent.Name + " " + path
	}

	var required []string
	for i, arg := range command.Positional {
		name := fmt.Sprintf("argument %d", i+1)
		s[path+" "+name] = valueFacts(arg)
		if arg.Required {
			required = append(required, name)
		}
	}
	for _, f := range command.Flags {
		facts := slices.Concat(valueFacts(f.Value), prefixed("env ", f.Envs), prefixed("also --", f.Aliases))
		if f.Short != 0 {
			facts = append(facts, "also -"+string(f.Short))
		}
		s[path+" --"+f.Name] = facts
		if f.Required {
			required = append(required, "--"+f.Name)
		}
	}
	// This is one fact, because to require more breaks a script too.
	slices.Sort(required)
	s[path] = append(prefixed("also ", command.Aliases), fmt.Sprintf("requires %q", required))

	for _, child := range command.Children {
		s.addCommand(child)
	}
}

func valueFacts(v *kong.Value) []string {
	kind := v.Target.Kind()
	if kind == reflect.Pointer {
		kind = v.Target.Type().Elem().Kind()
	}
	facts := []string{kind.String(), fmt.Sprintf("default %q", v.Default)}
	if v.Enum != "" {
		facts = append(facts, prefixed("takes ", v.EnumSlice())...)
	}
	return facts
}

func prefixed(prefix string, words []string) (facts []string) {
	for _, word := range words {
		facts = append(facts, prefix+word)
	}
	return facts
}

// addRoutes wires the service as serve does, and does not run it.
func (s surface) addRoutes(t *testing.T) {
	var args cli
	_, err := kong.Must(&args, options(t.Context())...).Parse([]string{"serve", "--engine", "http://engine.invalid", "--database", testrig.Database(t)})
	require.NoError(t, err)
	log := slog.New(slog.DiscardHandler)
	wired := &service{metrics: metrics.New(version), cmd: &args.Serve, log: log, router: server.NewRouter(log)}
	wired.engine, err = camunda.New(camunda.Config{URL: args.Serve.Engine})
	require.NoError(t, err)
	require.NoError(t, args.Serve.withStore(t.Context(), func(db *store.Store) error {
		wired.store = db
		return wired.wire(t.Context(), store.Seed{})
	}))

	parameter := regexp.MustCompile(`:\w+`) // No caller sees its name.
	for _, route := range wired.router.Routes() {
		name := "route " + parameter.ReplaceAllString(route.Path, "{}")
		s[name] = append(s[name], route.Method)
	}
}
