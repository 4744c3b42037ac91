package console_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
	"teamsync/internal/dev/testrig/keycloak"
)

const (
	password = keycloak.Password
	awkward  = `<img src=x onerror=alert(1)> "Café" <i>مرحبا 审批`
)

// office is a service with an administrator, lead, and two members of different teams.
type office struct {
	engine  *testrig.Engine
	service *testrig.Service
}

func newOffice(t *testing.T, args ...string) office {
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.CreateUser(t, "lead", password, "camunda-admin")
	for _, user := range []string{"ana", "ben", "dev"} {
		engine.CreateUser(t, user, password)
	}
	engine.Deploy(t, "three", testrig.Model{Key: "three", CandidateGroups: "intake,review", Hooked: true, Copies: 3}.XML())
	config := testrig.ConfigDir(t, map[string]string{
		"permit.case-definition.json": `{"key": "permit", "canHaveAssignee": true, "autoAssignTasks": true}`,
		"all.team.json": `[{"key": "intake", "title": "Intake", "users": ["ana", "ben"]},
			{"key": "review", "title": "Review", "users": ["ben"]}, {"key": "legal", "title": "Legal", "users": ["dev"]}]`,
	})
	return office{engine, testrig.Serve(t, testrig.ServeOptions{Engine: engine, Config: config, Args: args})}
}

// openCase returns the case's three tasks once they have followed it.
func (o office) openCase(t *testing.T, id, assignee string) (ids []string) {
	o.service.ChangeCase(t, id, assignee, "intake")
	for _, task := range o.engine.Tasks(t, o.engine.Start(t, "three", id, nil)) {
		o.engine.AwaitAssignment(t, task.ID, assignee, "intake")
		ids = append(ids, task.ID)
	}
	return ids
}

func (o office) signedIn(t *testing.T, username string) *browser {
	b := newBrowser(t, o.service.URL)
	b.open("/")
	b.signIn(username)
	return b
}

func TestALeadReassignsCasesAndTasks(t *testing.T) {
	o := newOffice(t)
	tasks := o.openCase(t, awkward, "ana")
	o.engine.SetAssignee(t, tasks[0], "cas")
	free := o.openCase(t, "P-2", "")

	b := newBrowser(t, o.service.URL)
	b.open("/case?id=" + url.QueryEscape(awkward))
	b.signIn("nobody")
	assert.Contains(t, b.text("[role=alert]"), "The username or the password is wrong.")
	b.audit("sign-in")
	b.signIn("lead")
	require.Equal(t, awkward, b.text("h1"), "signing in leads on to the page that was asked for: %s", b.text("main"))

	b.follow("button[value=assign]")
	b.fill("#assignee", "ben")
	b.choose("#team", "review")
	b.awaitText("Intake → Review")
	assert.Equal(t, 2, strings.Count(b.text(".fates"), "Follows ana Test → ben Test"))
	assert.Contains(t, b.text(".fates"), "Stays cas Its assignee is not the case's.")
	assert.Equal(t, testrig.Assigned("ana", "intake"), o.engine.Assignment(t, tasks[1]), "a preview changes nothing")
	assert.Contains(t, b.text(".confirm"), "Of 3 tasks, the assignee changes on 2 and the team on 3.")
	b.audit("preview")

	// With the write helper paused, the result can only come after the page has loaded.
	pause := func(paused bool) {
		o.engine.Do(t, "PUT", "/process-definition/key/teamsync.write/suspended", fmt.Sprintf(`{"suspended": %t}`, paused), nil)
	}
	pause(true)
	b.follow("#confirm")
	assert.Contains(t, b.text("main"), "Catching up")
	b.eval(`window.same = "page"`)
	pause(false)
	b.await(`!document.querySelector("[data-settling]")`)
	assert.Equal(t, "page", b.eval("window.same"))
	assert.Equal(t, 2, strings.Count(b.text("tbody"), "ben Test Review"))
	assert.Contains(t, b.text(".timeline"), "lead Test gave the case assignee ben Test and team Review.")
	assert.Equal(t, testrig.Assigned("cas", "review"), o.engine.Assignment(t, tasks[0]))
	b.audit("case")

	b.open("/task?id=" + tasks[0])
	assert.Contains(t, b.text(".timeline"), "but the task had assignee cas, so it does not follow.")
	assert.Contains(t, b.eval(`document.querySelector("a[href*=tasklist]").href`), "/#/?task="+tasks[0])
	b.audit("task")

	b.open("/tasks?filter=open")
	b.click("[data-all]")
	b.audit("tasks")
	b.follow("button[value=claim]")
	assert.Contains(t, b.text("main"), "Claimed 3 tasks.")
	assert.Contains(t, b.text("main"), "No task is waiting")
	b.audit("empty")

	b.follow(".tabs a[href*=mine]")
	b.click("input[value='" + free[0] + "']")
	b.follow("button[value=assign]")
	b.fill("#assignee", awkward)
	b.audit("assign-tasks")
	b.follow("#confirm")
	o.engine.AwaitAssignment(t, free[0], awkward, "intake")
	b.click("input[value='" + free[1] + "']")
	b.follow("button[value=unassign]")
	o.engine.AwaitAssignment(t, free[1], "", "")

	b.open("/cases")
	b.audit("cases")
	b.click("[data-all]")
	b.follow("button[value=unassign]")
	b.follow("#confirm")
	assert.Contains(t, b.text("main"), "Unassigned 2 cases.")
	o.engine.AwaitAssignment(t, tasks[1], "", "")
	o.engine.AwaitAssignment(t, free[2], "lead", "")
}

