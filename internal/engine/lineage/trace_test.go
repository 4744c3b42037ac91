package lineage_test

import (
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/camunda"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/engine/lineage"
	"teamsync/internal/engine/models"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

// newFinder counts its calls to the engine.
func newFinder(t *testing.T, engine *testrig.Engine) (*lineage.Finder, *atomic.Int64) {
	t.Helper()
	var calls atomic.Int64
	client, err := camunda.New(camunda.Config{URL: engine.URL, OnCall: func(camunda.Call) { calls.Add(1) }})
	require.NoError(t, err)
	db, err := store.Open(t.Context(), store.Config{URL: testrig.Database(t)})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	return &lineage.Finder{Engine: client, Store: db, Models: models.NewCache(client, slog.New(slog.DiscardHandler))}, &calls
}

func TestCallersAreReadByLevelIfThereIsHistory(t *testing.T) {
	t.Parallel()
	const instances = 12
	for name, example := range map[string]struct {
		options   testrig.EngineOptions
		mostCalls int64
	}{
		"with history":    {testrig.EngineOptions{}, 8},
		"without history": {testrig.EngineOptions{NoHistory: true}, 4 + 3*instances},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			engine := testrig.NewEngine(t, example.options)
			engine.Deploy(t, "inner", testrig.Model{Key: "inner"}.XML())
			engine.Deploy(t, "middle", testrig.Caller{Key: "middle", Calls: "inner", BusinessKey: "part-${execution.processBusinessKey}"}.XML())
			engine.Deploy(t, "outer", testrig.Caller{Key: "outer", Calls: "middle", BusinessKey: "of-${execution.processBusinessKey}"}.XML())
			for i := range instances {
				engine.Start(t, "outer", fmt.Sprint(i), nil)
			}
			var inner []struct{ ID string }
			engine.Do(t, http.MethodGet, "/process-instance?processDefinitionKey=inner", nil, &inner)
			paths := map[string][]string{}
			for _, instance := range inner {
				paths[instance.ID] = nil
			}

			finder, calls := newFinder(t, engine)
			_, err := finder.Trace(t.Context(), map[string][]string{inner[0].ID: nil}) // reads the definition
			require.NoError(t, err)

			calls.Store(0)
			traced, err := finder.Trace(t.Context(), paths)
			require.NoError(t, err)
			assert.LessOrEqual(t, calls.Load(), example.mostCalls)
			require.Len(t, traced, instances)
			for _, instance := range traced {
				root := instance.Lineage.RootKey
				assert.Equal(t, "part-of-"+root, instance.BusinessKey)
				assert.Equal(t, []string{"part-of-" + root, "of-" + root, root}, instance.Lineage.BusinessKeys)
			}
		})
	}
}

func TestTheDefinitionsOfRootsAreReadTogether(t *testing.T) {
	t.Parallel()
	const processes = 55
	for name, example := range map[string]struct {
		prefix string
		calls  int64
	}{
		"plain keys":              {"process", 3},
		"keys too long for a URL": {strings.Repeat("審", 22), 2 + processes},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			engine := testrig.NewEngine(t, testrig.EngineOptions{})
			paths := map[string][]string{}
			for i := range processes {
				key := fmt.Sprint(example.prefix, i)
				engine.Deploy(t, "model", testrig.Model{Key: key, VersionTag: fmt.Sprintf("CD:case%d:1.0", i)}.XML())
				paths[engine.Start(t, key, fmt.Sprint(i), nil)] = nil
			}

			finder, calls := newFinder(t, engine)
			traced, err := finder.Trace(t.Context(), paths)
			require.NoError(t, err)
			assert.Equal(t, example.calls, calls.Load())
			require.Len(t, traced, processes)
			for _, instance := range traced {
				assert.Equal(t, example.prefix+instance.BusinessKey, instance.Lineage.RootProcess)
				assert.Equal(t, "case"+instance.BusinessKey, instance.Lineage.TaggedDefinition)
			}

			calls.Store(0)
			_, err = finder.Trace(t.Context(), paths)
			require.NoError(t, err)
			assert.EqualValues(t, 1, calls.Load(), "definitions never change")

			lineages := map[string]store.Lineage{}
			for id, instance := range traced {
				lineages[id] = instance.Lineage
			}
			restarted, calls := newFinder(t, engine)
			outdated, err := restarted.Outdated(t.Context(), lineages)
			require.NoError(t, err)
			assert.Empty(t, outdated)
			assert.EqualValues(t, 1, calls.Load(), "lineages keep what is needed of them")

			for id, lineage := range lineages {
				lineage.RootDefinitionID = ""
				lineages[id] = lineage
			}
			outdated, err = restarted.Outdated(t.Context(), lineages)
			require.NoError(t, err)
			assert.Empty(t, outdated, "those of older releases hold too")
		})
	}
}
