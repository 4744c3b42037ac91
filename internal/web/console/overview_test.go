package console_test

import (
	"encoding/csv"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

// busyOffice has six tasks in intake: ana has three, and the others are free. One of
// each is overdue, and the free one, which it returns, is also urgent.
func busyOffice(t *testing.T, args ...string) (o office, urgent string) {
	o = newOffice(t, args...)
	held, free := o.openCase(t, "P-1", "ana"), o.openCase(t, "P-2", "")
	o.engine.Do(t, "PUT", "/task/"+held[0], `{"name": "Late", "assignee": "ana", "priority": 50, "due": "2020-01-01T00:00:00.000+0000"}`, nil)
	o.engine.Do(t, "PUT", "/task/"+held[1], `{"name": "Later", "assignee": "ana", "priority": 60, "due": "2999-01-01T00:00:00.000+0000"}`, nil)
	o.engine.Do(t, "PUT", "/task/"+free[0], `{"name": "Urgent", "priority": 90, "due": "2021-01-01T00:00:00.000+0000"}`, nil)
	ana := newVisitor(t)
	ana.signIn(o.service.URL, "ana", password)
	testrig.Eventually(t, "the due dates", func() bool {
		page := ana.get(o.service.URL + "/tasks").body
		return strings.Contains(page, "Urgent") && strings.Contains(page, "Later") && strings.Contains(page, ">Late<")
	})
	return o, free[0]
}

func TestTheOverviewLeadsToTheTrouble(t *testing.T) {
	o, urgent := busyOffice(t)
	b := o.signedIn(t, "ben")
	assert.Equal(t, "Intake Review", b.text(".pair h2"))
	assert.Regexp(t, `^6 open 3 unclaimed 2 overdue .+ min oldest$`, b.text("#team-intake .work"))
	b.audit("overview")
	for i, want := range []string{"Tasks 6", "Tasks 3", "Tasks 2", "Tasks 6"} {
		b.open("/")
		b.follow(fmt.Sprintf("#team-intake .work a:nth-child(%d)", i+1))
		assert.Equal(t, want, b.text("h1"))
	}
	assert.Equal(t, "descending", b.eval(`document.querySelector("th[aria-sort]").ariaSort`), "the oldest come first")
	assert.Equal(t, 2, strings.Count(b.text("tbody"), "Overdue"))
	b.follow("th a[href*='sort=-priority']")
	assert.Regexp(t, "^Urgent Later ", b.text("tbody .title"))
	b.follow("th a[href*='sort=due']")
	assert.Regexp(t, "^Late Urgent Later ", b.text("tbody .title"))
	b.audit("tasks-due")

	b.open("/cases")
	b.fill("#person", "ana test")
	b.enter()
	assert.Equal(t, "P-1 A ana Test", b.text("tbody .title, tbody .person"))
	b.choose("#team", "review")
	b.follow(".filters button")
	b.follow(".empty a")
	assert.Equal(t, "Cases 2", b.text("h1"))

	o.engine.SetAssignee(t, urgent, "ben")
	testrig.Eventually(t, "the claim", func() bool {
		b.open("/teams")
		return strings.Contains(b.text("tbody"), "6 open 2 unclaimed 2 overdue")
	})
	b.follow("a[href='/teams/intake/figures']")
	assert.Regexp(t, `^28 days 6 0 1 `, b.text("tfoot"))
	assert.Equal(t, "3", b.eval(`"" + [...document.querySelectorAll(".chart")].filter(c => c.querySelector(".series-0:not([height='0'])")).length`))
	assert.NotContains(t, b.text("main"), "made up")
	b.audit("figures")
	b.follow(".tabs a")
	assert.Regexp(t, `^7 days 6 `, b.text("tfoot"))

	b.follow(".account button")
	b.signIn("dev")
	b.open("/teams/intake/figures")
	assert.Regexp(t, `^28 days 0 0 0 `, b.text("tfoot"), "dev may see none of them")
	b.audit("figures-empty")

	b.follow(".account button")
	b.signIn("lead")
	assert.Equal(t, "Intake", b.text(".pair h2"), "somebody without teams gets those that have work")
	b.audit("overview-admin")
}

func TestAMemberFindsAndClaimsATaskWithoutJavaScript(t *testing.T) {
	o, urgent := busyOffice(t)
	b := newBrowser(t, o.service.URL)
	b.withoutScripts()
	b.open("/")
	b.signIn("ben")
	b.follow("#team-intake a[href*=open]")
	require.Equal(t, "With the selected", b.text("[data-selected]"), "the page's script has not run")
	b.click("[name=overdue]")
	b.follow(".filters button")
	assert.Equal(t, "Urgent", b.text("tbody .title"))
	b.click("tbody input")
	b.follow("button[value=claim]")
	o.engine.AwaitAssignment(t, urgent, "ben", "intake")

	b.follow(".menu a[href='/']")
	assert.Contains(t, b.text("#team-intake"), "2 unclaimed")
	b.follow("#team-intake a[href$=figures]")
	assert.Regexp(t, `^28 days 6 0 1 `, b.text("tfoot"))

	b.open("/")
	b.follow("#next-task")
	assert.Contains(t, b.text(".facts"), "ben Test")
}

func TestFiguresAsCSVKeepTextAsText(t *testing.T) {
	t.Parallel()
	o, lead := newOffice(t), newVisitor(t)
	o.openCase(t, "P-1", "")
	form := lead.signIn(o.service.URL, "lead", password).form()
	form.Set("title", `=1+1;@"é"`)
	lead.send(http.MethodPost, o.service.URL+"/teams/intake/title", form)
	read := func(file string) [][]string {
		body, marked := strings.CutPrefix(lead.get(o.service.URL+"/teams/intake/figures/"+file).body, "\ufeff")
		require.True(t, marked, body)
		rows, err := csv.NewReader(strings.NewReader(body)).ReadAll()
		require.NoError(t, err)
		return rows
	}
	o.service.AwaitIdle(t)
	assert.Equal(t, []string{"intake", `'=1+1;'@"é"`, "0", "1", "3"}, read("ages.csv")[1])
	days := read("days.csv?days=7")
	require.Len(t, days, 8)
	assert.Equal(t, []string{"3", "0", "0", "", ""}, days[7][3:])
	assert.Equal(t, http.StatusNotFound, lead.get(o.service.URL+"/teams/none/figures/days.csv").status)
}

func TestAFailedDeliveryIsRetriedFromTheAdminPage(t *testing.T) {
	var open, delivered atomic.Bool
	endpoint := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		delivered.Store(open.Load())
		if !delivered.Load() {
			w.WriteHeader(http.StatusGone)
		}
	}))
	t.Cleanup(endpoint.Close)
	o := newOffice(t, "--outgoing-webhooks",
		fmt.Sprintf(`{"name": "cases", "url": %q, "secret": %q, "types": ["case.changed"]}`, endpoint.URL, testrig.Secret))
	o.service.ChangeCase(t, "P-1", "", "intake")
	b := o.signedIn(t, "lead")
	b.open("/cases/assign?do=claim&case=P-1")
	b.follow("#confirm")
	testrig.Eventually(t, "the delivery to fail", func() bool {
		b.open("/admin")
		return strings.Contains(b.text("[aria-labelledby=failed]"), "410")
	})
	b.audit("admin-failed")

	open.Store(true)
	b.follow("[action='/admin/messages/retry'] button")
	testrig.Eventually(t, "the delivery", delivered.Load)
	b.open("/admin")
	assert.Contains(t, b.text("[aria-labelledby=failed]"), "None.")
}

func TestTheFirstPageStillCountsWhileTheEngineFails(t *testing.T) {
	t.Parallel()
	var failing atomic.Bool
	o, ana := newOffice(t), newVisitor(t)
	o.openCase(t, "P-1", "ana")
	o.service.AwaitIdle(t)
	o.service.Stop()
	service := testrig.Serve(t, testrig.ServeOptions{Database: o.service.Database, Config: testrig.ConfigDir(t, nil), Engine: o.engine.Behind(t, func(c testrig.Call) {
		if failing.Load() {
			c.WriteHeader(http.StatusBadGateway)
		} else {
			c.Forward()
		}
	})})
	ana.signIn(service.URL, "ana", password)
	failing.Store(true)
	for _, path := range []string{"/", "/person"} {
		page := ana.get(service.URL + path)
		assert.Equal(t, http.StatusOK, page.status)
		assert.Contains(t, page.body, "The engine does not answer as it should")
		assert.Contains(t, page.body, "Intake")
	}
}
