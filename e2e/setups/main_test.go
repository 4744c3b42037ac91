// Package setups tests the real binary on installations that differ from the default.
package setups

import (
	"net/http"
	"slices"
	"testing"

	"teamsync/internal/dev/testrig"
)

func TestMain(m *testing.M) { testrig.Main(m) }

var hooked = testrig.Model{Key: "hooked", CandidateGroups: "legal,review", Hooked: true}

// serviceUser makes the user teamsync, with the manual's default rights and any more on
// all process definitions.
func serviceUser(t *testing.T, admin *testrig.Engine, more ...string) *testrig.Engine {
	t.Helper()
	admin.CreateUser(t, "teamsync", "secret")
	admin.Grant(t, "teamsync", testrig.ResourceDeployment, "*", "CREATE")
	admin.Grant(t, "teamsync", testrig.ResourceProcessInstance, "*", "CREATE")
	admin.Grant(t, "teamsync", testrig.ResourceProcessDefinition, "*", append(more, "READ", "READ_TASK", "READ_INSTANCE", "READ_HISTORY")...)
	admin.Grant(t, "teamsync", testrig.ResourceProcessDefinition, "teamsync.task-created", "UPDATE_INSTANCE")
	admin.Grant(t, "teamsync", testrig.ResourceProcessDefinition, "teamsync.write", "CREATE_INSTANCE")
	admin.Grant(t, "teamsync", testrig.ResourceProcessDefinition, "teamsync.probe", "CREATE_INSTANCE")
	return admin.As("teamsync", "secret")
}

// doctor runs that command with a service's settings.
func doctor(t *testing.T, options testrig.ServeOptions, args ...string) testrig.Result {
	t.Helper()
	return testrig.Command{
		Args: slices.Concat([]string{"doctor", "--engine", options.Engine.URL, "--database", options.Database}, options.Args, args),
		Env:  append([]string{"TEAMSYNC_ENGINE_USER=" + options.Engine.User, "TEAMSYNC_ENGINE_PASSWORD=" + options.Engine.Password}, options.Env...),
	}.Run(t)
}

func count(t *testing.T, engine *testrig.Engine, path string) int {
	t.Helper()
	var answer struct{ Count int }
	engine.Do(t, http.MethodGet, path, nil, &answer)
	return answer.Count
}
