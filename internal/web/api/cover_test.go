package api_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
	"teamsync/internal/web/signin"
	"teamsync/store"
)

var quick = []string{"--poll-interval", "200ms"}

func TestAHolidayThereAndBack(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "", quick...)
	admin, ana, ben := w.as(t, "root", "ROLE_ADMIN"), w.as(t, "ana", "ROLE_USER"), w.as(t, "ben", "ROLE_USER")
	open, moving, kept, chosen := w.task(t, "P-1", "ana", "intake"), w.task(t, "P-2", "ana", "intake"), w.task(t, "P-3", "ana", "intake"), w.task(t, "P-4", "ana", "intake")
	foreign := w.task(t, "P-5", "ana", "legal")
	w.Engine.SetTeam(t, foreign, "legal")
	w.Engine.Do(t, "POST", "/task/create", `{"id": "loose", "assignee": "ana"}`, nil)
	ben.want(t, 403, "GET /case/P-5")

	ana.want(t, 201, "POST /user/absence", handingOver(-time.Hour, "ben", "cover"))
	w.ChangeCase(t, "P-6", "ana", "intake")
	fresh := w.Engine.StartTask(t, "permit", "P-6")
	for task, team := range map[string]string{open: "intake", moving: "intake", kept: "intake", chosen: "intake", fresh: "intake", foreign: "legal", "loose": ""} {
		w.Engine.AwaitAssignment(t, task, "ben", team)
		admin.awaitBody(t, "/task/"+task, `"coveredFor":"ana"`)
	}
	assert.Contains(t, ben.want(t, 200, "GET /case/P-5").body, `"assignee":"ana"`)
	assert.Contains(t, ben.column(t, "/case", "id"), "P-5")
	assert.Contains(t, testrig.Run(t, "explain", open, "--database", w.Database).Stdout, "ana is away, and ben covers.")
	w.task(t, "P-7", "cleo", "intake")
	assert.Contains(t, w.browser(t).get(t, "/cases/assign?case=P-7&assignee=ana"), "ana is away, and ben covers.")

	w.ChangeCase(t, "P-2", "cleo", "intake")
	w.Engine.AwaitAssignment(t, moving, "cleo", "intake")
	w.Engine.SetAssignee(t, kept, "ana")
	ben.want(t, 200, "POST /task/"+chosen+"/claim")
	admin.want(t, 201, "POST /team/legal/user", `{"username": "ana"}`)
	assert.Contains(t, admin.want(t, 200, "GET /team/legal/absence").body, `"personal":true`)
	admin.awaitBody(t, "/task/"+kept+"/decision", "Somebody set the assignee to ana.")

	w.Kill()
	w.db.DB().MustExec(`UPDATE absences SET ends_at = now()`)
	w.Restart()
	for _, task := range []string{open, fresh, foreign, "loose"} {
		admin.awaitBody(t, "/task/"+task, `"assignee":"ana"`)
	}
	for task, person := range map[string]string{moving: "cleo", kept: "ana", chosen: "ben"} {
		assert.Equal(t, testrig.Assigned(person, "intake"), w.Engine.Assignment(t, task))
	}
	ben.want(t, 403, "GET /case/P-5")
	assert.Equal(t, []any{"webhook"}, admin.column(t, "/case/P-1/change", "source"), "the case was hers all along")

	// Ended for one team, it goes on in the others.
	id := decode[[]struct{ ID int }](t, ana.want(t, 201, "POST /user/absence", handingOver(0, "ben", "cover")))[0].ID
	w.Engine.AwaitAssignment(t, foreign, "ben", "legal")
	admin.want(t, 204, fmt.Sprint("DELETE /team/legal/user/ana/absence/", id))
	w.Engine.AwaitAssignment(t, foreign, "ana", "legal")
	w.Engine.AwaitAssignment(t, open, "ben", "intake")

	// What is covered counts as hers in a hand-over, and so do her cases.
	admin.want(t, 200, "PUT /team/intake", `{"leads": ["lena"]}`)
	handed := w.as(t, "lena", "ROLE_USER").want(t, 200, "POST /team/intake/user/ana/hand-over", `{"assignee": "ben", "cases": true}`)
	assert.Contains(t, handed.body, `"cases":{"moved":[{"id":"P-1"`)
	ana.want(t, 204, fmt.Sprint("DELETE /user/absence/", id))
	w.Engine.AwaitAssignment(t, "loose", "ana", "")
	w.AwaitIdle(t)
	assert.Equal(t, testrig.Assigned("ben", "intake"), w.Engine.Assignment(t, open))
	assert.Equal(t, []any{"P-5"}, admin.column(t, "/case?assignee=ana", "id"))
}

