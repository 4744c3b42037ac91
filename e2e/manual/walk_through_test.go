package manual

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/launcher"
	"teamsync/internal/dev/testrig"
)

// The addresses that the pages use.
const (
	shownEngine  = "http://localhost:8080/engine-rest"
	shownService = "127.0.0.1:8090"
)

func TestTheWalkThrough(t *testing.T) {
	t.Parallel()
	trial, production := testrig.NewEngine(t, testrig.EngineOptions{}), testrig.NewEngine(t, testrig.EngineOptions{Auth: true})
	grantRights(t, production, "Every installation", "Guarded writes", "History", "User list", "Probe")
	deployExample(t, production, "permit/permit.bpmn")
	anas, free := production.StartTask(t, "permit", "P-2001"), production.StartTask(t, "permit", "P-2002")
	production.SetAssignee(t, anas, "ana")

	port, err := launcher.FreePort(t.Context(), 0)
	require.NoError(t, err)
	service := fmt.Sprintf("127.0.0.1:%d", port)
	sh := newShell(t, map[string]string{
		shownEngine:                           trial.URL,
		shownService:                          service,
		"https://bpm.example.org/engine-rest": production.URL,
		"postgres://teamsync@db.example.org/teamsync?sslmode=verify-full": testrig.EmptyDatabase(t),
	}, "TEAMSYNC_LISTEN="+service, "TEAMSYNC_URL=http://"+service)

	for _, step := range readPage(t, "docs/getting-started.md").steps() {
		sh.play(t, step)
	}

	var tasks []struct{ ID, Name string }
	trial.Do(t, http.MethodGet, "/task", nil, &tasks)
	have := map[string]string{}
	for _, task := range tasks {
		have[task.Name] = trial.Assignment(t, task.ID).String()
	}
	assert.Equal(t, map[string]string{
		"Assess the building plan": testrig.Assigned("cleo", "review").String(),
		"Collect the fee":          testrig.Assigned("", "").String(),
		"Consult the neighbours":   testrig.Assigned("ben", "intake").String(),
		"Write the legal advice":   testrig.Assigned("ben", "legal").String(),
	}, have)
	production.AwaitAssignment(t, anas, "ben", "intake")
	production.AwaitAssignment(t, free, "eva", "intake")
	sh.must(t, "kill $! && wait $!")
}

// grantRights makes the user teamsync with the commands under these headings of the page on rights.
func grantRights(t *testing.T, engine *testrig.Engine, headings ...string) {
	t.Helper()
	sh := newShell(t, map[string]string{shownEngine: engine.URL})
	for i, b := range readPage(t, "docs/engine-rights.md").blocks {
		if i == 0 || slices.Contains(headings, b.heading) {
			sh.must(t, b.text)
		}
	}
}

func deployExample(t *testing.T, engine *testrig.Engine, path string) {
	t.Helper()
	model, err := os.ReadFile(filepath.Join(root, "examples", path))
	require.NoError(t, err)
	engine.Deploy(t, filepath.Base(path), string(model))
}
