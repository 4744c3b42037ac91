package console_test

import (
	"testing"
	"time"

	"teamsync/internal/work/calendar"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLeadsEscalationsAndAnAbsenceThatHandsOver(t *testing.T) {
	o := newOffice(t)
	held := o.openCase(t, "P-1", "ana")
	o.openCase(t, "P-2", "")
	o.service.AwaitIdle(t)
	b := o.signedIn(t, "lead")
	b.withoutScripts()
	began := time.Now()

	b.open("/teams/intake")
	b.follow("#settings")
	assert.Equal(t, "dev Test", b.eval(`document.querySelector("#people option[value=dev]").text`))
	for _, lead := range []string{"ben", "dev", awkward} {
		b.fill("#add-leads", lead)
		b.follow("#save-leads")
	}
	b.click("[name=leads][value=ben]")
	b.follow("#save-leads")
	assert.Equal(t, awkward+" dev Test", b.text("[aria-labelledby=leads] label"))
	b.follow("#edit-escalations")
	b.choose("#when-0", "unclaimed")
	b.fill("#amount-0", "0.0001")
	b.choose("[name=unit-0]", "minutes")
	b.click("[name=notify-0][value=leads]")
	b.fill("#priority-0", "80")
	b.follow("#more-steps")
	b.choose("#when-1", "before")
	b.fill("#amount-1", "24")
	b.choose("#team-1", "legal")
	b.choose("#time-zone", "Europe/Amsterdam")
	for _, day := range calendar.Week {
		b.click("[name=days-0][value=" + day.String() + "]")
	}
	b.fill("#times-0", "all day")
	b.enter()
	assert.Contains(t, b.text("[role=alert]"), `The working time has "all day" on Mon, which is not hours`)
	b.fill("#times-0", "00:00-24:00")
	b.choose("#closed", "2001-01-01")
	b.follow("#more-hours")
	assert.Contains(t, b.text(".said"), "When a task has been unclaimed for 0.0001 minutes of working time, teamsync tells the leads and raises its priority to 80.")
	b.audit("escalations")

	b.follow("#save")
	assert.Equal(t, "3 tasks now 0 tasks now", b.text(".reach .chip"))
	b.audit("escalations-reach")
	b.follow("#back")
	b.follow("#save")
	b.follow("#confirm")
	amsterdam, err := time.LoadLocation("Europe/Amsterdam")
	require.NoError(t, err)
	assert.Contains(t, b.text("#oversight"), "When a task is not done 24 hours before its due date, teamsync moves it to Legal if nobody has it.")
	at := func(t time.Time) string {
		return t.In(amsterdam).AddDate(0, 0, 7).Add(-24 * time.Hour).Format("Mon 2 Jan")
	}
	assert.Regexp(t, `due in a week \(.+\), that is on (`+at(began)+"|"+at(time.Now())+")", b.text("#oversight"))
	b.audit("team-escalations")

	b.follow("#edit-escalations")
	b.click("[name=remove-0]")
	b.follow("#save")
	assert.NotContains(t, b.text("#oversight"), "unclaimed")
	assert.Contains(t, b.text("#oversight"), "Working time is Mon-Sun 00:00-24:00. The time zone is Europe/Amsterdam. There is 1 closed day.")

	// The new lead is no member and no administrator.
	b.follow("form[action='/sign-out'] button")
	b.open("/teams/intake/settings")
	b.signIn("dev")
	assert.Empty(t, b.text("#save-leads, #edit-escalations"))
	b.audit("settings-as-lead")
	b.follow(".crumb")
	b.fill("#absent", "ana")
	b.fill("#substitute", "ben")
	b.choose("#hand-over", "substitute")
	b.follow("#add-absence")
	assert.Contains(t, b.text("main"), "ben Test stands in and gets the open tasks")
	o.engine.AwaitAssignment(t, held[0], "ben", "intake")
	b.audit("team-as-lead")
}
