package faults

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestATaskWhoseListenerThrows(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine})
	const throws = `<camunda:taskListener event="assignment" expression="${task.getVariableLocal('broken') == 'yes' ? noSuchBean.call() : null}" />`
	engine.Deploy(t, "fragile", testrig.Model{Key: "fragile", CandidateGroups: "intake", Extensions: throws, Copies: 20}.XML())

	storm := newStorm(t, engine, service)
	storm.run(func() {
		service.ChangeCase(t, "fragile", "ana", "intake")
		instance := engine.Start(t, "fragile", "fragile", nil)
		tasks := engine.Tasks(t, instance)
		for _, task := range tasks {
			engine.AwaitAssignment(t, task.ID, "ana", "intake")
		}
		broken := tasks[7].ID
		engine.Do(t, "PUT", "/task/"+broken+"/localVariables/broken", `{"type": "String", "value": "yes"}`, nil)

		service.ChangeCase(t, "fragile", "ben", "review")
		storm.acknowledged.Add(2)
		for _, task := range tasks {
			if task.ID != broken {
				engine.AwaitAssignment(t, task.ID, "ben", "review")
			}
		}
		testrig.Eventually(t, "a second try", func() bool { return strings.Count(service.Log(), `"task is stuck" task=`+broken) >= 2 })
		assert.Equal(t, testrig.Assigned("ana", "review"), engine.Assignment(t, broken))
		assert.Contains(t, service.Get(t, "/readyz").Body, `"stuckTasks":1`)
		explanation := testrig.Run(t, "explain", broken, "--database", service.Database).Stdout
		assert.Contains(t, explanation, "The task is stuck")
		assert.Contains(t, explanation, "noSuchBean")

		engine.Do(t, "DELETE", "/task/"+broken+"/localVariables/broken", nil, nil)
		engine.AwaitAssignment(t, broken, "ben", "review")
		engine.Do(t, "DELETE", "/process-instance/"+instance, nil, nil)
	})
}

func TestATaskThatCommitsSecondsAfterItsCreation(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine})
	const dawdles = `<camunda:taskListener event="create"
		expression="${''.getClass().forName('java.util.concurrent.TimeUnit').getField('SECONDS').get(null).sleep(4)}" />`
	engine.Deploy(t, "slow", testrig.Model{Key: "slow", CandidateGroups: "intake", Extensions: dawdles}.XML())

	storm := newStorm(t, engine, service)
	storm.run(func() {
		service.ChangeCase(t, "slow", "ana", "intake")
		storm.acknowledged.Add(1)
		task := engine.StartTask(t, "slow", "slow")
		engine.AwaitAssignment(t, task, "ana", "intake")
		engine.Complete(t, task)
	})
}

func TestHelpersDeletedAndSuspended(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine})
	helper := func(key string) (definition struct{ ID, DeploymentID string }) {
		testrig.Eventually(t, key+" to be deployed", func() bool {
			return engine.Try("GET", "/process-definition/key/"+key, nil, &definition) == nil
		})
		return definition
	}
	storm := newStorm(t, engine, service)
	suspend := func(key string, suspended bool) {
		require.NoError(t, storm.insist("PUT", "/process-definition/key/"+key+"/suspended", map[string]bool{"suspended": suspended}))
	}
	// The engine cannot delete a definition under instances that are just starting.
	remove := func(path string) {
		storm.engineUp.Lock()
		defer storm.engineUp.Unlock()
		require.NoError(t, storm.insist("DELETE", path+"?cascade=true", nil))
	}

	storm.run(func() {
		for _, key := range []string{"teamsync.write", "teamsync.task-created"} {
			remove("/deployment/" + helper(key).DeploymentID)
			storm.advance(20)
			remove("/process-definition/" + helper(key).ID)
			storm.advance(20)
			helper(key)
		}
		service.AwaitReady(t)

		suspend("teamsync.task-created", true)
		suspend("teamsync.write", true)
		service.AwaitUnready(t, "teamsync.write is suspended")
		storm.advance(30)
		suspend("teamsync.write", false)
	})
}

func TestRightsWithdrawn(t *testing.T) {
	t.Parallel()
	admin := testrig.NewEngine(t, testrig.EngineOptions{Auth: true})
	admin.CreateUser(t, "teamsync", "secret")
	admin.Grant(t, "teamsync", testrig.ResourceDeployment, "*", "CREATE")
	grant := func(permissions ...string) string {
		return admin.Grant(t, "teamsync", testrig.ResourceProcessDefinition, "*", permissions...)
	}
	all := []string{"READ", "READ_TASK", "READ_INSTANCE", "READ_HISTORY", "CREATE_INSTANCE", "UPDATE_INSTANCE"}
	granted := grant(all...)
	admin.Grant(t, "teamsync", testrig.ResourceProcessInstance, "*", "CREATE")

	service := testrig.Serve(t, testrig.ServeOptions{Engine: admin.As("teamsync", "secret")})
	storm := newStorm(t, admin, service)
	storm.run(func() {
		for reason, left := range map[string][]string{
			"lacks READ on Process Definition": {"UPDATE_INSTANCE"},
			// The engine then answers as if every task had finished.
			"may not read tasks": {"READ", "READ_HISTORY", "CREATE_INSTANCE", "UPDATE_INSTANCE"},
		} {
			admin.Revoke(t, granted)
			granted = grant(left...)
			service.AwaitUnready(t, reason)
			storm.advance(30)
			admin.Revoke(t, granted)
			granted = grant(all...)
			service.AwaitReady(t)
			storm.advance(30)
		}
	})
}
