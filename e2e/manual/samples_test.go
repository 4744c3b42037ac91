package manual

import (
	"net/http"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

const webhookToken = "a-token-that-is-too-long-to-guess"

// shellBeside is a shell with the settings of a running service.
func shellBeside(t *testing.T, service *testrig.Service) *shell {
	t.Helper()
	return newShell(t, map[string]string{shownEngine: service.Engine.URL, shownService: strings.TrimPrefix(service.URL, "http://")},
		"TEAMSYNC_ENGINE="+service.Engine.URL, "TEAMSYNC_ENGINE_USER="+service.Engine.User, "TEAMSYNC_ENGINE_PASSWORD="+service.Engine.Password,
		"TEAMSYNC_DATABASE="+service.Database, "TEAMSYNC_URL="+service.URL,
		"TEAMSYNC_WEBHOOK_SECRET="+service.Secret, "TEAMSYNC_WEBHOOK_TOKEN="+webhookToken)
}

func TestTheRecipesSendCaseChanges(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	deployExample(t, engine, "permit/permit.bpmn")
	task := engine.StartTask(t, "permit", "Köln-7")
	sh := shellBeside(t, testrig.Serve(t, testrig.ServeOptions{Engine: engine, Args: []string{"--webhook-token", webhookToken}}))

	outcomes := map[string][2]string{"Java": {"zoë", "intake"}, "Python": {"Łukasz", "review"}, "curl": {"美咲", "review"}}
	for _, step := range readPage(t, "docs/webhooks.md").steps() {
		sh.play(t, step)
		if want, ok := outcomes[step.heading]; ok {
			engine.AwaitAssignment(t, task, want[0], want[1])
			delete(outcomes, step.heading)
		}
	}
	assert.Empty(t, outcomes, "recipes that the page lacks")

	// Quotes and backslashes make valid JSON too: it is the team that is refused, and the recipe says so.
	for _, recipe := range []string{"java examples/send/SendCaseChange.java", "python3 examples/send/send_case_change.py"} {
		output, ok := sh.run(t, recipe+` Köln-7 permit 'a"b\c' nowhere`)
		assert.False(t, ok, recipe)
		assert.Regexp(t, `refused with 422: .*nowhere`, output)
	}
}

func TestTheSymptomsLookAsThePageShows(t *testing.T) {
	t.Parallel()
	config := testrig.DefaultConfig()
	config["subsidy.case-definition.json"] = `{"key": "subsidy"}`
	config["claims.team.json"] = `[{"key": "claims", "title": "Claims", "users": ["ben"], "distribution": "round-robin", "capacities": {"ben": 0}}]`
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine, Config: testrig.ConfigDir(t, config)})
	deployExample(t, engine, "permit/permit.bpmn")
	for _, model := range []testrig.Model{
		{Key: "audit", CandidateGroups: "auditors"},
		{Key: "claim", CandidateGroups: "claims"},
		{Key: "picky", CandidateGroups: "intake", Extensions: testrig.RefusingListener("ana")},
	} {
		engine.Deploy(t, model.Key, model.XML())
	}
	start := func(process, caseID, assignee string) string {
		// Well before the task, which a change at almost the same moment may count as after.
		service.Send(t, testrig.Change{CaseID: caseID, Assignee: &assignee, At: time.Now().Add(-time.Hour)})
		return engine.StartTask(t, process, caseID)
	}

	// Each brings about the symptom under a heading, and returns the task that has it.
	symptoms := map[string]func() string{
		"The task has no case": func() string { return engine.StartTask(t, "permit", "P-1043") },
		"The task is left alone": func() string {
			service.Send(t, testrig.Change{CaseID: "S-7", Definition: "subsidy", Assignee: new("ana")})
			return engine.StartTask(t, "permit", "S-7")
		},
		"The case moved, but the task kept its assignee": func() string {
			task := start("permit", "P-1044", "ana")
			engine.AwaitAssignment(t, task, "ana", "intake")
			engine.SetAssignee(t, task, "cleo")
			service.Send(t, testrig.Change{CaseID: "P-1044", Assignee: new("ben")})
			return task
		},
		"The task has a person, but no team": func() string { return start("audit", "P-1045", "ana") },
		"The task has a team, but no person": func() string { return start("claim", "P-1046", "") },
		"The task is suspended or delegated": func() string {
			task := start("permit", "P-1047", "ana")
			engine.AwaitAssignment(t, task, "ana", "intake")
			engine.Do(t, http.MethodPut, "/process-instance/suspended", `{"suspended": true, "processInstanceQuery": {"businessKey": "P-1047"}}`, nil)
			service.Send(t, testrig.Change{CaseID: "P-1047", Assignee: new("ben")})
			return task
		},
		"The task is stuck": func() string { return start("picky", "P-1048", "ana") },
	}

	sh, withoutRights := shellBeside(t, service), shellBeside(t, serveWithoutRights(t))
	for _, step := range readPage(t, "docs/troubleshooting.md").steps() {
		if step.heading == "Nothing is assigned at all" {
			withoutRights.play(t, step)
			continue
		}
		if strings.Contains(step.command, "$TASK") {
			require.Contains(t, symptoms, step.heading)
			sh.must(t, "TASK="+symptoms[step.heading]())
			delete(symptoms, step.heading)
		}
		sh.play(t, step)
	}
	assert.Empty(t, symptoms, "symptoms that the page lacks")
}

