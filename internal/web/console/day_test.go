package console_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

func (o office) admin() testrig.Engine {
	return testrig.Engine{URL: o.service.URL + "/api/v1", User: "lead", Password: password}
}

func TestAClerksDayInDutchWithoutJavaScript(t *testing.T) {
	o, urgent := busyOffice(t, "--webapps-url", "https://bpm.example.org/operaton/app/")
	o.service.Send(t, testrig.Change{CaseID: "P-1", Title: new("Dakkapel " + awkward)})
	b := newBrowser(t, o.service.URL)
	b.withoutScripts()
	b.prefer("nl-BE,en")
	b.open("/")
	b.signIn("nobody")
	assert.Equal(t, "De gebruikersnaam of het wachtwoord is onjuist.", b.text("[role=alert]"))
	b.signIn("ana")
	assert.Regexp(t, "^Later Late ", b.text("#my-tasks .title"))
	assert.Contains(t, b.text("#my-tasks"), "Dakkapel "+awkward+" P-1")
	assert.Regexp(t, `^https://bpm.example.org/operaton/app/tasklist/\w+/#/\?task=.`, b.eval(`document.querySelector("#my-tasks .button").href`))
	assert.Empty(t, b.text("[id^=attention]"), "she leads no team")
	b.audit("nl-overview")

	b.follow("#next-task")
	assert.Equal(t, "Deze taak is nu van u.", b.text(".notice"))
	assert.Contains(t, b.text(".timeline"), "Behandelaar met de hand gewijzigd. ana Test heeft ana Test behandelaar gemaakt.")
	o.engine.AwaitAssignment(t, urgent, "ana", "intake")
	b.audit("nl-task")
	o.service.AwaitIdle(t)

	b.open("/cases")
	b.fill("#search", "dakkap")
	b.enter()
	assert.Equal(t, "Dossiers 1", b.text("h1"))
	b.follow("tbody .title")
	assert.Contains(t, b.text(".timeline"), "Het zaaksysteem gaf het dossier behandelaar ana Test en team Intake.")
	b.audit("nl-case")
	b.open("/teams/legal/delete")
	assert.Equal(t, `Geen toegang U mist het recht "delete" op team "legal".`, b.text("main h1, main p:first-of-type"))

	b.open("/")
	b.follow("#away")
	b.choose("#first", "2999-01-02")
	b.follow("#add-absence")
	assert.Equal(t, "De laatste dag mag niet voor de eerste liggen.", b.text(".notice"))
	b.choose("#substitute", "ben")
	b.choose("#last", "2999-01-01")
	b.audit("nl-away")
	b.follow("#add-absence")
	assert.Contains(t, b.text("main"), "tot en met 1 jan 2999. ben Test neemt waar")
	o.engine.AwaitAssignment(t, urgent, "ben", "intake")
	o.service.AwaitIdle(t)
	b.follow(".account a")
	assert.Equal(t, 4, strings.Count(b.text("[aria-labelledby=covered]"), "ben Test"))
	assert.Empty(t, b.text("#hand-over-all"))
	b.audit("nl-person")

	b.follow(".account button")
	b.signIn("ben")
	assert.Equal(t, 4, strings.Count(b.text("#my-tasks"), "Voor ana Test"))
	b.follow("#my-tasks .title")
	assert.Contains(t, b.text(".timeline"), "ana Test is afwezig, en ben Test neemt waar.")

	b.follow(".account button")
	b.signIn("ana")
	b.follow("form[action='/away/remove'] button")
	o.engine.AwaitAssignment(t, urgent, "ana", "intake")
}