func TestACoverKeepsToTenants(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "", quick...)
	tasks := map[string]string{}
	for tenant, members := range map[string][]string{"acme": {"ana", "ben"}, "beta": {"ana", "ben"}, "gamma": {"ana"}} {
		for _, user := range members {
			_ = w.Engine.Try("POST", "/user/create", fmt.Sprintf(`{"profile": {"id": %q}}`, user), nil)
		}
		w.Engine.CreateTenant(t, tenant, members...)
		w.Engine.DeployForTenant(t, tenant, "own", testrig.Model{Key: "own", CandidateGroups: "intake"}.XML())
		w.Send(t, testrig.Change{CaseID: "P-1", Tenant: tenant, Assignee: new("ana")})
		tasks[tenant] = w.Engine.Tasks(t, w.Engine.StartForTenant(t, tenant, "own", "P-1", nil))[0].ID
		w.Engine.AwaitAssignment(t, tasks[tenant], "ana", "intake")
	}
	token, err := signin.CreateToken(t.Context(), w.db, store.Token{Username: "hr", Roles: []string{"ROLE_ADMIN"}, Tenants: []string{"acme", "gamma"}})
	require.NoError(t, err)
	client{w, http.Header{"Authorization": {"Bearer " + token}}}.want(t, 201, "POST /team/intake/user/ana/absence", handingOver(0, "ben", "cover"))

	admin := w.as(t, "root", "ROLE_ADMIN")
	w.Engine.AwaitAssignment(t, tasks["acme"], "ben", "intake")
	admin.awaitBody(t, "/task/"+tasks["beta"]+"/decision", "hr, who entered it, may not see the task.")
	assert.Equal(t, testrig.Assigned("ana", "intake"), w.Engine.Assignment(t, tasks["beta"]))
	admin.awaitBody(t, "/task/"+tasks["gamma"]+"/decision", "ben is not a member of tenant gamma.")
	w.Engine.AwaitAssignment(t, tasks["gamma"], "", "intake")
}

func TestWhatAnAbsenceLeavesToATeamIsSharedOut(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "", quick...)
	admin := w.as(t, "root", "ROLE_ADMIN")
	admin.want(t, 200, "PUT /team/intake", `{"distribution": "round-robin"}`)
	shared, suspended := w.shared(t, "P-1", "ana"), w.task(t, "P-2", "ana", "intake")
	escalating := w.task(t, "P-3", "ana", "review")
	admin.want(t, 200, "PUT /team/review", `{"escalations": [{"when": "unclaimed", "after": "PT1S", "team": "intake"}]}`)
	row, err := w.db.Task(t.Context(), suspended)
	require.NoError(t, err)
	w.Engine.Do(t, "PUT", "/process-instance/"+row.ProcessInstanceID+"/suspended", `{"suspended": true}`, nil)
	admin.awaitBody(t, "/task/"+suspended, `"state":"suspended"`)
	w.Engine.Do(t, "POST", "/task/create", `{"id": "loose", "assignee": "ana"}`, nil)

	w.as(t, "ana").want(t, 201, "POST /user/absence", handingOver(0, "", "team"))
	w.Engine.AwaitAssignment(t, shared, "ben", "intake")
	w.Engine.AwaitAssignment(t, escalating, "ben", "intake")
	admin.awaitBody(t, "/task/loose/decision", "nobody would find it")
	w.Engine.Do(t, "PUT", "/process-instance/"+row.ProcessInstanceID+"/suspended", `{"suspended": false}`, nil)
	w.Engine.AwaitAssignment(t, suspended, "ben", "intake")
}

func TestASubstituteHandsOverOnlyTheirOwnTasksForGood(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "", "--poll-interval", "1s") // so that the hand-over comes before the cover's next look
	admin, ana := w.as(t, "root", "ROLE_ADMIN"), w.as(t, "ana")
	admin.want(t, 201, "POST /team/intake/user", `{"username": "dev"}`)
	covered, own := w.task(t, "P-1", "ana", "intake"), w.task(t, "P-2", "ben", "intake")
	id := decode[[]struct{ ID int }](t, ana.want(t, 201, "POST /user/absence", handingOver(0, "ben", "cover")))[0].ID
	admin.awaitBody(t, "/task/"+covered, `"coveredFor":"ana"`)

	w.as(t, "ben").want(t, 201, "POST /user/absence", handingOver(0, "dev", "substitute"))
	w.Engine.AwaitAssignment(t, own, "dev", "intake")
	w.Engine.AwaitAssignment(t, covered, "dev", "intake")
	ana.want(t, 204, fmt.Sprint("DELETE /user/absence/", id))
	w.Engine.AwaitAssignment(t, covered, "ana", "intake")
}

