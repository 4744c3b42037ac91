package setups

import (
	"io"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jmoiron/sqlx"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

// refusing is the engine behind a proxy that gives this answer to the calls that match,
// while its switch is on.
func refusing(t *testing.T, engine *testrig.Engine, status int, answer string, matches func(path, body string) bool) (*testrig.Engine, *atomic.Bool) {
	t.Helper()
	on := new(atomic.Bool)
	return engine.Behind(t, func(c testrig.Call) {
		if !on.Load() || !matches(c.Path, c.Body) {
			c.Forward()
			return
		}
		c.WriteHeader(status)
		_, _ = io.WriteString(c, answer)
	}), on
}

// These all wait for half a minute, so they do that together.
func TestEveryReplicaSaysWhyNothingIsAssigned(t *testing.T) {
	t.Parallel()
	writes := func(path, body string) bool {
		return strings.HasSuffix(path, "/start") && strings.Contains(body, "newTeam")
	}
	polls := func(path, body string) bool { return path == "/task" && strings.Contains(body, "createdAfter") }
	var all sync.WaitGroup
	for _, c := range []struct {
		name    string
		matches func(path, body string) bool
		status  int
		answer  string
		cause   string
	}{
		{"polls are blocked", polls, http.StatusForbidden, "", "cannot poll for new tasks"},
		{"writes get no answer", writes, http.StatusBadGateway, "", "502 Bad Gateway"},
		{"every write is refused", writes, http.StatusInternalServerError, `{"type": "PluginException", "message": "no"}`, "PluginException"},
	} {
		all.Go(func() {
			t.Run(c.name, func(t *testing.T) {
				engine := testrig.NewEngine(t, testrig.EngineOptions{})
				engine.Deploy(t, "hooked", hooked.XML())
				behind, on := refusing(t, engine, c.status, c.answer, c.matches)
				first := testrig.Serve(t, testrig.ServeOptions{Engine: behind})
				second := testrig.Serve(t, first.ServeOptions)

				on.Store(true)
				first.ChangeCase(t, "P-1", "ana", "review")
				tasks := []string{engine.StartTask(t, "hooked", "P-1"), engine.StartTask(t, "hooked", "P-1")}
				first.AwaitUnready(t, c.cause)
				second.AwaitUnready(t, c.cause)
				result := doctor(t, first.ServeOptions, "--all")
				assert.Equal(t, 1, result.ExitCode)
				assert.Regexp(t, "error +service .*"+c.cause, result.Stdout)

				on.Store(false)
				first.ChangeCase(t, "P-1", "ben", "review")
				for _, task := range tasks {
					engine.AwaitAssignment(t, task, "ben", "review")
				}
				first.AwaitReady(t)
				second.AwaitReady(t)
			})
		})
	}
	all.Wait()
}

func TestTheProbeLeavesNothingBehind(t *testing.T) {
	t.Parallel()
	admin := testrig.NewEngine(t, testrig.EngineOptions{Auth: true})
	service := testrig.Serve(t, testrig.ServeOptions{Engine: serviceUser(t, admin)})
	testrig.Eventually(t, "a leader", func() bool { return strings.Contains(service.Log(), "leading") })

	result := doctor(t, service.ServeOptions, "--probe")
	assert.Regexp(t, `ok +probe +a new task got its case's assignee`, result.Stdout)
	assert.Zero(t, count(t, admin, "/task/count"))
	assert.Zero(t, count(t, admin, "/history/task/count"))
	assert.Zero(t, count(t, admin, "/process-definition/count?key=teamsync.probe"))
	db := sqlx.MustConnect("postgres", service.Database)
	defer db.Close()
	var rows int
	require.NoError(t, db.Get(&rows, `
		SELECT count(*) FROM (SELECT FROM cases UNION ALL SELECT FROM changes UNION ALL SELECT FROM tasks UNION ALL SELECT FROM decisions
		                      UNION ALL SELECT FROM case_definitions WHERE key <> 'permit') left_behind`))
	assert.Zero(t, rows)

	service.Stop()
	result = doctor(t, service.ServeOptions, "--probe")
	assert.Equal(t, 1, result.ExitCode)
	assert.Regexp(t, `error +probe +no service`, result.Stdout)
}