func TestALeadRunsATeamAndTheService(t *testing.T) {
	o := newOffice(t)
	tasks := o.openCase(t, "P-1", "ana")
	for i := range 30 {
		o.service.ChangeCase(t, fmt.Sprintf("Q-%02d", i), "", "legal")
	}
	b := o.signedIn(t, "lead")
	b.open("/cases")

	// By keyboard: search, then sort and turn the page.
	run(b, chromedp.KeyEvent("/"))
	require.Equal(t, "search", b.eval("document.activeElement.id"))
	b.fill("#search", "q-")
	b.enter()
	b.follow("th a[href*='sort=id']")
	b.follow("a[rel=next]")
	assert.Equal(t, "Q-25 Q-26 Q-27 Q-28 Q-29", b.text("tbody .title"))

	b.open("/new-team")
	b.fill("#title", "Café & Permits")
	b.await(`document.getElementById("key").placeholder === "cafe-permits"`)
	b.audit("new-team")
	b.enter()
	b.follow("#settings")
	b.fill("#title", awkward)
	b.enter()
	b.audit("settings")
	b.follow(".crumb")
	assert.Equal(t, awkward+" cafe-permits", b.text("h1"))
	b.fill("#new-member", "de")
	b.await(`document.querySelector("#people option[value=dev]")`)
	b.fill("#new-member", "dev")
	b.enter()
	assert.Contains(t, b.text(".members"), "0 open")
	b.follow("button[formaction$=remove]")
	assert.Contains(t, b.text("main"), "No members yet")
	b.follow(".menu a[href='/teams']")
	b.audit("teams")

	b.follow("a[href='/teams/intake']")
	b.fill("[aria-label='Capacity of ana Test']", "2")
	b.enter()
	assert.Contains(t, b.text(".members"), "3 of 2 · full")
	b.follow("#settings")
	b.click("[value=round-robin]")
	b.follow("#save-distribution")
	assert.Equal(t, "round-robin", b.eval(`document.querySelector("[name=distribution]:checked").value`))
	b.follow(".crumb")
	b.fill("#absent", "ana")
	b.fill("#substitute", "ben")
	b.follow("#add-absence")
	assert.Contains(t, b.text("main"), "ben Test stands in")
	b.audit("team")

	b.follow("a[href$='hand-over?from=ana']")
	b.choose("#to", "ben")
	b.awaitText("Test → ben Test")
	b.audit("hand-over")
	b.follow("#confirm")
	o.engine.AwaitAssignment(t, tasks[2], "ben", "intake")

	b.follow("#settings")
	b.follow("a[href$='/delete']")
	assert.Contains(t, b.text("main"), "1 case and 3 open tasks will be left without a team, unless")
	b.audit("delete-team")
	b.follow("#confirm")
	o.engine.AwaitAssignment(t, tasks[2], "ben", "")

	const throws = `<camunda:taskListener event="assignment" expression="${noSuchBean.call()}" />`
	o.engine.Deploy(t, "fragile", testrig.Model{Key: "fragile", CandidateGroups: "review", Extensions: throws}.XML())
	o.engine.StartTask(t, "fragile", "P-1")
	testrig.Eventually(t, "a stuck task", func() bool { return strings.Contains(o.service.Get(t, "/readyz").Body, `"stuckTasks":1`) })
	b.open("/admin")
	assert.Contains(t, b.text("[aria-labelledby=stuck]"), "noSuchBean")
	assert.Contains(t, b.text("[aria-labelledby=unhooked]"), "fragile")
	b.audit("admin")
	b.follow("[action='/admin/tasks/retry'] button")
	assert.Contains(t, b.text("main"), "The task is being tried again.")
	b.click("[name=canHaveAssignee]")
	b.follow(".flags button")
	assert.Contains(t, b.text("[role=alert]"), `needs "Can have an assignee"`)
	b.click("[name=candidateTeamsOnly]")
	b.follow(".flags button")
	b.await(`document.querySelector("[name=candidateTeamsOnly]").checked`)

	assert.Regexp(t, `case definition\s+permit: changed`, b.text("#edits li"))
	b.follow("#whole-audit")
	b.audit("audit")
	b.fill("#actor", "lead")
	b.choose("#kind", "task")
	b.follow("#filter")
	assert.NotContains(t, b.text("#edits"), "permit")
	assert.Regexp(t, `lead,task,[\w-]+,,assignee-set,"from \w+ to ben, in case P-1"`, b.eval(`(r => (r.open("GET", document.querySelector("#download").href, false), r.send(), r.responseText))(new XMLHttpRequest())`))
}

