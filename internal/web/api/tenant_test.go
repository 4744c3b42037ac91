package api_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

const (
	teamType = "com.ritense.team.domain.Team"
	userType = "com.ritense.valtimo.contract.authentication.User"
	taskType = "com.ritense.valtimo.operaton.domain.OperatonTask"
	caseType = "com.ritense.document.domain.impl.JsonSchemaDocument"

	allOnTeams = "view view_list modify delete assign"
	allOnWork  = "view view_list assign claim"
)

// permission takes its actions apart at spaces.
func permission(resourceType, role, actions string, conditions ...string) string {
	return fmt.Sprintf(`{"resourceType": %q, "roleKey": %q, "actions": ["%s"], "conditions": [%s]}`,
		resourceType, role, strings.ReplaceAll(actions, " ", `", "`), strings.Join(conditions, ","))
}

func field(name, operator, value string) string {
	return fmt.Sprintf(`{"type": "field", "field": %q, "operator": %q, "value": %q}`, name, operator, value)
}

func everythingFor(role string) string {
	return strings.Join([]string{permission(teamType, role, allOnTeams), permission(taskType, role, allOnWork), permission(caseType, role, allOnWork)}, ",")
}

func rulesOf(permissions ...string) string { return "[" + strings.Join(permissions, ",") + "]" }

// person makes an engine user, and signs in as them.
func (w *world) person(t *testing.T, username string, groups ...string) client {
	t.Helper()
	w.Engine.CreateUser(t, username, "secret", groups...)
	return w.withPassword(username, "secret")
}

func deployPermit(t *testing.T, engine *testrig.Engine, tenants ...string) {
	t.Helper()
	for _, tenant := range tenants {
		engine.DeployForTenant(t, tenant, "permit.bpmn", testrig.Model{Key: "permit", CandidateGroups: "intake,review", Hooked: true}.XML())
	}
}

// start opens a task in a tenant, and returns its id once it has been decided.
func (w *world) start(t *testing.T, tenant, caseID string) string {
	t.Helper()
	id := w.Engine.Tasks(t, w.Engine.StartForTenant(t, tenant, "permit", caseID, nil))[0].ID
	testrig.Eventually(t, "the task to be decided", func() bool {
		task, err := w.db.Task(t.Context(), id)
		return err == nil && task.Team != ""
	})
	return id
}

// taskOf is start for a new case of the team intake.
func (w *world) taskOf(t *testing.T, tenant, caseID, assignee string) string {
	t.Helper()
	w.Send(t, testrig.Change{CaseID: caseID, Tenant: tenant, Assignee: &assignee, Team: new("intake")})
	return w.start(t, tenant, caseID)
}

func (w *world) run(t *testing.T, args ...string) string {
	t.Helper()
	result := testrig.Run(t, append(args, "--database", w.Database)...)
	require.Zero(t, result.ExitCode, result.Stderr)
	return result.Stdout
}

