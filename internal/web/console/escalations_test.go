package console_test

import (
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLeadsEscalationsAndAnAbsenceThatHandsOver(t *testing.T) {
	o := newOffice(t)
	held := o.openCase(t, "P-1", "ana")
	o.openCase(t, "P-2", "")
	o.service.AwaitIdle(t)
	b := o.signedIn(t, "lead")
	scripts := func(on bool) {
		_, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: !on})
		require.NoError(t, err)
	}
	audit := func(name string) {
		scripts(true)
		b.audit(name)
		scripts(false)
	}
	scripts(false)

	b.open("/teams/intake")
	b.fill("#lead-names", "dev\n"+awkward)
	b.follow("#save-leads")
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
	b.fill("#time-zone", "Amsterdam")
	b.fill("#days-0", "mon-sun")
	b.fill("#times-0", "00:00-24:00")
	b.enter()
	assert.Contains(t, b.text("[role=alert]"), `The time zone "Amsterdam" is not`)
	audit("escalations")

	b.fill("#time-zone", "Europe/Amsterdam")
	b.follow("#save")
	assert.Equal(t, "3 tasks now 0 tasks now", b.text(".reach .chip"))
	audit("escalations-reach")
	b.follow("#back")
	b.follow("#save")
	b.follow("#confirm")
	assert.Contains(t, b.text("#oversight"), "Tells the leads. Raises the priority to 80. Comes again for a new wait. 24 hours before the due date Moves it to legal")
	audit("team-escalations")

	b.follow("#edit-escalations")
	b.click("[name=remove-0]")
	b.follow("#save")
	assert.NotContains(t, b.text("#oversight"), "Unclaimed")
	assert.Contains(t, b.text("#oversight"), "mon-sun 00:00-24:00")

	// The new lead is no member and no administrator.
	b.follow("form[action='/sign-out'] button")
	b.open("/teams/intake")
	b.signIn("dev")
	assert.Empty(t, b.text("#save-leads, #edit-escalations"))
	b.fill("#absent", "ana")
	b.fill("#substitute", "ben")
	b.choose("#hand-over", "substitute")
	b.follow("#add-absence")
	assert.Contains(t, b.text("main"), "ben stands in and gets the open tasks")
	o.engine.AwaitAssignment(t, held[0], "ben", "intake")
	audit("team-as-lead")
}
