package console_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestAClerkGoesOnHolidayAndALeadWindsTheTeamUp(t *testing.T) {
	o := newOffice(t)
	tasks := o.openCase(t, "P-1", "ana")
	api := testrig.Engine{URL: o.service.URL + "/api/v1", User: "lead", Password: password}
	api.Do(t, "PUT", "/team/intake", `{"calendar": {"timeZone": "Pacific/Kiritimati", "hours": {"mon-fri": "09:00-17:00"}},
		"escalations": [{"when": "unclaimed", "after": "P2D", "notify": ["leads"]}]}`, nil)

	b := o.signedIn(t, "ana")
	b.open("/teams/intake")
	b.fill("#substitute", "ben")
	b.eval(`document.querySelector("#last").value = "2999-01-01"`)
	b.click("#personal")
	b.follow("#add-absence")
	assert.Contains(t, b.text("main"), "1 Jan 2999. ben Test stands in and covers")
	var absences []struct{ End time.Time }
	api.Do(t, "GET", "/team/intake/absence", nil, &absences)
	require.Len(t, absences, 1)
	assert.Equal(t, 10, absences[0].End.UTC().Hour(), "midnight in the team's calendar")
	o.engine.AwaitAssignment(t, tasks[0], "ben", "intake")
	o.service.AwaitIdle(t)
	b.audit("team-cover")
	b.open("/task?id=" + tasks[0])
	assert.Contains(t, b.text("main"), "For ana")
	b.audit("task-covered")
	b.open("/teams/intake")
	b.follow("form[action$='/absences/remove'] button")
	for _, task := range tasks {
		o.engine.AwaitAssignment(t, task, "ana", "intake")
	}
	o.service.AwaitIdle(t)
	b.open("/task?id=" + tasks[0])
	b.follow("button[value=give-back]")
	assert.Equal(t, testrig.Assigned("", "intake"), o.engine.Assignment(t, tasks[0]))

	b.follow("form[action='/sign-out'] button")
	b.open("/teams/intake/settings")
	b.signIn("lead")
	b.follow("#edit-escalations")
	assert.Contains(t, b.text(".step"), "P2D counts 24 working hours for each day")
	b.audit("escalations-in-days")
	b.fill("#amount-0", "2")
	b.choose("[name=unit-0]", "working days")
	b.follow("#save")
	assert.Contains(t, b.text("#oversight"), "2 working days")
	assert.NotContains(t, b.text("#oversight"), "Check this")

	b.open("/teams/intake/hand-over?from=ana&to=ben&cases=on")
	b.audit("hand-over-cases")
	b.follow("#confirm")
	assert.Contains(t, b.text(".notice"), "Handed over 2 tasks and 1 case")

	b.open("/teams/intake/delete")
	b.choose("#move-to", "legal")
	b.audit("delete-team-move")
	b.follow("#confirm")
	o.engine.AwaitAssignment(t, tasks[0], "", "legal")
	o.engine.AwaitAssignment(t, tasks[1], "ben", "legal")
	b.open("/case?id=P-1")
	assert.Contains(t, b.text(".timeline"), "lead Test deleted the case's team, and moved its work to Legal.")
}
