package setups

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/bpmn"
	"teamsync/internal/dev/testrig"
)

// clerk may work with the process hooked, and with no other.
func clerk(t *testing.T, admin *testrig.Engine) *testrig.Engine {
	t.Helper()
	admin.CreateUser(t, "clerk", "clerk")
	admin.Grant(t, "clerk", testrig.ResourceProcessInstance, "*", "CREATE")
	admin.Grant(t, "clerk", testrig.ResourceProcessDefinition, "hooked", "ALL")
	return admin.As("clerk", "clerk")
}

func announced(t *testing.T, admin *testrig.Engine) int {
	t.Helper()
	return count(t, admin, "/history/process-instance/count?processDefinitionKey=teamsync.task-created")
}

func TestAClerkCanStartAHookedModelWhereCustomCodeIsChecked(t *testing.T) {
	t.Parallel()
	for _, writes := range []string{"guarded", "rest"} {
		for _, flavor := range testrig.Flavors {
			t.Run(fmt.Sprint(flavor, "/", writes), func(t *testing.T) {
				t.Parallel()
				admin := testrig.NewEngine(t, testrig.EngineOptions{Flavor: flavor, Auth: true, AuthForCustomCode: true})
				admin.Deploy(t, "hooked", hooked.XML())
				clerk := clerk(t, admin)
				// The release before deployed the helper whatever the engine.
				admin.Deploy(t, "old", string(bpmn.TaskCreatedHelper().XML))
				_, err := clerk.TryStart("", "hooked", "P-1", nil)
				require.ErrorContains(t, err, "CREATE_INSTANCE")

				service := testrig.Serve(t, testrig.ServeOptions{Engine: serviceUser(t, admin, "UPDATE_TASK"), Args: []string{"--writes", writes}})
				service.ChangeCase(t, "P-1", "ana", "review")
				admin.AwaitAssignment(t, clerk.StartTask(t, "hooked", "P-1"), "ana", "review")
				assert.Zero(t, announced(t, admin))
				const grants = "CREATE_INSTANCE on Process Definition teamsync.task-created"
				assert.Contains(t, service.Log(), grants)
				if writes == "guarded" {
					assert.Contains(t, doctor(t, service.ServeOptions).Stdout, grants)
				}

				admin.Grant(t, testrig.Everybody, testrig.ResourceProcessInstance, "*", "CREATE")
				admin.Grant(t, testrig.Everybody, testrig.ResourceProcessDefinition, "teamsync.task-created", "CREATE_INSTANCE")
				service.Restart()
				admin.AwaitAssignment(t, clerk.StartTask(t, "hooked", "P-1"), "ana", "review")
				assert.Equal(t, 1, announced(t, admin))
				assert.Zero(t, count(t, admin, "/process-definition/count?key=teamsync.probe"))
			})
		}
	}
}

func TestPeopleInTwoTenantsCanWorkWhateverTheProviderMakesOfTheService(t *testing.T) {
	t.Parallel()
	for name, tenants := range map[string][]string{"it throws": {"north", "south"}, "it does not": {"north"}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			admin := testrig.NewEngine(t, testrig.EngineOptions{Auth: true, TenantProvider: true})
			user, clerk := serviceUser(t, admin), clerk(t, admin)
			admin.CreateUser(t, "ana", "ana")
			admin.CreateTenant(t, "north", "clerk", "ana")
			admin.CreateTenant(t, "south", "clerk")
			for _, tenant := range tenants {
				admin.JoinTenant(t, tenant, "teamsync")
			}
			admin.DeployForTenant(t, "north", "hooked", hooked.XML())
			admin.Deploy(t, "old", string(bpmn.TaskCreatedHelper().XML))

			service := testrig.Serve(t, testrig.ServeOptions{Engine: user, NoWait: true})
			if len(tenants) > 1 {
				service.AwaitUnready(t, "return null for process keys")
				clerk.StartForTenant(t, "north", "hooked", "P-1", nil)
				return
			}
			service.AwaitReady(t)
			service.Send(t, testrig.Change{CaseID: "P-1", Tenant: "north", Assignee: new("ana")})
			admin.AwaitAssignment(t, admin.Tasks(t, clerk.StartForTenant(t, "north", "hooked", "P-1", nil))[0].ID, "ana", "legal")
			assert.Contains(t, doctor(t, service.ServeOptions, "--probe").Stdout, "--always-deploy-listener")

			admin.JoinTenant(t, "north", admin.User)
			service.Args = []string{"--always-deploy-listener"}
			service.Restart()
			service.AwaitReady(t)
			admin.StartForTenant(t, "north", "hooked", "P-1", nil)
			assert.Equal(t, 1, announced(t, admin))
		})
	}
}

