package api_test

import (
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/command/doctor"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// visitor is the console, as one person sees it.
type visitor struct {
	url    string
	client *http.Client
}

func (w *world) console(t *testing.T, username string) visitor {
	t.Helper()
	jar, err := cookiejar.New(nil)
	require.NoError(t, err)
	p := visitor{w.URL, &http.Client{Jar: jar}}
	response, err := p.client.PostForm(w.URL+"/sign-in", url.Values{"username": {username}, "password": {"secret"}})
	require.NoError(t, err)
	require.NoError(t, response.Body.Close())
	require.Equal(t, http.StatusOK, response.StatusCode)
	return p
}

func (p visitor) want(t *testing.T, status int, path string) string {
	t.Helper()
	response, err := p.client.Get(p.url + path)
	require.NoError(t, err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	require.Equal(t, status, response.StatusCode, "%s: %s", path, page)
	return string(page)
}

func previewOf(caseID string) string { return "/cases/assign?do=claim&case=" + caseID }

func TestCandidatesOnly(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "")
	ana, admin := w.person(t, "ana"), w.as(t, "root", "ROLE_ADMIN")
	w.person(t, "max", "managers")
	xml := testrig.Model{Key: "approve", CandidateGroups: `managers,legal`, Hooked: true}.XML()
	w.Engine.Deploy(t, "approve.bpmn", strings.Replace(xml, `name="Task"`, `name="Secret step" camunda:candidateUsers="zoe"`, 1))
	open := func(caseID, assignee, gets string) string {
		w.ChangeCase(t, caseID, assignee, "intake")
		id := w.Engine.StartTask(t, "approve", caseID)
		w.Engine.AwaitAssignment(t, id, gets, "legal")
		testrig.Eventually(t, "the task to be indexed", func() bool {
			task, err := w.db.Task(t.Context(), id)
			return err == nil && task.Team != ""
		})
		return id
	}
	first, second, console := open("P-1", "", ""), open("P-2", "", ""), w.console(t, "ana")

	// By default the task follows, and the preview says so without naming it.
	preview := console.want(t, 200, previewOf("P-1"))
	assert.Contains(t, preview, "Of 1 task, the assignee changes on 1 and the team on 0. That includes 1 task that you may not see.")
	assert.NotContains(t, preview, "Secret step")
	ana.want(t, 200, "POST /case/P-1/assign", `{"assignee": "ana"}`)
	w.Engine.AwaitAssignment(t, first, "ana", "legal")

	assert.Contains(t, admin.want(t, 200, "GET /case-definition/permit").body, `"candidatesOnly":false`)
	assert.Contains(t, admin.want(t, 200, "PATCH /case-definition/permit", `{"candidatesOnly": true}`).body, `"candidatesOnly":true`)
	w.person(t, "boss", "camunda-admin")
	assert.Contains(t, w.console(t, "boss").want(t, 200, "/admin"), `name="candidatesOnly" checked`)
	assert.Contains(t, console.want(t, 200, previewOf("P-2")), "Of 1 task, the assignee changes on 0")
	ana.want(t, 200, "POST /case/P-2/assign", `{"assignee": "ana"}`)
	w.AwaitIdle(t)
	w.Engine.AwaitAssignment(t, second, "", "legal")
	assert.Contains(t, admin.want(t, 200, "GET /task/"+second+"/decision").body, "ana is not a candidate")

	for _, candidate := range []string{"zoe", "max", "dev"} { // by name, by group, by team
		open("P-"+candidate, candidate, candidate)
	}
	admin.want(t, 200, "PUT /team/legal", `{"distribution": "round-robin"}`)
	open("P-3", "ana", "dev")
}

func TestCandidatesOnlyInFiles(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "")
	var checksum string
	require.NoError(t, w.db.DB().Get(&checksum, `SELECT checksum FROM applied_config WHERE key = 'permit'`))
	const released = `{"key":"permit","canHaveAssignee":true,"autoAssignTasks":true,"candidateTeamsOnly":false,"processDefinitionKeys":null}`
	assert.Equal(t, fmt.Sprintf("%x", sha256.Sum256([]byte(released))), checksum, "an upgrade would undo edits")

	w.Config = testrig.ConfigDir(t, map[string]string{"a.case-definition.json": `{"key": "grant", "candidatesOnly": true}`})
	w.Restart()
	assert.Contains(t, w.as(t, "root", "ROLE_ADMIN").want(t, 200, "GET /case-definition/grant").body, `"candidatesOnly":true`)
}

const notSecret = `{"type": "expression", "field": "content.content", "path": "$.level", "clazz": "java.lang.String", "operator": "!=", "value": "secret"}`

func ofCase(condition string) string {
	return `{"type": "container", "resourceType": "` + caseType + `", "conditions": [` + condition + `]}`
}

// sendContent takes null for none.
func (w *world) sendContent(t *testing.T, tenant, caseID, content string) {
	t.Helper()
	data := fmt.Sprintf(`{"caseId": %q, "caseDefinitionKey": "permit", "tenantId": %q, "team": "intake", "content": %s}`, caseID, tenant, content)
	response := w.Post(t, "/webhooks/cases", `{"type": "case.changed", "data": `+data+`}`)
	require.Equal(t, http.StatusAccepted, response.Status, response.Body)
}

