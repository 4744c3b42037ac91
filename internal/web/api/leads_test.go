package api_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestALeadRunsTheirTeamAndNoMore(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "", "--ignore-username-case")
	w.Engine.CreateTenant(t, "acme")
	own, other := w.task(t, "P-1", "ana", "intake"), w.task(t, "P-2", "", "review")
	admin, lea := w.as(t, "root", "ROLE_ADMIN"), w.person(t, "lea")
	lea.want(t, 403, "GET /task/"+own)
	admin.want(t, 200, "PUT /team/intake", `{"leads": ["Lea"]}`)

	lea.want(t, 201, "POST /team/intake/user", `{"username": "zoe"}`)
	deployPermit(t, w.Engine, "acme")
	foreign := w.taskOf(t, "acme", "P-3", "ana")

	assert.Equal(t, []any{own}, lea.column(t, "/task?filter=team", "id"))
	assert.Equal(t, []any{"P-1"}, lea.column(t, "/case?filter=team", "id"))
	assert.JSONEq(t, `[]`, lea.want(t, 200, "GET /user/team").body, "a lead is no member")
	lea.want(t, 201, "POST /team/intake/user/zoe/absence", `{"end": "2999-01-01T00:00:00Z"}`)
	assert.Len(t, decode[handOver](t, lea.want(t, 200, "POST /team/intake/user/ana/hand-over", `{"assignee": "ben"}`)).Moved, 1)
	lea.want(t, 200, "POST /task/"+own+"/assign", `{"assignee": "zoe"}`)

	for _, refused := range [][2]string{
		{"PUT /team/intake", `{"leads": ["lea", "zoe"]}`},
		{"PUT /team/intake", `{"leads": ["lea", "zoe"], "membersFrom": []}`},
		{"PUT /team/intake", `{"calendar": {}}`},
		{"PUT /team/intake", `{"escalations": []}`},
		{"PUT /team/intake", `{"groups": ["review-too"]}`},
		{"POST /team/intake/escalation/preview", `{}`},
		{"PUT /team/review", `{"leads": ["lea"]}`},
		{"POST /team", `{"key": "mine", "title": "Mine", "leads": ["lea"]}`},
		{"DELETE /team/intake"},
		{"POST /team/review/user", `{"username": "lea"}`},
		{"POST /team/review/user/cleo/absence", `{"end": "2999-01-01T00:00:00Z"}`},
		{"POST /case/P-1/assign", `{"assignee": "lea"}`},
		{"POST /task/" + other + "/assign", `{"assignedTeamKey": "intake"}`},
		{"POST /team/intake/user", `{"username": "yuki"}`}, // now that it has another tenant's work
	} {
		lea.want(t, 403, refused[0], refused[1])
	}

	lea.want(t, 404, "POST /task/"+foreign+"/assign", `{"assignee": ""}`)

	// Nor does an absence that she enters move the other tenant's task.
	lea.want(t, 201, "POST /team/intake/user/ana/absence", `{"end": "2999-01-01T00:00:00Z", "handOver": "team"}`)
	admin.awaitBody(t, "/task/"+foreign+"/decision", "lea, who entered the absence, may not see this task")
	w.Engine.AwaitAssignment(t, foreign, "ana", "intake")

	admin.want(t, 200, "PUT /team/intake", `{"leads": []}`)
	lea.want(t, 403, "GET /task/"+own)
}

func TestNamingOneselfLeadOfANewTeamGainsNothing(t *testing.T) {
	t.Parallel()
	w := newWorld(t, rulesOf(permission(teamType, "ROLE_USER", "create"),
		permission(teamType, "ROLE_USER", "modify", field("leads", "list_contains", "${currentUsername}"))))
	lea := w.as(t, "lea", "ROLE_USER")
	lea.want(t, 403, "POST /team", `{"key": "mine", "title": "Mine", "leads": ["lea"]}`)
	lea.want(t, 201, "POST /team", `{"key": "mine", "title": "Mine"}`)
}

