package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

// outgoingInbox is an endpoint that keeps what it is sent.
type outgoingInbox struct {
	url string

	mu     sync.Mutex
	bodies []string
}

func newOutgoingInbox(t *testing.T) *outgoingInbox {
	t.Helper()
	inbox := &outgoingInbox{}
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		inbox.mu.Lock()
		defer inbox.mu.Unlock()
		inbox.bodies = append(inbox.bodies, string(body))
	}))
	t.Cleanup(server.Close)
	inbox.url = server.URL
	return inbox
}

// with returns the bodies that hold all the parts.
func (in *outgoingInbox) with(parts ...string) []string {
	in.mu.Lock()
	defer in.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(in.bodies), func(body string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(body, part) })
	})
}

func (in *outgoingInbox) await(t *testing.T, parts ...string) string {
	t.Helper()
	testrig.Eventually(t, fmt.Sprint("a webhook with ", parts), func() bool { return len(in.with(parts...)) > 0 })
	return in.with(parts...)[0]
}

func outgoingFlag(address string) string {
	return fmt.Sprintf(`--outgoing-webhooks={"name": "inbox", "url": %q, "secret": %q}`, address, testrig.Secret)
}

func integrationStore(t *testing.T, service *testrig.Service) *store.Store {
	t.Helper()
	db, err := store.Open(t.Context(), store.Config{URL: service.Database})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	return db
}

func TestOutgoingWebhooksFromTwoReplicas(t *testing.T) {
	t.Parallel()
	engine, inbox := testrig.NewEngine(t, testrig.EngineOptions{}), newOutgoingInbox(t)
	engine.Deploy(t, "permit.bpmn", testrig.Model{Key: "permit", CandidateGroups: "intake", Hooked: true}.XML())
	first := testrig.Serve(t, testrig.ServeOptions{Engine: engine, Args: []string{outgoingFlag(inbox.url)}})
	second := testrig.Serve(t, first.ServeOptions)

	first.ChangeCase(t, "P-1", "ana", "intake")
	task := engine.StartTask(t, "permit", "P-1")
	var event struct {
		Data struct {
			CaseID, ProcessDefinitionKey string
			Changes                      []struct{ Field, To, Rule string }
		}
	}
	require.NoError(t, json.Unmarshal([]byte(inbox.await(t, "task.changed", task)), &event))
	assert.Equal(t, "{P-1 permit [{assignee ana 2} {team intake 1}]}", fmt.Sprint(event.Data))

	first.Kill()
	engine.SetAssignee(t, task, "ben")
	inbox.await(t, task, `"to":"ben"`, `"outcome":"manual"`)

	// As a command does, from a process that has no endpoints.
	require.NoError(t, integrationStore(t, second).DeleteTeam(t.Context(), "intake", "lea"))
	change := inbox.await(t, "case.changed", `"team":null`)
	inbox.await(t, task, `"from":"intake"`, `"outcome":"cleared"`)

	echo := second.Post(t, "/webhooks/cases", change)
	assert.Equal(t, http.StatusAccepted, echo.Status, echo.Body)
	second.AwaitIdle(t)
	_, queued, err := integrationStore(t, second).Messages(t.Context(), store.MessageQuery{})
	require.NoError(t, err)
	assert.Equal(t, 4, queued, "neither incoming change is echoed")
}

func TestADryRunSendsAndMirrorsNothing(t *testing.T) {
	t.Parallel()
	engine, inbox := testrig.NewEngine(t, testrig.EngineOptions{}), newOutgoingInbox(t)
	flags := []string{outgoingFlag(inbox.url), "--mirror-groups", "--tasklist-filter"}
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine, Args: append(flags, "--dry-run")})
	count := func(path string) int {
		var found struct{ Count int }
		engine.Do(t, http.MethodGet, path+"/count", nil, &found)
		return found.Count
	}
	service.ChangeCase(t, "P-1", "ana", "intake")
	require.NoError(t, integrationStore(t, service).DeleteTeam(t.Context(), "intake", "lea"))
	service.Stop()
	assert.NotContains(t, service.Log(), "sending outgoing webhooks")
	assert.Empty(t, inbox.with())
	assert.Zero(t, count("/group")+count("/filter"))

	service.Args = flags
	service.Restart()
	inbox.await(t, "case.changed", "P-1")
	testrig.Eventually(t, "two groups and the filter", func() bool { return count("/group") == 2 && count("/filter") == 1 })
}

