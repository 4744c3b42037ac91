// Package losses tests the real binary through the loss of a database, and through upgrades.
package losses

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestMain(m *testing.M) { testrig.Main(m) }

// office is a service, and a case system that keeps the events which it has sent.
type office struct {
	*testrig.Service

	t      *testing.T
	events []testrig.Change
}

func open(t *testing.T, options testrig.EngineOptions, args ...string) *office {
	engine := testrig.NewEngine(t, options)
	engine.Deploy(t, "permit", testrig.Model{Key: "permit", CandidateGroups: "intake,review,legal", Hooked: true}.XML())
	return &office{Service: testrig.Serve(t, testrig.ServeOptions{Engine: engine, Args: append(args, "--poll-interval=100ms")}), t: t}
}

func (o *office) change(caseID, assignee, team string) {
	o.events = append(o.events, testrig.Change{CaseID: caseID, Assignee: &assignee, Team: &team, At: time.Now()})
	o.Send(o.t, o.events[len(o.events)-1])
}

// task opens a case, and returns its one task once that has followed it.
func (o *office) task(caseID, assignee, team string) string {
	o.change(caseID, assignee, team)
	time.Sleep(2 * time.Millisecond) // a task of the same millisecond would count as earlier
	id := o.Engine.StartTask(o.t, "permit", caseID)
	o.await(id, assignee, team)
	return id
}

// await waits until the engine and the index both have these values.
func (o *office) await(id, assignee, team string) {
	o.t.Helper()
	o.Engine.AwaitAssignment(o.t, id, assignee, team)
	testrig.Eventually(o.t, "the index to have it too", func() bool {
		return o.text(`SELECT count(*) FROM tasks WHERE (id, assignee, team) = ($1, $2, $3)`, id, assignee, team) == "1"
	})
	o.AwaitIdle(o.t)
}

// text runs a statement, and returns its first value.
func (o *office) text(query string, args ...any) string {
	o.t.Helper()
	db, err := sqlx.Open("postgres", o.Database)
	require.NoError(o.t, err)
	defer db.Close()
	var texts []string
	require.NoError(o.t, db.Select(&texts, query, args...))
	return append(texts, "")[0]
}

func (o *office) run(args ...string) string {
	o.t.Helper()
	result := testrig.Run(o.t, append(args, "--database", o.Database)...)
	return result.Stdout + result.Stderr
}

func (o *office) doctor() string { return o.run("doctor", "--engine", o.Engine.URL) }

func (o *office) holds(id string) string { return o.Engine.Assignment(o.t, id).String() }

func (o *office) group(id string) string {
	var users []struct{ ID string }
	o.Engine.Do(o.t, http.MethodGet, "/user?sortBy=userId&sortOrder=asc&memberOfGroup="+id, nil, &users)
	return strings.NewReplacer("{", "", "}", "").Replace(fmt.Sprint(users))
}