func TestTenantsComeBeforeTheRules(t *testing.T) {
	t.Parallel()
	w := newWorld(t, rulesOf(everythingFor("ROLE_USER"), everythingFor("ROLE_ADMIN")))
	ana, ben, boss := w.person(t, "ana"), w.person(t, "ben", "betas"), w.person(t, "boss", "camunda-admin")
	w.Engine.CreateTenant(t, "acme", "ana")
	w.Engine.CreateTenant(t, "beta")
	w.Engine.Do(t, http.MethodPut, "/tenant/beta/group-members/betas", nil, nil)
	plain := w.taskOf(t, "", "P-0", "")
	deployPermit(t, w.Engine, "acme", "beta", "north") // the engine has no tenant north
	acme, beta, north := w.taskOf(t, "acme", "A-1", "ben"), w.taskOf(t, "beta", "B-1", "ben"), w.taskOf(t, "north", "N-1", "")
	finished := w.taskOf(t, "beta", "B-2", "")
	w.Engine.Complete(t, finished)
	boss.want(t, 404, "GET /task/"+finished)
	confined := w.confined(t, "acme")

	t.Run("lists and their totals", func(t *testing.T) {
		const tasks = "/task?sort=created"
		assert.Equal(t, []any{plain, acme, north}, ana.column(t, tasks, "id"))
		assert.Equal(t, []any{plain, beta, north}, ben.column(t, tasks, "id"), "a member through a group")
		assert.Equal(t, []any{plain, acme}, confined.column(t, tasks, "id"))
		assert.Len(t, boss.column(t, tasks, "id"), 4)
		assert.Len(t, w.as(t, "ana", "ROLE_USER").column(t, tasks, "id"), 4, "a token that is not confined")
		assert.Equal(t, []any{"A-1", "N-1", "P-0"}, ana.column(t, "/case?sort=id", "id"))
		assert.Empty(t, confined.column(t, "/case?tenantId=beta", "id"))
	})

	t.Run("no route reaches another tenant's work", func(t *testing.T) {
		theirs, nobodys := strings.NewReplacer("TASK", beta, "P-1", "B-1").Replace, strings.NewReplacer("TASK", "no-task", "P-1", "no-case").Replace
		asUnknown := strings.NewReplacer(beta, "no-task", "B-1", "no-case").Replace
		for _, outsider := range []client{ana, confined} {
			for _, r := range routes {
				if strings.Contains(r.route+r.body, "TASK") || strings.Contains(r.route+r.body, "P-1") {
					unknown := outsider.call(t, nobodys(r.route)+"?tenantId=beta", nobodys(r.body))
					assert.Equal(t, unknown.body, asUnknown(outsider.want(t, unknown.status, theirs(r.route)+"?tenantId=beta", theirs(r.body)).body), r.route)
				}
			}
			outsider.want(t, 404, "GET /case/B-1?tenantId=beta")
			outsider.want(t, 404, "POST /task/"+beta+"/assign", `{"assignee": "ana"}`)
			outsider.want(t, 404, "GET /task/"+finished+"/decision")
			outsider.want(t, 403, "DELETE /team/intake")
			assert.NotContains(t, outsider.want(t, 200, "GET /team/intake/user/ben/hand-over?assignee=ana").body, beta)
		}
		ben.want(t, 200, "GET /task/"+finished+"/decision")
		ben.want(t, 200, "GET /case/B-1?tenantId=beta")
		for _, route := range []string{"GET /message", "POST /message/1/retry", "GET /case-definition", "GET /mirror", "GET /audit", "GET /audit.csv"} {
			assert.Contains(t, confined.want(t, 403, route).problem(t).Detail, "confined")
		}
	})

	t.Run("nor does a page", func(t *testing.T) {
		console := w.console(t, "ana")
		for _, path := range []string{"/case?id=B-1&tenant=beta", "/task?id=" + beta, "/tasks/assign?task=" + beta} {
			console.want(t, 404, path)
		}
		console.want(t, 403, "/teams/intake/delete")
		for _, path := range []string{"/cases?filter=all", "/tasks?filter=all", "/teams/intake/hand-over?from=ben"} {
			page := console.want(t, 200, path)
			assert.Contains(t, page, "A-1")
			assert.NotContains(t, page, "B-1")
		}
	})

	t.Run("explain", func(t *testing.T) {
		explain := func(args ...string) string {
			return w.run(t, append([]string{"access", "explain", "--config", w.Config}, args...)...)
		}
		assert.Regexp(t, `(?s)^Denied.*ana is not a member of tenant beta`, explain("ana", "assignable", "task", beta))
		assert.Regexp(t, `^Allowed`, explain("ben", "view", "case", "B-1", "--tenant", "beta"))
		assert.Regexp(t, `(?s)^Denied.*confined`, explain("robot", "view", "task", north, "--role", "ROLE_ADMIN", "--token-tenant", "acme"))
		assert.Regexp(t, `robot .* acme\n`, w.run(t, "token", "list"))
		assert.Contains(t, testrig.Run(t, "token", "create", "--user", "a", "--role", "b", "--tenant", "", "--database", w.Database).Stderr, "tenant is required")
	})

	t.Run("an outsider is given nothing", func(t *testing.T) {
		const outside = "ana is not a member of tenant beta"
		assert.Contains(t, boss.want(t, 403, "POST /task/"+beta+"/assign", `{"assignee": "ana"}`).body, outside)
		assert.Contains(t, boss.want(t, 403, "POST /case/B-1/assign?tenantId=beta", `{"assignee": "ana"}`).body, outside)
		assert.Contains(t, boss.want(t, 200, "POST /team/intake/user/ben/hand-over", `{"assignee": "ana"}`).body, outside)
		w.Engine.AwaitAssignment(t, acme, "ana", "intake")
		ana.want(t, 200, "POST /team/intake/user/ben/hand-over", `{"assignee": ""}`)
		w.Engine.AwaitAssignment(t, beta, "ben", "intake")
		ben.want(t, 200, "POST /task/"+beta+"/assign", `{"assignee": "boss"}`)
		ben.want(t, 200, "POST /task/"+north+"/assign", `{"assignee": "anybody"}`)
	})

	t.Run("sharing picks neither an outsider nor such a substitute", func(t *testing.T) {
		w.Engine.CreateTenant(t, "gamma", "ben")
		deployPermit(t, w.Engine, "gamma")
		boss.want(t, 200, "PUT /team/intake", `{"distribution": "round-robin"}`)
		for _, id := range []string{"G-1", "G-2"} {
			w.Engine.AwaitAssignment(t, w.taskOf(t, "gamma", id, ""), "ben", "intake")
		}
		boss.want(t, 201, "POST /team/intake/user/ben/absence", `{"end": "2999-01-01T00:00:00Z", "substitute": "ana"}`)
		waiting := w.taskOf(t, "gamma", "G-3", "")
		assert.Contains(t, boss.want(t, 200, "GET /task/"+waiting+"/decision").body, "ana is not a member of tenant gamma")
		w.Engine.AwaitAssignment(t, waiting, "", "intake")
	})

	t.Run("leaving a tenant counts by itself", func(t *testing.T) {
		w.Engine.Do(t, http.MethodDelete, "/group/betas/members/ben", nil, nil)
		testrig.Eventually(t, "ben to lose the case", func() bool { return ben.call(t, "GET /case/B-1?tenantId=beta").status == 404 })
	})
}