func TestTwoReplicasMirrorTeamsForTasklist(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{Auth: true})
	engine.CreateUser(t, "ana", "secret")
	engine.CreateUser(t, "cleo", "secret")
	engine.Deploy(t, "permit.bpmn", testrig.Model{Key: "permit", CandidateGroups: "intake"}.XML())
	first := testrig.Serve(t, testrig.ServeOptions{Engine: engine, NoWait: true, Args: []string{"--mirror-groups", "--tasklist-filter"}})
	second := testrig.Serve(t, first.ServeOptions)
	first.AwaitReady(t)
	second.AwaitReady(t)
	first.ChangeCase(t, "P-1", "", "intake")
	task := engine.StartTask(t, "permit", "P-1")

	var filters []struct{ ID string }
	testrig.Eventually(t, "a filter that ana can see", func() bool {
		engine.As("ana", "secret").Do(t, http.MethodGet, "/filter", nil, &filters)
		return len(filters) > 0
	})
	// Only the candidate group gives the right to read the task.
	sees := func(user string) bool {
		var tasks []testrig.Task
		engine.As(user, "secret").Do(t, http.MethodGet, "/filter/"+filters[0].ID+"/list", nil, &tasks)
		return len(tasks) == 1 && tasks[0].ID == task
	}
	testrig.Eventually(t, "ana to see her team's task", func() bool { return sees("ana") })
	assert.False(t, sees("cleo"))

	first.Kill()
	_, err := integrationStore(t, second).ApplySeed(t.Context(), store.Seed{Teams: []assignment.Team{{Key: "intake", Title: "Intake", Members: []string{"cleo"}}}})
	require.NoError(t, err)
	testrig.Eventually(t, "cleo to take ana's place", func() bool { return sees("cleo") && !sees("ana") })

	logs := first.Log() + second.Log()
	assert.Equal(t, 3, strings.Count(logs, "created a group"))
	assert.Equal(t, 1, strings.Count(logs, "created the Tasklist filter"))
	assert.NotContains(t, logs, "the mirror is failing")
}

func TestValtimoEventsMoveTasks(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.Deploy(t, "permit.bpmn", testrig.Model{Key: "permit", CandidateGroups: "heritage", Hooked: true}.XML())
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine})
	publish := func(action, assignee string) {
		now := time.Now().Format(time.RFC3339Nano)
		response := service.Post(t, "/webhooks/cases", fmt.Sprintf(`{"specversion": "1.0", "id": %q, "time": %[1]q, "source": "gzac",
			"type": "com.ritense.valtimo.document.%s", "data": {"result": {"id": "D-1", "definitionId": {"name": "permit"},
			"assigneeId": %q, "assignedTeamKey": "heritage", "assignedTeamTitle": "Heritage"}}}`, now, action, assignee))
		require.Equal(t, http.StatusAccepted, response.Status, response.Body)
		service.AwaitIdle(t)
	}

	publish("created", "ana")
	follows, givenBack := engine.StartTask(t, "permit", "D-1"), engine.StartTask(t, "permit", "D-1")
	engine.AwaitAssignment(t, follows, "ana", "heritage")
	engine.AwaitAssignment(t, givenBack, "ana", "heritage")
	engine.Do(t, http.MethodPost, "/task/"+givenBack+"/unclaim", nil, nil)

	publish("updated", "ana")
	publish("assigned", "ben")
	assert.Equal(t, testrig.Assigned("ben", "heritage"), engine.Assignment(t, follows))
	assert.Equal(t, testrig.Assigned("", "heritage"), engine.Assignment(t, givenBack))
}

// withBlindPolls is the engine behind a proxy that shows tasks only to those who
// know their ids.
func withBlindPolls(t *testing.T, engine *testrig.Engine) *testrig.Engine {
	t.Helper()
	return engine.Behind(t, func(c testrig.Call) {
		if c.Path == "/task" && !strings.Contains(c.Body, "taskIdIn") {
			fmt.Fprint(c, "[]")
		} else {
			c.Forward()
		}
	})
}

func TestAnnouncedTasksAreFoundEvenBeforeTheirCommit(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.Deploy(t, "permit.bpmn", testrig.Model{Key: "permit", CandidateGroups: "intake"}.XML())
	service := testrig.Serve(t, testrig.ServeOptions{Engine: withBlindPolls(t, engine)})
	db := integrationStore(t, service)
	announce := func(task string) {
		response := service.Post(t, "/webhooks/tasks", map[string]string{"taskId": task})
		require.Equal(t, http.StatusAccepted, response.Status, response.Body)
	}
	service.ChangeCase(t, "P-1", "ana", "intake")
	announce("rolled-back")
	announce("uncommitted")

	task := engine.StartTask(t, "permit", "P-1")
	announce(task)
	engine.AwaitAssignment(t, task, "ana", "intake")

	// Only a standalone task can be given the id that was announced.
	engine.Do(t, http.MethodPost, "/task/create", map[string]string{"id": "uncommitted"}, nil)
	testrig.Eventually(t, "the late task to be indexed", func() bool {
		_, err := db.Task(t.Context(), "uncommitted")
		return err == nil
	})
	testrig.Eventually(t, "the one that never comes to be no backlog", func() bool { return strings.Contains(service.Get(t, "/readyz").Body, `"backlog":0`) })
}
