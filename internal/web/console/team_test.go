package console_test

import (
	"maps"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"teamsync/internal/dev/testrig"

	"github.com/stretchr/testify/assert"
)

func TestALeadTiesATeamToGroups(t *testing.T) {
	o := newOffice(t)
	o.engine.CreateUser(t, "zoe", password, "temps")
	o.engine.CreateUser(t, "yan", password, "clerks")
	o.engine.Do(t, "PUT", "/group/clerks/members/ana", nil, nil)
	b := o.signedIn(t, "lead")
	tasks := o.openCase(t, "P-1", "zoe")

	o.engine.Deploy(t, "odd", testrig.Model{Key: "odd", CandidateGroups: "town/intake", Hooked: true}.XML())
	o.engine.StartTask(t, "odd", "P-1")
	o.service.AwaitIdle(t)

	b.open("/teams/intake/settings")
	b.fill("#add-groups", "legal")
	b.follow("#save-groups")
	assert.Contains(t, b.text(".notice"), `already stands for team "legal"`)
	b.await(`document.querySelector("#candidate-groups option[value='town/intake']")`)
	for _, group := range []string{"town/intake", "cn=Intake,ou=Town"} {
		b.fill("#add-groups", group)
		b.follow("#save-groups")
	}
	assert.Equal(t, "cn=Intake,ou=Town town/intake", b.text("[aria-labelledby=groups] label"))

	follow := func(add, remove, until string) {
		b.open("/teams/intake/settings")
		b.fill("#add-members-from", add)
		if remove != "" {
			b.click("[name=groups][value=" + remove + "]")
		}
		b.follow("#save-members-from")
		testrig.Eventually(t, "the team's page to say: "+until, func() bool {
			b.open("/teams/intake")
			return strings.Contains(b.text("main"), until)
		})
	}
	b.fill("#add-members-from", "ERK")
	b.await(`[...document.querySelector("#directory-groups").options].map(o => o.value).join() === "clerks"`)
	follow("clerks", "", "From clerks")
	follow("temps", "", "From temps")
	follow(" ", "temps", "Left the team")
	follow("missing", "", "may differ from the directory")
	o.service.AwaitIdle(t)

	b.open("/teams/intake")
	assert.Equal(t, "Listed, and from clerks Listed From clerks", b.text(".origin"))
	assert.Contains(t, b.text("#directory-problem"), "missing")
	assert.Contains(t, b.text("main"), "still has 3 tasks")
	b.audit("team-directory")
	b.follow("[aria-label='Unlist: ana Test']")
	assert.Contains(t, b.text(".notice"), "stays a member")
	b.follow("a[href$='hand-over?from=zoe']")
	b.follow("#confirm")
	o.engine.AwaitAssignment(t, tasks[0], "", "intake")
}

func TestFormsOfAnEarlierReleaseStillSave(t *testing.T) {
	t.Parallel()
	o, lead := newOffice(t), newVisitor(t)
	post := func(path string, form url.Values) string {
		maps.Copy(form, lead.signIn(o.service.URL, "lead", password).form())
		return lead.send(http.MethodPost, o.service.URL+"/teams/intake/"+path, form).body
	}
	assert.Regexp(t, `(?s)value="ana" checked.*value="dev" checked`, post("leads", url.Values{"leads": {"ana\r\n\r\n dev\r\n"}}))
	page := post("escalations", url.Values{
		"timeZone": {"Europe/Kiev"}, "holidays": {"DE-BY"}, "closed": {"2027-05-07\n2027-05-14"},
		"days-0": {"sat-mon"}, "times-0": {"09:00-12:00"}, "days-1": {"tue-thu"}, "times-1": {"09:00-17:00"},
	})
	assert.Contains(t, page, "Working time is Mon,Sat,Sun 09:00-12:00; Tue-Thu 09:00-17:00. The time zone is Europe/Kiev. Public holidays do not count: Germany (BY). There are 2 closed days.")
	assert.Contains(t, lead.get(o.service.URL+"/teams/intake/escalations").body, "<option selected>Europe/Kiev<", "a name that is not offered stays chosen")
}