func TestATenantThatCannotBeReadIsClosed(t *testing.T) {
	t.Parallel()
	w, admin := newWorld(t, ""), testrig.NewEngine(t, testrig.EngineOptions{Auth: true})
	for _, username := range []string{"service", "ana"} {
		admin.CreateUser(t, username, "secret")
	}
	admin.Grant(t, "service", testrig.ResourceUser, "*", "READ")
	admin.Grant(t, "service", testrig.ResourceGroup, "*", "READ")
	admin.CreateTenant(t, "acme", "ana")
	admin.CreateTenant(t, "beta")
	restart := func(engine *testrig.Engine) {
		runs := strings.Count(w.Log(), "msg=serving")
		w.Engine, w.NoWait = engine, true
		w.Restart()
		testrig.Eventually(t, "the service to listen", func() bool { return strings.Count(w.Log(), "msg=serving") > runs })
	}
	send := func(tenant string) { w.Send(t, testrig.Change{CaseID: tenant, Tenant: tenant, Team: new("intake")}) }
	restart(admin.As("service", "secret"))
	for _, tenant := range []string{"acme", "beta", "north"} {
		send(tenant)
	}
	ana, console := w.withPassword("ana", "secret"), w.console(t, "ana")

	assert.Empty(t, ana.column(t, "/case", "id"), "a hidden tenant looks like one that does not exist")
	assert.Contains(t, w.run(t, "access", "explain", "ana", "view", "case", "acme", "--tenant", "acme"), "may not read tenant acme")
	testrig.Eventually(t, "a warning", func() bool { return strings.Contains(w.Log(), "grant READ on Tenant") })
	admin.Grant(t, "service", testrig.ResourceTenant, "*", "READ")
	testrig.Eventually(t, "the grant to count", func() bool { return len(ana.column(t, "/case", "id")) == 2 })
	assert.Equal(t, []any{"acme", "north"}, ana.column(t, "/case?sort=id", "id"))

	// With the engine away its last word stands, and where it gave none nothing is shown.
	restart(w.Engine.At(w.Engine.URL + "-gone"))
	console.want(t, 200, "/case?id=acme&tenant=acme")
	console.want(t, 404, "/case?id=beta&tenant=beta")
	send("south")
	console.want(t, 404, "/case?id=south&tenant=south")
	console.want(t, 200, "/case?id=north&tenant=north")
	testrig.Eventually(t, "a warning", func() bool { return strings.Contains(w.Log(), "error=\"read tenant") })
}