func TestALeadsDay(t *testing.T) {
	o := newOffice(t)
	held, free := o.openCase(t, "P-1", "ana"), o.openCase(t, "P-2", "")
	o.openCase(t, "P-3", "ben")
	o.service.Send(t, testrig.Change{CaseID: "P-1", Title: new("Dormer")})
	o.service.AwaitIdle(t)
	// ana also has work in a team that dev does not lead.
	o.admin().Do(t, "POST", "/task/"+held[2]+"/assign", `{"assignedTeamKey": "review"}`, nil)
	o.admin().Do(t, "PUT", "/team/intake", `{"leads": ["dev"], "escalations": [{"when": "unclaimed", "after": "PT0.01S", "priority": 80}]}`, nil)
	o.admin().Do(t, "PUT", "/team/intake/user/ana/capacity", `{"capacity": 2}`, nil)
	o.admin().Do(t, "POST", "/team/intake/user/ben/absence", `{"end": "2999-01-01T12:00:00Z"}`, nil)

	b := o.signedIn(t, "dev")
	awaitEscalated := func(count string) {
		testrig.Eventually(t, count, func() bool {
			b.open("/")
			return b.text("#attention-intake header a") == count
		})
	}
	awaitEscalated("3 escalated tasks")
	assert.Regexp(t, `ben Test Away from Intake, .* to 1 Jan 2999\. Away .*ana Test 3 open tasks, against a capacity of 2\. Over capacity`, b.text("#attention-intake"))
	assert.Empty(t, b.text("#attention-legal"), "dev is only a member there")
	b.audit("overview-lead")

	b.follow("#attention-intake header a")
	assert.Equal(t, "Tasks 3", b.text("h1"))
	b.click("input[value='" + free[0] + "']")
	b.follow("button[value=claim]")
	awaitEscalated("2 escalated tasks")

	b.follow("footer [value=de]")
	b.follow("#attention-intake a[href$='username=ana']")
	assert.Equal(t, "Offene Aufgaben Alle ansehen (2) Offene Vorgänge Alle ansehen (1)", b.text(".stack > .card > header"))
	b.audit("de-person")
	b.follow("#hand-over-all")
	assert.Equal(t, "Arbeit in Intake geht an", b.text("main label"), "dev may not see the task in review")
	b.choose("#to-intake", "ben")
	b.awaitText("ana Test → ben Test")
	assert.Equal(t, 3, strings.Count(b.text(".fates"), "Dormer P-1"))
	assert.Equal(t, testrig.Assigned("ana", "intake"), o.engine.Assignment(t, held[0]), "a preview changes nothing")
	b.audit("de-hand-over-all")
	o.engine.SetAssignee(t, held[1], "cas")
	b.follow("#confirm")
	assert.Equal(t, "1 Aufgabe und 1 Vorgang übergeben.", b.text(".notice"))
	o.engine.AwaitAssignment(t, held[0], "ben", "intake")
	o.engine.AwaitAssignment(t, held[2], "ben", "review") // it follows its case
	assert.Equal(t, testrig.Assigned("cas", "intake"), o.engine.Assignment(t, held[1]), "it was reassigned after the preview")

	// German is longest.
	b.follow(".account button")
	b.signIn("lead")
	b.follow("footer [value=de]")
	for name, path := range map[string]string{
		"team": "/teams/intake", "settings": "/teams/intake/settings", "escalations": "/teams/intake/escalations", "tasks": "/tasks", "admin": "/admin",
	} {
		b.open(path)
		b.audit("de-" + name)
	}
}