func TestARotatedPasswordDoesNotLockTheUser(t *testing.T) {
	t.Parallel()
	admin := testrig.NewEngine(t, testrig.EngineOptions{Auth: true, NoLoginDelay: true})
	admin.Deploy(t, "hooked", hooked.XML())
	serviceUser(t, admin)
	file := filepath.Join(t.TempDir(), "password")
	require.NoError(t, os.WriteFile(file, []byte("secret\n"), 0o600))
	service := testrig.Serve(t, testrig.ServeOptions{Engine: admin.As("teamsync", ""), Args: []string{"--engine-password-file", file}})

	admin.SetPassword(t, "teamsync", "rotated")
	service.AwaitUnready(t, "must be unlocked")
	service.ChangeCase(t, "P-1", "ana", "review")
	task := admin.StartTask(t, "hooked", "P-1")
	service.AwaitUnready(t, "tried again after 1m10s")
	// Calls that were under way together may each have counted.
	assert.LessOrEqual(t, admin.Logins(t, "teamsync").Failed, 5)

	require.NoError(t, os.WriteFile(file, []byte("rotated\n"), 0o600))
	admin.AwaitAssignment(t, task, "ana", "review")
	assert.NotContains(t, service.Log(), "rotated")
}

// withBothWrites runs a test for each way of writing, with case P-1 at ana and intake.
func withBothWrites(t *testing.T, test func(*testing.T, *testrig.Engine, *testrig.Service)) {
	t.Parallel()
	for _, writes := range []string{"guarded", "rest"} {
		t.Run(writes, func(t *testing.T) {
			t.Parallel()
			engine := testrig.NewEngine(t, testrig.EngineOptions{})
			service := testrig.Serve(t, testrig.ServeOptions{Engine: engine, Args: []string{"--writes", writes}})
			service.ChangeCase(t, "P-1", "ana", "intake")
			test(t, engine, service)
		})
	}
}

func TestEachListenerRunsOnce(t *testing.T) {
	withBothWrites(t, func(t *testing.T, engine *testrig.Engine, service *testrig.Service) {
		engine.Deploy(t, "mails", testrig.Model{Key: "mails", CandidateGroups: "intake", Extensions: testrig.MailingListener}.XML())
		engine.Deploy(t, "picky", testrig.Model{Key: "picky", CandidateGroups: "intake", Extensions: testrig.RefusingListener("ben")}.XML())
		var mailing []string
		for range 7 {
			mailing = append(mailing, engine.StartTask(t, "mails", "P-1"))
		}
		engine.AwaitAssignment(t, engine.StartTask(t, "picky", "P-1"), "ana", "intake")

		for _, values := range [][2]string{{"ana", "intake"}, {"ben", "review"}, {"", "legal"}} {
			service.ChangeCase(t, "P-1", values[0], values[1])
			for _, task := range mailing {
				engine.AwaitAssignment(t, task, values[0], values[1])
			}
		}
		for _, task := range mailing {
			assert.Equal(t, []string{"ana", "ben", ""}, engine.Mails(t, task))
		}
	})
}

func TestARefusedPersonDoesNotCostTheTeam(t *testing.T) {
	withBothWrites(t, func(t *testing.T, engine *testrig.Engine, service *testrig.Service) {
		engine.Deploy(t, "picky", testrig.Model{Key: "picky", CandidateGroups: "intake", Extensions: testrig.RefusingListener("ana")}.XML())
		task := engine.StartTask(t, "picky", "P-1")
		engine.AwaitAssignment(t, task, "", "intake")
		assert.Contains(t, testrig.Run(t, "explain", task, "--database", service.Database).Stdout, "ana may not have this task")

		service.ChangeCase(t, "P-1", "ana", "review")
		engine.AwaitAssignment(t, task, "", "review")
		// Going back by hand to the team from before the change is a manual assignment too.
		engine.SetTeam(t, task, "intake")
		service.Send(t, testrig.Change{CaseID: "P-1", Assignee: new("ben")})
		engine.AwaitAssignment(t, task, "ben", "intake")
	})
}

func TestADelegatedTaskReturnsToWhoeverDelegatedItLast(t *testing.T) {
	withBothWrites(t, func(t *testing.T, engine *testrig.Engine, service *testrig.Service) {
		engine.Deploy(t, "hooked", hooked.XML())
		delegated, owned := engine.StartTask(t, "hooked", "P-1"), engine.StartTask(t, "hooked", "P-1")
		delegateAndResolve := func() {
			engine.Do(t, http.MethodPost, "/task/"+delegated+"/delegate", `{"userId": "cleo"}`, nil)
			engine.Do(t, http.MethodPost, "/task/"+delegated+"/resolve", "{}", nil)
		}
		engine.AwaitAssignment(t, delegated, "ana", "legal")
		engine.AwaitAssignment(t, owned, "ana", "legal")
		delegateAndResolve()
		engine.Do(t, http.MethodPost, "/task/"+owned+"/identity-links", `{"userId": "applicant", "type": "owner"}`, nil)

		service.Send(t, testrig.Change{CaseID: "P-1", Assignee: new("ben")})
		engine.AwaitAssignment(t, delegated, "ben", "legal")
		delegateAndResolve()
		assert.Equal(t, testrig.Assigned("ben", "legal"), engine.Assignment(t, delegated))

		engine.AwaitAssignment(t, owned, "ben", "legal")
		var task struct{ Owner string }
		engine.Do(t, http.MethodGet, "/task/"+owned, nil, &task)
		assert.Equal(t, "applicant", task.Owner, "an owner that no delegation made stays")
	})
}
