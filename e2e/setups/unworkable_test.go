package setups

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"teamsync/internal/dev/testrig"
)

func TestVariablesThatTakeARightOfTheirOwn(t *testing.T) {
	t.Parallel()
	for _, writes := range []string{"guarded", "rest"} {
		t.Run(writes, func(t *testing.T) {
			t.Parallel()
			admin := testrig.NewEngine(t, testrig.EngineOptions{Auth: true, AuthForVariables: true})
			admin.Deploy(t, "hooked", hooked.XML())
			user := serviceUser(t, admin, "UPDATE_TASK")
			service := testrig.Serve(t, testrig.ServeOptions{Engine: user, NoWait: true, Args: []string{"--writes", writes}})
			service.AwaitUnready(t, "grant READ_INSTANCE_VARIABLE")
			service.ChangeCase(t, "P-1", "ana", "review")
			task := admin.StartTask(t, "hooked", "P-1")
			admin.SetTeam(t, admin.StartTask(t, "hooked", "P-2"), "legal")
			assert.Regexp(t, `error .* without READ_INSTANCE_VARIABLE`, doctor(t, service.ServeOptions).Stdout)

			grant := func() string {
				return admin.Grant(t, testrig.Everybody, testrig.ResourceProcessDefinition, "*", "READ_INSTANCE_VARIABLE")
			}
			granted := grant()
			service.Restart()
			admin.AwaitAssignment(t, task, "ana", "review")
			service.AwaitIdle(t)

			// Between two looks at its rights, each task has to be doubted by itself.
			admin.Revoke(t, granted)
			admin.Do(t, http.MethodPut, "/task/"+task+"/localVariables/note", `{"value": "touched"}`, nil)
			testrig.Eventually(t, "the task to be stuck", func() bool { return strings.Contains(service.Log(), "task is stuck") })
			grant()
			service.ChangeCase(t, "P-1", "ben", "legal")
			admin.AwaitAssignment(t, task, "ben", "legal")
		})
	}
}

func TestAPluginThatMakesEveryProcessAsynchronous(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{AsyncStarts: true})
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine, NoWait: true})
	service.AwaitUnready(t, "a plugin makes them asynchronous")
	assert.Regexp(t, `error +helpers .*a plugin makes them asynchronous\n.*have the plugin pass over`, doctor(t, service.ServeOptions).Stdout)
	testrig.Eventually(t, "the helper's instances to end", func() bool { return count(t, engine, "/process-instance/count") == 0 })
	assert.Zero(t, count(t, engine, "/history/incident/count"))
	assert.Zero(t, count(t, engine, "/process-definition/count?key=teamsync.task-created"))
}

func TestNoListenerWhoseInstancesWouldPileUp(t *testing.T) {
	t.Parallel()
	admin := testrig.NewEngine(t, testrig.EngineOptions{Auth: true})
	admin.Deploy(t, "hooked", hooked.XML())
	user := serviceUser(t, admin)
	var granted []struct{ ID string }
	admin.Do(t, http.MethodGet, "/authorization?resourceId=teamsync.task-created", nil, &granted)
	admin.Revoke(t, granted[0].ID)

	service := testrig.Serve(t, testrig.ServeOptions{Engine: user})
	service.ChangeCase(t, "P-1", "ana", "review")
	admin.AwaitAssignment(t, admin.StartTask(t, "hooked", "P-1"), "ana", "review")
	assert.Zero(t, count(t, admin, "/external-task/count"))
	assert.Contains(t, doctor(t, service.ServeOptions).Stdout, "which would pile up")
}

func TestDoctorNamesTheEngine(t *testing.T) {
	t.Parallel()
	database := testrig.Database(t)
	report := func(engine *testrig.Engine) string {
		return doctor(t, testrig.ServeOptions{Engine: engine, Database: database}).Stdout
	}
	camunda := testrig.NewEngine(t, testrig.EngineOptions{Auth: true})
	assert.Regexp(t, `ok +engine +Camunda, version 7.24`, report(camunda))
	assert.Regexp(t, `ok +engine +Operaton, version 1.0`, report(testrig.NewEngine(t, testrig.EngineOptions{Flavor: testrig.Operaton})))
	assert.Contains(t, report(camunda.At(camunda.URL+"-typo")), "the server has no engine of the name")

	guarded := report(camunda.Behind(t, func(c testrig.Call) {
		switch {
		case c.Request.URL.Path == "/engine-rest/version":
			assert.Empty(t, c.Request.Header.Get("Authorization"), "that might lock out a user of the default engine")
			c.WriteHeader(http.StatusUnauthorized)
		case strings.HasSuffix(c.Path, "/version"):
			c.WriteHeader(http.StatusNotFound)
		default:
			c.Forward()
		}
	}))
	assert.Contains(t, guarded, "tells its version only to the users of its default engine")
	assert.NotContains(t, guarded, "password is wrong")

	fork := testrig.NewEngine(t, testrig.EngineOptions{Flavor: testrig.Operaton}).Behind(t, func(c testrig.Call) {
		if strings.HasSuffix(c.Path, "/report") {
			http.Error(c, `{"type": "InvalidRequestException", "message": "java enum type org.finos.fluxnova.bpm.engine.query.PeriodUnit"}`, http.StatusBadRequest)
		} else {
			c.Forward()
		}
	})
	assert.Contains(t, report(fork), `not tested on Fluxnova, version "1.0.3"`)
}