func TestEverythingOfSomebodyWhoLeaves(t *testing.T) {
	t.Parallel()
	o, lead, dev := newOffice(t), newVisitor(t), newVisitor(t)
	tasks := o.openCase(t, "P-1", "zoe")
	o.service.ChangeCase(t, "P-2", "zoe", "")
	o.service.AwaitIdle(t)
	o.admin().Do(t, "POST", "/task/"+tasks[1]+"/assign", `{"assignedTeamKey": "legal"}`, nil)
	o.admin().Do(t, "POST", "/task/"+tasks[2]+"/assign", `{"assignedTeamKey": ""}`, nil)
	o.service.AwaitIdle(t)
	form := url.Values{"from": {"zoe"}, "to-intake": {"ana"}, "to-legal": {"dev"}, "to-": {"ben"}, "task": tasks, "case": {"P-1", "P-2"}}
	post := func(v visitor, username string) visit {
		form["csrf"] = v.signIn(o.service.URL, username, password).form()["csrf"]
		return v.send(http.MethodPost, o.service.URL+"/person/hand-over", form)
	}

	assert.Contains(t, post(dev, "dev").body, "Handed over 0 tasks and 0 cases. 1 could not be changed. You lack the permission", "a member sees one task, and may move none")
	form.Set("to-legal", "ana")
	assert.Contains(t, post(lead, "lead").body, "is neither a member of the team nor a substitute")
	assert.Equal(t, testrig.Assigned("zoe", "intake"), o.engine.Assignment(t, tasks[0]), "one wrong choice stops all")
	form.Set("to-legal", "dev")
	assert.Contains(t, post(lead, "lead").body, "Handed over 3 tasks and 2 cases.")
	o.service.AwaitIdle(t)
	for i, want := range [][2]string{{"ana", "intake"}, {"dev", "legal"}, {"ben", ""}} {
		assert.Equal(t, testrig.Assigned(want[0], want[1]), o.engine.Assignment(t, tasks[i]))
	}
	assert.Contains(t, lead.get(o.service.URL+"/person?username=ben").body, "P-2")

	// An account in no team, one that does not exist, and what is no name look alike.
	for _, username := range []string{"lead", "nobody", "a\x00", strings.Repeat("x", 300)} {
		for _, page := range []string{"/person?username=", "/person/hand-over?from="} {
			assert.Equal(t, http.StatusNotFound, dev.get(o.service.URL+page+url.QueryEscape(username)).status, "%s%.20q", page, username)
		}
	}
}

func TestTheChoiceOfLanguageGoesBeforeTheBrowsersAndThatBeforeTheFlag(t *testing.T) {
	t.Parallel()
	o, ana := newOffice(t, "--language", "de", "--webapps-url", "none"), newVisitor(t)
	task := o.openCase(t, "P-1", "ana")[0]
	o.service.AwaitIdle(t)
	db, err := store.Open(t.Context(), store.Config{URL: o.service.Database})
	require.NoError(t, err)
	defer db.Close()
	form := ana.signIn(o.service.URL, "ana", password).form()
	page := func(browser string) string {
		ana.header.Set("Accept-Language", browser)
		return ana.get(o.service.URL + "/task?id=" + task).body
	}
	choose := func(code string) {
		form.Set("language", code)
		ana.send(http.MethodPost, o.service.URL+"/language", form)
	}
	assert.Contains(t, page("fr"), "Der Vorgang hatte den Bearbeiter ana Test")
	assert.NotContains(t, page("fr"), "tasklist")
	assert.Contains(t, page("fr, nl;q=0.5"), "Het dossier had behandelaar ana Test")
	var remembered string
	require.NoError(t, db.DB().Get(&remembered, `SELECT language FROM languages WHERE username = 'ana'`))
	assert.Equal(t, "nl", remembered, "for her mail")
	choose("en")
	choose("fr")
	assert.Contains(t, page("nl"), "The case had assignee ana Test")
	choose("")

	db.DB().MustExec(`UPDATE decisions SET reason = 'Worded otherwise by now, ' || field`)
	assert.Contains(t, page("nl"), "Het dossier had behandelaar ana Test", "a decision keeps its code and values")
	db.DB().MustExec(`UPDATE decisions SET phrases = NULL, reason = CASE field WHEN 'team' THEN 'Team legal was deleted.' ELSE reason END`)
	assert.Contains(t, page("nl"), "Team Legal is verwijderd.", "one of an earlier release is read from its English")
	assert.Contains(t, page("nl"), "Worded otherwise by now, assignee")
}