func serveWithoutRights(t *testing.T) *testrig.Service {
	t.Helper()
	admin := testrig.NewEngine(t, testrig.EngineOptions{Auth: true})
	grantRights(t, admin, "Every installation", "History")
	return testrig.Serve(t, testrig.ServeOptions{Engine: admin.As("teamsync", "choose-a-password"), NoWait: true})
}

func TestTheAuditTrailAndAnErasureLookAsThePageShows(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	deployExample(t, engine, "permit/permit.bpmn")
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine})
	service.Send(t, testrig.Change{CaseID: "P-1042", Assignee: new("ana"), At: time.Now().Add(-time.Hour)})
	task := engine.StartTask(t, "permit", "P-1042")
	engine.AwaitAssignment(t, task, "ana", "intake")

	sh := shellBeside(t, service)
	sh.must(t, `TOKEN=$(teamsync token create --user lena --role ROLE_ADMIN)`)
	sh.must(t, `curl -fsH "Authorization: Bearer $TOKEN" `+shownService+`/api/v1/case/P-1042/assign -d '{"assignee": "cleo"}'`)
	engine.AwaitAssignment(t, task, "cleo", "intake")
	service.AwaitIdle(t)
	for _, step := range readPage(t, "docs/personal-data.md").steps() {
		sh.play(t, step)
	}
}

// These pages' commands need no engine.
var plainPages = []string{"docs/modeling.md", "docs/teams.md", "docs/access.md"}

func TestTheOtherSamplesAreReal(t *testing.T) {
	t.Parallel()
	sh := newShell(t, nil, "TEAMSYNC_DATABASE="+testrig.EmptyDatabase(t))
	sh.must(t, "teamsync team import examples/permit/config/permits.team.json")
	for _, name := range plainPages {
		steps := readPage(t, name).steps()
		require.NotEmpty(t, steps, name)
		for _, step := range steps {
			sh.play(t, step)
		}
	}
}

func TestNoPageShowsOutputThatIsNotCompared(t *testing.T) {
	played := append([]string{"docs/getting-started.md", "docs/troubleshooting.md", "docs/webhooks.md", "docs/personal-data.md"}, plainPages...)
	for _, name := range files(t, ".md") {
		if !slices.Contains(played, name) && path.Base(name) != "performance.md" { // Its figures differ from run to run.
			assert.Empty(t, readPage(t, name).steps(), "%s has a console block that no test runs", name)
		}
	}
}
