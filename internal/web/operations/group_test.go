package operations_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/problem"
	"teamsync/internal/web/operations"
	"teamsync/internal/work/access"
	"teamsync/internal/work/directory"
	"teamsync/internal/work/mirror"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

const groupRules = `[
	{"resourceType": "com.ritense.valtimo.operaton.domain.OperatonTask", "roleKey": "ROLE_ADMIN", "actions": ["view_list"]},
	{"resourceType": "com.ritense.valtimo.contract.authentication.User", "roleKey": "ROLE_ADMIN", "actions": ["view_list"]},
	{"resourceType": "com.ritense.valtimo.operaton.domain.OperatonTask", "roleKey": "clerk", "actions": ["view_list"],
	 "conditions": [{"type": "field", "field": "assignee", "operator": "==", "value": "${currentUsername}"}]},
	{"resourceType": "com.ritense.valtimo.contract.authentication.User", "roleKey": "clerk", "actions": ["view_list"],
	 "conditions": [{"type": "field", "field": "username", "operator": "==", "value": "${currentUsername}"}]}]`

var (
	boss     = store.User{Username: "boss", Roles: []string{access.RoleAdmin}}
	clerk    = store.User{Username: "ana", Roles: []string{"clerk"}}
	stranger = store.User{Username: "zoe"}

	badSearches = []string{"a\x00", "\xff", strings.Repeat("a", 100_000)}
)

func groupOperations(t *testing.T, db *store.Store, engine *testrig.Engine) *operations.Operations {
	t.Helper()
	rules, err := access.Read(testrig.ConfigDir(t, map[string]string{"test.permission.json": groupRules}))
	require.NoError(t, err)
	client, err := camunda.New(camunda.Config{URL: engine.URL, Credentials: camunda.Credentials{Username: engine.User, Password: engine.Password}})
	require.NoError(t, err)
	return operations.New(operations.Config{Store: db, Engine: client, Rules: rules, Groups: directory.NewGroups(client, nil)})
}

func numbered(prefix string, n int) (names []string) {
	for i := range n {
		names = append(names, fmt.Sprintf("%s%02d", prefix, i))
	}
	return names
}

func TestCandidateGroups(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine})
	db, err := store.Open(t.Context(), store.Config{URL: service.Database})
	require.NoError(t, err)
	t.Cleanup(func() { _ = db.Close() })
	require.NoError(t, db.CreateTeam(t.Context(), assignment.Team{Key: "desk", Title: "Desk", Groups: []string{"front"}}, "test"))

	open := func(tenant, key, groups, assignee string) {
		engine.DeployForTenant(t, tenant, key+".bpmn", testrig.Model{Key: key, CandidateGroups: groups, Hooked: true}.XML())
		id := engine.Tasks(t, engine.StartForTenant(t, tenant, key, key, nil))[0].ID
		engine.SetAssignee(t, id, assignee)
		testrig.Eventually(t, "the task to be indexed", func() bool {
			task, err := db.Task(t.Context(), id)
			return err == nil && task.Assignee == assignee
		})
	}
	open("", "mine", "intake,front,Builders,archive", "ana")
	open("", "odd", "archive,100%,a_b,o'neil*,Intake", "ben")
	open("acme", "far", "acme-only", "ben")
	open("", "many", strings.Join(numbered("zone", 25), ","), "ben")

	ops := groupOperations(t, db, engine)
	offered := func(user store.User, search string) []string {
		names, err := ops.CandidateGroups(t.Context(), user, search)
		require.NoError(t, err)
		return names
	}
	assert.Equal(t, append([]string{"100%", "a_b", "acme-only", "archive", "Builders", "Intake", "o'neil*"}, numbered("zone", 13)...), offered(boss, ""))
	for search, want := range map[string]string{"bUILD": "Builders", "%": "100%", "_": "a_b", "*": "o'neil*", "'": "o'neil*", "NE24": "zone24"} {
		assert.Equal(t, []string{want}, offered(boss, search), search)
	}
	for _, search := range append([]string{"front", `\`, "?"}, badSearches...) {
		assert.Empty(t, offered(boss, search))
	}
	assert.Equal(t, []string{"archive", "Builders"}, offered(clerk, ""))
	assert.Empty(t, offered(stranger, ""))

	confined := boss
	confined.Machine, confined.Tenants = true, []string{"beta"}
	assert.Empty(t, offered(confined, "acme"))
	confined.Tenants = []string{"acme"}
	assert.Equal(t, []string{"acme-only"}, offered(confined, "acme"))
}

func TestDirectoryGroups(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.CreateUser(t, "ana", "secret", append(numbered("zone", 25), "Builders", "bursars")...)
	engine.Do(t, http.MethodPost, "/group/create", camunda.Group{ID: "buyers", Name: "Buyers", Type: mirror.GroupType}, nil)

	ops := groupOperations(t, nil, engine)
	offered := func(user store.User, search string) []string {
		names, err := ops.DirectoryGroups(t.Context(), user, search)
		require.NoError(t, err)
		return names
	}
	assert.Len(t, offered(boss, ""), 20)
	assert.Equal(t, []string{"Builders", "bursars"}, offered(boss, "BU"))
	assert.Equal(t, []string{"bursars"}, offered(boss, "bursars"))
	assert.Equal(t, numbered("zone", 20), offered(boss, "one"))
	for _, search := range append([]string{"buyers", "%", "_", "*", `'"`}, badSearches...) {
		assert.Empty(t, offered(boss, search))
	}
	assert.Empty(t, offered(clerk, ""))
	assert.Empty(t, offered(stranger, ""))

	ops = groupOperations(t, nil, engine.With(t, testrig.Quirks{Most: 5}))
	assert.Equal(t, []string{"zone24"}, offered(boss, "zone24"), "a whole id is found beyond the end of a list that is cut short")

	broken := httptest.NewServer(http.NotFoundHandler())
	defer broken.Close()
	_, err := groupOperations(t, nil, engine.At(broken.URL)).DirectoryGroups(t.Context(), boss, "")
	assert.Equal(t, http.StatusBadGateway, problem.From(err).Status)
}