func TestSomebodyWhoseAccountIsDeletedGetsNothing(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "", quick...)
	admin := w.as(t, "root", "ROLE_ADMIN")
	admin.want(t, 200, "PUT /team/intake", `{"distribution": "round-robin"}`)
	w.Engine.CreateUser(t, "ana", "secret") // the engine never knows ben
	w.Restart()
	testrig.Eventually(t, "her account to be known", func() (known bool) {
		require.NoError(t, w.db.DB().Get(&known, `SELECT EXISTS (SELECT FROM accounts WHERE username = 'ana')`))
		return known
	})
	shared, byHand := w.shared(t, "P-1", "ana"), w.shared(t, "P-2", "ben")
	admin.want(t, 200, "POST /task/"+byHand+"/assign", `{"assignee": "ana"}`)

	w.Engine.Do(t, "DELETE", "/user/ana", nil, nil)
	w.Restart()
	w.Engine.AwaitAssignment(t, shared, "ben", "intake")
	w.shared(t, "P-3", "ben")
	w.shared(t, "P-4", "ben")
	assert.Equal(t, testrig.Assigned("ana", "intake"), w.Engine.Assignment(t, byHand))
	assert.Equal(t, []any{true, nil}, admin.column(t, "/team/intake/workload", "gone"))
	admin.want(t, 422, "POST /team/intake/user/ben/hand-over", `{"assignee": "ana"}`)
	assert.Contains(t, testrig.Run(t, "doctor", "--engine", w.Engine.URL, "--database", w.Database).Stdout, "the account of ana is gone, but they hold 1 task")
}

func TestAFormerLeadStandsInForNobody(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "")
	admin := w.as(t, "root", "ROLE_ADMIN")
	admin.want(t, 200, "PUT /team/intake", `{"leads": ["lena"]}`)
	task := w.task(t, "P-1", "ana", "intake")
	w.as(t, "lena", "ROLE_USER").want(t, 201, "POST /team/intake/user/ana/absence", handingOver(0, "lena", "cover"))
	w.Engine.AwaitAssignment(t, task, "lena", "intake")
	admin.want(t, 200, "PUT /team/intake", `{"leads": []}`)
	w.Engine.AwaitAssignment(t, task, "", "intake")
}

func TestAnotherTeamTakesOverFromADeletedOne(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "")
	admin := w.as(t, "root", "ROLE_ADMIN")
	following, falling, byHand := w.task(t, "P-1", "", "intake"), w.task(t, "P-2", "", "legal"), w.task(t, "P-3", "", "review")
	admin.want(t, 200, "POST /task/"+byHand+"/assign", `{"assignedTeamKey": "intake"}`)
	admin.want(t, 201, "POST /team", `{"key": "desk", "title": "Desk"}`)
	for _, bad := range []string{"intake", "nowhere"} {
		assert.Equal(t, "moveTo", admin.want(t, 422, "DELETE /team/intake?moveTo="+bad).problem(t).Field)
	}
	admin.want(t, 204, "DELETE /team/intake?moveTo=desk")
	all := []string{following, falling, byHand, w.Engine.StartTask(t, "permit", "P-2")}
	for _, task := range all {
		w.Engine.AwaitAssignment(t, task, "", "desk")
	}
	assert.Contains(t, admin.want(t, 200, "GET /case/P-1").body, `"key":"desk"`)

	admin.want(t, 204, "DELETE /team/desk")
	for _, task := range all {
		w.Engine.AwaitAssignment(t, task, "", "")
		admin.awaitBody(t, "/task/"+task+"/decision", "Team desk was deleted.")
	}
	admin.want(t, 201, "POST /team", `{"key": "front", "title": "Front", "groups": ["intake"]}`)
	assert.Contains(t, testrig.Run(t, "backfill", "--database", w.Database).Stdout, "Queued 4 tasks")
	for task, team := range map[string]string{following: "front", falling: "front", byHand: "review"} {
		w.Engine.AwaitAssignment(t, task, "", team)
	}
}