func TestMembersSeeOnlyWhatTheyMayDo(t *testing.T) {
	o := newOffice(t)
	tasks := o.openCase(t, "P-1", "")
	b := o.signedIn(t, "ana")
	assert.Equal(t, "Overview Cases Tasks Teams", b.text(".menu a"))
	b.open("/teams/intake")
	assert.Equal(t, "Charts Settings Add absence", b.text("main button, main .actions .button"))
	b.audit("team-member")
	b.open("/tasks")
	assert.Equal(t, "Claim", b.text(".bulk button"))
	b.click("input[value='" + tasks[0] + "']")
	b.follow("button[value=claim]")
	o.engine.AwaitAssignment(t, tasks[0], "ana", "intake")

	b.follow(".account button")
	b.signIn("dev")
	b.open("/cases")
	assert.Contains(t, b.text("main"), "Your teams have no cases")
	for _, path := range []string{"/case?id=P-1", "/cases/assign?case=P-1", "/task?id=" + tasks[0], "/admin", "/admin/audit", "/admin/audit.csv", "/new-team", "/teams/intake/delete"} {
		b.open(path)
		assert.Equal(t, "Forbidden", b.text("h1"), path)
	}
	b.audit("forbidden")
}

func TestSigningInThroughKeycloak(t *testing.T) {
	o := newOffice(t, "--oidc-issuer", keycloak.Start(t).Issuer, "--oidc-audience", keycloak.Client)
	b := newBrowser(t, o.service.URL)
	b.open("/sign-in/callback?code=stolen&state=guessed")
	assert.Contains(t, b.text("main"), "was not started here")

	b.open("/admin")
	b.follow("#provider")
	assert.Contains(t, b.eval("location.search"), "code_challenge_method=S256")
	b.signIn(keycloak.Admin)
	assert.Equal(t, "Administration", b.text("h1"))
}