func TestUnknownContentGrantsNothing(t *testing.T) {
	t.Parallel()
	w := newWorld(t, rulesOf(
		permission(caseType, "ROLE_USER", allOnWork, notSecret), permission(taskType, "ROLE_USER", allOnWork, ofCase(notSecret)),
		permission(teamType, "ROLE_USER", allOnTeams)))
	ana := w.as(t, "ana", "ROLE_USER")
	unknown, empty := w.task(t, "P-1", "ben", "intake"), w.task(t, "P-2", "ben", "intake")
	w.sendContent(t, "", "P-2", `{}`)

	assert.Equal(t, []any{"P-2"}, ana.column(t, "/case", "id"))
	assert.Equal(t, []any{empty}, ana.column(t, "/task", "id"))
	ana.want(t, 403, "GET /case/P-1")
	ana.want(t, 403, "GET /task/"+unknown)

	t.Run("a hand-over moves and names only what the caller may see", func(t *testing.T) {
		body := ana.want(t, 200, "POST /team/intake/user/ben/hand-over", `{"assignee": "ana", "ids": ["`+unknown+`", "`+empty+`"]}`).body
		assert.NotContains(t, body, unknown)
		w.Engine.AwaitAssignment(t, empty, "ana", "intake")
		w.Engine.AwaitAssignment(t, unknown, "ben", "intake")
	})

	t.Run("doctor", func(t *testing.T) {
		check := func(config string) doctor.Report {
			rules, err := access.Read(config)
			require.NoError(t, err)
			return doctor.Content(t.Context(), rules, store.Config{URL: w.Database})
		}
		assert.Empty(t, check(""), "the built-in rules read no content")
		report := check(w.Config)
		require.Len(t, report, 1)
		assert.Equal(t, doctor.Warning, report[0].Severity)
		assert.Regexp(t, `for 1 case.*2 rules.*test.permission.json`, report[0].Message)
		assert.Contains(t, report[0].Fix, "valtimo.includeDocumentContentInResponse")
		w.sendContent(t, "", "P-1", `{"level": "secret"}`)
		assert.Equal(t, doctor.OK, check(w.Config)[0].Severity)
	})
}

func TestTakingACaseNeedsAssignable(t *testing.T) {
	t.Parallel()
	w := newWorld(t, rulesOf(
		permission(caseType, "claimers", "claim"), permission(caseType, "assigners", "assign claim"), permission(caseType, "seniors", "assignable")))
	w.ChangeCase(t, "P-1", "", "")
	for _, role := range []string{"claimers", "assigners"} {
		assert.Contains(t, w.as(t, "ana", role).want(t, 403, "POST /case/P-1/assign", `{"assignee": "ana"}`).body, "assignable")
		w.as(t, "ana", role).want(t, 403, "POST /case/assign", `{"ids": ["P-1"], "assignee": "ana"}`)
		w.as(t, "ana", role, "seniors").want(t, 200, "POST /case/P-1/assign", `{"assignee": "ana"}`)
	}
}

func TestACaseThatCanHaveNoAssigneeIsNotAssigned(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "")
	boss := w.person(t, "boss", "camunda-admin")
	boss.want(t, 201, "POST /case-definition", `{"key": "note"}`)
	w.ChangeCase(t, "P-1", "", "")
	w.Send(t, testrig.Change{CaseID: "N-1", Definition: "note", Assignee: new("ana")})

	const reason = "has canHaveAssignee off"
	for _, body := range []string{`{"assignee": "ben"}`, `{"assignee": "boss"}`, `{"assignedTeamKey": "intake"}`} {
		assert.Contains(t, boss.want(t, 409, "POST /case/N-1/assign", body).body, reason)
	}
	assert.Regexp(t, `^{"done":\["P-1"\],"failed":\[{"id":"N-1".*`+reason, boss.want(t, 200, "POST /case/assign", `{"ids": ["N-1", "P-1"], "assignee": "ben"}`).body)
	assert.Regexp(t, `(?s)`+reason+`.*id="confirm" disabled`, w.console(t, "boss").want(t, 200, previewOf("N-1")))
	assert.Equal(t, []any{"N-1"}, boss.column(t, "/case?assignee=ana", "id"), "the webhook is stored")
	boss.want(t, 200, "POST /case/N-1/unassign")
}

func TestATeamNamedLikeARoleGrantsNoRole(t *testing.T) {
	t.Parallel()
	w := newWorld(t, rulesOf(permission(caseType, "intake", allOnWork)), "--mirror-groups")
	w.ChangeCase(t, "P-1", "", "")
	ana := w.person(t, "ana", "clerks")
	w.Engine.Do(t, http.MethodPost, "/group/create", `{"id": "camunda-admin", "type": "teamsync"}`, nil)
	w.Engine.Do(t, http.MethodPut, "/group/camunda-admin/members/ana", nil, nil)
	w.Restart() // so that the mirror need not wait for its turn
	testrig.Eventually(t, "ana to join the team's group", func() bool {
		var found struct{ Count int }
		w.Engine.Do(t, http.MethodGet, "/user/count?memberOfGroup=intake", nil, &found)
		return found.Count == 1
	})
	w.Engine.CreateUser(t, "late", "secret", "intake")
	w.Restart()
	testrig.Eventually(t, "the user list", func() bool {
		users, err := w.db.Users(t.Context(), []string{"late"})
		return err == nil && len(users) == 1 && assert.Equal(t, store.Strings{"ROLE_USER"}, users["late"].Roles)
	})
	assert.Contains(t, ana.want(t, 200, "GET /user/me").body, `"roles":["ROLE_USER","clerks"]`)
	ana.want(t, 403, "GET /case/P-1")
}