func TestEscalationsOfATeam(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "")
	admin := w.as(t, "root", "ROLE_ADMIN")
	const (
		steps     = `[{"when": "unclaimed", "after": "PT0.001S", "notify": ["leads"], "priority": 80}, {"when": "due", "team": "legal"}]`
		oversight = `"leads": ["lea"], "calendar": {"timeZone": "Europe/Amsterdam"}, "escalations": ` + steps
	)
	w.task(t, "P-1", "", "intake")
	w.task(t, "P-2", "ana", "intake")
	w.AwaitIdle(t)

	preview := decode[[]struct{ Tasks int }](t, admin.want(t, 200, "POST /team/intake/escalation/preview", "{"+oversight+"}"))
	assert.Equal(t, []struct{ Tasks int }{{1}, {0}}, preview)
	assert.NotContains(t, admin.want(t, 200, "GET /team/intake").body, "escalations")

	file := filepath.Join(w.Config, "default.team.json")
	require.NoError(t, os.WriteFile(file, []byte(`{"key": "intake", "title": "Intake", `+oversight+"}"), 0o600))
	assert.Contains(t, testrig.Run(t, "team", "import", "--preview", file, "--database", w.Database).Stdout, `"priority":80} reaches 1 open task at once`)
	w.Restart()
	assert.Regexp(t, `applied an escalation.*tasks_reached_at_once\W+1`, w.Log())

	want := `{"key": "intake", "title": "Intake", "userCount": 0, "distribution": "none", ` + oversight + "}"
	assert.JSONEq(t, want, admin.want(t, 200, "PUT /team/intake", admin.want(t, 200, "GET /team/intake").body).body)
	assert.NotContains(t, admin.column(t, "/team/intake/edit", "actor"), "root", "what is sent back is no edit")

	for body, says := range map[string]string{
		`{"title": "Never", "escalations": [{"when": "due", "team": "none"}]}`: `escalations[0].team "none" is not a team`,
		`{"escalations": [{"when": "due", "afer": "PT1H"}]}`:                   `escalations[0] has an unknown field "afer"`,
		`{"escalations": [{"when": "due", "priority": "high"}]}`:               `escalations[0].priority must be a whole number`,
		`{"calendar": {"timeZone": "Mars"}}`:                                   `calendar.timeZone "Mars"`,
		`{"leads": [" "]}`:                                                     `leads is required`,
	} {
		assert.Contains(t, admin.want(t, 422, "PUT /team/intake", body).problem(t).Detail, says)
	}
	assert.Contains(t, admin.want(t, 422, "DELETE /team/legal").problem(t).Detail, `gets tasks from the escalations of "intake"`)
	assert.JSONEq(t, want, admin.want(t, 200, "GET /team/intake").body)

	assert.NotRegexp(t, "leads|calendar|escalations", admin.want(t, 200, "PUT /team/intake", `{"leads": [], "calendar": {}, "escalations": []}`).body)
	assert.Equal(t, []any{"escalations-set", "calendar-set", "leads-set"}, admin.column(t, "/audit?actor=root", "action"))
	assert.Contains(t, admin.want(t, 201, "POST /team", `{"key": "new", "title": "New", `+oversight+"}").body, `"priority":80`)
}

func TestStepsAreNotForThoseWhoMissSomeOfTheTeamsWork(t *testing.T) {
	t.Parallel()
	w := newWorld(t, rulesOf(everythingFor("ROLE_USER")))
	w.Engine.CreateTenant(t, "acme")
	deployPermit(t, w.Engine, "acme")
	w.taskOf(t, "acme", "P-1", "")
	lea := w.person(t, "lea")
	const steps = `{"escalations": [{"when": "due", "team": "legal"}]}`
	lea.want(t, 403, "PUT /team/intake", steps)
	lea.want(t, 403, "POST /team/intake/escalation/preview", steps)
	lea.want(t, 200, "PUT /team/legal", `{"escalations": [{"when": "due", "team": "intake"}]}`)
}

func TestLeadsAndEscalationsThroughImportAndExport(t *testing.T) {
	t.Parallel()
	database, path := testrig.Database(t), filepath.Join(t.TempDir(), "teams")
	team := func(args ...string) testrig.Result {
		return testrig.Run(t, append([]string{"team"}, append(args, "--database", database)...)...)
	}
	importing := func(text string, flags ...string) testrig.Result {
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		return team(append([]string{"import", path}, flags...)...)
	}
	const desk = `{"key": "desk", "title": "Desk", "users": [], "leads": ["lea"], "calendar": {"holidays": "nl", "timeZone": "UTC"},
		"escalations": [{"when": "due", "team": "top"}]}`
	const both = `[` + desk + `, {"key": "top", "title": "Top", "users": []}]`
	assert.Contains(t, importing(desk).Stderr, `escalations[0].team of team "desk" is "top", which is not a team`)
	assert.Contains(t, importing(both).Stdout, `  leads: "lea"
  calendar: {"timeZone":"UTC","holidays":"nl"}
  escalation {"when":"due","team":"top"} reaches 0 open tasks at once`)

	assert.Contains(t, importing("key;Team leads\ndesk;\"max, kim\"\n").Stdout, `leads: "kim", "lea", "max"`)
	assert.Contains(t, importing("key,username\ndesk,\n", "--replace").Stdout, "0 of the file's 1 teams")
	assert.Contains(t, importing(team("export", "--format", "csv").Stdout, "--replace").Stdout, "0 of the file's 2 teams")
	importing("key,leads\ndesk,lea\n", "--replace")
	assert.JSONEq(t, both, team("export").Stdout)

	importing(`{"key": "desk", "leads": ["Doe, J"]}`)
	assert.Contains(t, team("export", "--format", "csv").Stderr, "export JSON")
}
