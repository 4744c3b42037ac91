package directory

import (
	"net/http"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/base/taskindex"
	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

// assignableTo is a configuration in which only a role's holders may be given tasks.
func assignableTo(role string) map[string]string {
	files := testrig.DefaultConfig()
	files["test.permission.json"] = `[{"resourceType": "com.ritense.valtimo.operaton.domain.OperatonTask", "roleKey": "` + role + `", "actions": ["assignable"]}]`
	return files
}

// served is the real service, with a process whose task is for the team intake.
type served struct {
	rig

	engine  *testrig.Engine
	service *testrig.Service
}

func serve(t *testing.T, files map[string]string, args ...string) served {
	t.Helper()
	e := testrig.NewEngine(t, testrig.EngineOptions{})
	e.Deploy(t, "one.bpmn", testrig.Model{Key: "one", CandidateGroups: "intake", Hooked: true}.XML())
	service := testrig.Serve(t, testrig.ServeOptions{Engine: e, Config: testrig.ConfigDir(t, files), Args: args})
	return served{rig{&members{db: openStore(t, service.Database)}, t}, e, service}
}

func (s served) open(caseID, assignee string) string {
	s.t.Helper()
	s.service.Send(s.t, testrig.Change{CaseID: caseID, Assignee: &assignee})
	return s.engine.StartTask(s.t, "one", caseID)
}

// refused opens a task that the case's assignee is not given.
func (s served) refused(caseID, assignee string) string {
	s.t.Helper()
	id := s.open(caseID, assignee)
	s.engine.AwaitAssignment(s.t, id, "", "intake")
	s.service.AwaitIdle(s.t)
	return id
}

func TestARefusedTaskCatchesUpAtTheFirstSignIn(t *testing.T) {
	t.Parallel()
	s := serve(t, assignableTo("workers"))
	free, taken := s.refused("c1", "zoe"), s.refused("c2", "zoe")
	s.engine.SetAssignee(t, taken, "ben")

	require.NoError(t, s.db.RecordSignIn(t.Context(), store.User{Username: "zoe", ID: "1", Roles: []string{"workers"}}, true))
	s.engine.AwaitAssignment(t, free, "zoe", "intake")
	s.service.AwaitIdle(t)
	assert.Equal(t, testrig.Assigned("ben", "intake"), s.engine.Assignment(t, taken))
}

func TestARefusedTaskCatchesUpWhenTheDirectoryMakesACandidate(t *testing.T) {
	t.Parallel()
	files := map[string]string{
		"default.team.json":           `[{"key": "intake", "title": "Intake", "users": [], "distribution": "round-robin"}]`,
		"permit.case-definition.json": `{"key": "permit", "canHaveAssignee": true, "autoAssignTasks": true, "candidatesOnly": true}`,
	}
	s := serve(t, files)
	// Nobody is free, so the task waits to be shared out instead.
	id := s.refused("c1", "zoe")
	refused, err := taskindex.Refusals(t.Context(), s.db.DB())
	require.NoError(t, err)
	require.Len(t, refused, 1)

	s.engine.CreateUser(t, "zoe", "secret", "clerks")
	s.exec(`UPDATE teams SET members_from = '{clerks}', distribution = ''`)
	s.engine.AwaitAssignment(t, id, "zoe", "intake")
}

func TestATaskThatWaitsForAMemberOfItsTenantCatchesUp(t *testing.T) {
	t.Parallel()
	files := testrig.DefaultConfig()
	files["default.team.json"] = `[{"key": "intake", "title": "Intake", "users": ["zoe"], "distribution": "round-robin"}]`
	s := serve(t, files)
	s.engine.CreateUser(t, "zoe", "secret")
	s.engine.CreateTenant(t, "acme")
	s.engine.DeployForTenant(t, "acme", "two.bpmn", testrig.Model{Key: "two", CandidateGroups: "intake", Hooked: true}.XML())
	s.service.Send(t, testrig.Change{CaseID: "c1", Tenant: "acme", Team: new("intake")})
	id := s.engine.Tasks(t, s.engine.StartForTenant(t, "acme", "two", "c1", nil))[0].ID
	s.engine.AwaitAssignment(t, id, "", "intake")

	s.engine.Do(t, http.MethodPut, "/tenant/acme/user-members/zoe", nil, nil)
	s.exec(`WITH aged AS (UPDATE tenants SET read_at = read_at - interval '1 minute') UPDATE shares SET at = at - interval '1 minute'`)
	s.engine.AwaitAssignment(t, id, "zoe", "intake")
}

func TestOnlyAChangeOfStandingQueuesARefusedTask(t *testing.T) {
	t.Parallel()
	s := serve(t, assignableTo("workers"))
	zoes, yuris := s.refused("c1", "zoe"), s.refused("c2", "yuri")
	s.service.Stop()
	c := &catchUp{db: s.db}
	queued := func() []string {
		s.exec(`DELETE FROM queue`)
		require.NoError(t, c.pass(t.Context()))
		return s.texts(`SELECT task_id FROM queue`)
	}
	assert.ElementsMatch(t, []string{zoes, yuris}, queued())
	assert.Empty(t, queued())

	require.NoError(t, s.db.AddMember(t.Context(), "legal", "zoe", "test"))
	assert.Equal(t, []string{zoes}, queued())
	for _, user := range []store.User{{}, {Roles: []string{"r"}}, {Roles: []string{"r"}, Tenants: []string{"acme"}}} {
		user.Username = "yuri"
		require.NoError(t, s.db.RecordSignIn(t.Context(), user, true))
		assert.Equal(t, []string{yuris}, queued())
	}

	c.recheckedAt = c.recheckedAt.Add(-minRecheck)
	assert.True(t, slices.Contains(queued(), zoes))
}
