package api_test

import (
	"log/slog"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
	"teamsync/internal/web/api"
	"teamsync/internal/web/server"
)

// What somebody who is signed in, but has no permission, gets instead of a 403.
const (
	emptyPage = iota + 1
	theSame
	notTheirs
)

// routes run in order, on one world. TASK stands for the id of a task of case P-1.
var routes = []struct {
	route, body string
	status      int
	without     int
}{
	{"GET /team", "", 200, emptyPage},
	{"POST /team", `{"key": "new", "title": "New"}`, 201, 0},
	{"GET /team/new", "", 200, 0},
	{"PUT /team/new", `{"title": "Newer"}`, 200, 0},
	{"POST /team/new/escalation/preview", `{"escalations": [{"when": "due"}]}`, 200, 0},
	{"GET /team/new/candidate-user", "", 200, 0},
	{"POST /team/new/user", `{"username": "zoe"}`, 201, 0},
	{"GET /team/new/user", "", 200, 0},
	{"PUT /team/new/user/zoe/capacity", `{"capacity": 5}`, 204, 0},
	{"POST /team/new/user/zoe/absence", `{"end": "2999-01-01T00:00:00Z"}`, 201, 0},
	{"GET /team/new/absence", "", 200, 0},
	{"GET /team/new/workload", "", 200, 0},
	{"GET /team/new/figures", "", 200, 0},
	{"DELETE /team/new/user/zoe/absence/1", "", 204, 0},
	{"POST /user/absence", `{"end": "2999-01-01T00:00:00Z"}`, 201, theSame},
	{"GET /user/absence", "", 200, theSame},
	{"DELETE /user/absence/3", "", 204, notTheirs},
	{"DELETE /team/new/user/zoe", "", 204, 0},
	{"GET /team/new/edit", "", 200, 0},
	{"DELETE /team/new", "", 204, 0},
	{"GET /user", "", 200, emptyPage},
	{"GET /user/me", "", 200, theSame},
	{"PUT /user/mail", `{"wanted": false}`, 204, theSame},
	{"GET /user/mail", "", 200, theSame},
	{"GET /user/team", "", 200, theSame},

	{"GET /task", "", 200, emptyPage},
	{"GET /task/TASK", "", 200, 0},
	{"POST /task/next", "", 204, 0},
	{"POST /task/TASK/claim", "", 200, 0},
	{"POST /task/TASK/assign", `{"assignee": "ben"}`, 200, 0},
	{"GET /team/intake/user/ben/hand-over?assignee=ana", "", 200, 0},
	{"POST /team/intake/user/ben/hand-over", `{"assignee": "ana"}`, 200, 0},
	{"POST /task/TASK/unassign", "", 200, 0},
	{"POST /task/assign", `{"ids": ["TASK"], "assignedTeamKey": "legal"}`, 200, 0},
	{"POST /task/unassign", `{"ids": ["TASK"]}`, 200, 0},
	{"GET /task/TASK/decision", "", 200, 0},

	{"GET /case", "", 200, emptyPage},
	{"GET /case/P-1", "", 200, 0},
	{"GET /case/P-1/task", "", 200, 0},
	{"POST /case/P-1/assign", `{"assigneeId": "ben"}`, 200, 0},
	{"POST /case/P-1/unassign", "", 200, 0},
	{"POST /case/assign", `{"ids": ["P-1"], "assignedTeamKey": "legal"}`, 200, 0},
	{"POST /case/unassign", `{"ids": ["P-1"]}`, 200, 0},
	{"GET /case/P-1/change", "", 200, 0},

	{"GET /case-definition", "", 200, 0},
	{"POST /case-definition", `{"key": "grant"}`, 201, 0},
	{"GET /case-definition/grant", "", 200, 0},
	{"PATCH /case-definition/grant", `{"canHaveAssignee": true}`, 200, 0},
	{"GET /case-definition/grant/edit", "", 200, 0},

	{"GET /audit", "", 200, 0},
	{"GET /audit.csv", "", 200, 0},
	{"GET /endpoint", "", 200, 0},
	{"GET /message", "", 200, 0},
	{"DELETE /message/1", "", 204, 0},
	{"POST /message/2/retry", "", 202, 0},
	{"GET /mirror", "", 200, 0},
	{"POST /tasklist-filter", "", 200, 0},
}

func TestEveryRouteChecksSignInAndPermission(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "", newReceiver(t, `"case.changed"`).flags...)
	fill := strings.NewReplacer("TASK", w.task(t, "P-1", "", "intake")).Replace
	w.Engine.CreateUser(t, "zoe", "secret")
	w.withPassword("zoe", "secret").want(t, http.StatusOK, "GET /user/me")
	nobody, stranger, admin := client{world: w}, w.as(t, "ana", "ROLE_GUEST"), w.as(t, "root", "ROLE_ADMIN")

	for _, team := range []string{"review", "intake"} {
		admin.want(t, http.StatusOK, "POST /case/P-1/assign", `{"assignedTeamKey": "`+team+`"}`)
	}
	admin.want(t, http.StatusCreated, "POST /team/legal/user", `{"username": "root"}`)
	admin.awaitMessages(t, "failed", 2)
	w.AwaitIdle(t)

	var covered []string
	for _, r := range routes {
		t.Run(r.route, func(t *testing.T) {
			route, body := fill(r.route), fill(r.body)
			assert.NotEmpty(t, nobody.want(t, http.StatusUnauthorized, route, body).header.Get("WWW-Authenticate"))
			switch r.without {
			case emptyPage:
				assert.Contains(t, stranger.want(t, http.StatusOK, route).body, `"totalElements":0`)
			case notTheirs:
				stranger.want(t, http.StatusNotFound, route, body)
			case theSame:
				stranger.want(t, r.status, route, body)
			default:
				stranger.want(t, http.StatusForbidden, route, body)
			}
			allowed := admin.want(t, r.status, route, body)
			assert.NotContains(t, allowed.body, `"totalElements":0`)
			assert.NotContains(t, allowed.body, `"problem"`)
			covered = append(covered, allowed.operation)
		})
	}

	var described, operations, mounted []string
	for path, item := range w.document.Paths.Map() {
		if len(item.Servers) > 0 {
			continue // the webhooks, which have their own sign-in
		}
		for method, operation := range item.Operations() {
			described, operations = append(described, method+" /api/v1"+path), append(operations, operation.OperationID)
		}
	}
	router := server.NewRouter(slog.Default())
	api.Mount(router, nil, nil)
	for _, r := range router.Routes() {
		mounted = append(mounted, r.Method+" "+regexp.MustCompile(`:(\w+)`).ReplaceAllString(r.Path, "{$1}"))
	}
	assert.ElementsMatch(t, mounted, append(described, "GET /api/v1/openapi.json"), "the document describes what is mounted")
	assert.ElementsMatch(t, operations, covered, "the table covers the document")
}

func (w *world) withPassword(username, password string) client {
	request := http.Request{Header: http.Header{}}
	request.SetBasicAuth(username, password)
	return client{w, request.Header}
}

func TestBadRequestsNameTheirCause(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "")
	w.ChangeCase(t, "P-1", "", "")
	admin := w.as(t, "root", "ROLE_ADMIN")
	admin.want(t, 200, "PATCH /case-definition/permit", `{"processDefinitionKeys": ["permit"]}`)
	for _, bad := range []struct {
		route, body string
		status      int
		says        string
	}{
		{"POST /team", `{"key": "intake", "title": "Again"}`, 409, `already a team "intake"`},
		{"POST /team", `{"key": "No Key", "title": "x"}`, 422, "may hold only"},
		{"POST /team", `{"key": "a"}`, 422, "title is required"},
		{"POST /team", `{"key": 7}`, 422, "key must be a string"},
		{"POST /team", `{"key": `, 400, "not valid JSON"},
		{"POST /team", `[]`, 400, "must be a JSON object"},
		{"POST /team", strings.Repeat("[", 100), 400, "nested deeper"},
		{"POST /team", `{"title": "` + strings.Repeat("x", 1<<20) + `"}`, 413, "larger than the limit"},
		{"PUT /team/intake", `{"key": "other", "title": "x"}`, 422, "key cannot change"},
		{"GET /team/none", "", 404, `no team "none"`},
		{"GET /team/%00", "", 400, "NUL"},
		{"GET /team?titleContains=%ff", "", 400, "UTF-8"},
		{"GET /team?sort=title%3BDROP", "", 422, "not one of key, title, userCount"},
		{"GET /team?page=-1", "", 400, "page must be"},
		{"GET /team?size=0", "", 400, "size must be"},
		{"POST /team/intake/user", `{"username": "ana"}`, 409, `already a member "ana"`},
		{"DELETE /team/intake/user/dev", "", 404, `no member "dev"`},
		{"PUT /team/intake", `{"title": "Never", "distribution": "random"}`, 422, "must be none, round-robin or least-loaded"},
		{"POST /team", `{"key": "a", "title": "A", "distribution": "random"}`, 422, "must be none"},
		{"PUT /team/intake/user/ana/capacity", `{"capacty": 5}`, 422, "capacity must be a whole number"},
		{"PUT /team/intake/user/ana/capacity", `{"capacity": -1}`, 422, "must be from 0"},
		{"PUT /team/intake/user/dev/capacity", `{"capacity": 1}`, 404, `no member "dev"`},
		{"POST /team/intake/user/ana/absence", `{}`, 422, "end is required"},
		{"POST /team/intake/user/ana/absence", `{"end": "2999-01-01"}`, 422, "end must be a time with its zone"},
		{"POST /team/intake/user/ana/absence", `{"start": "2999-01-02T00:00:00Z", "end": "2999-01-01T00:00:00Z"}`, 422, "must be after start"},
		{"POST /team/intake/user/ana/absence", `{"start": "2001-01-01T00:00:00Z", "end": "2001-01-02T00:00:00Z"}`, 422, "is in the past"},
		{"POST /team/intake/user/ana/absence", `{"end": "2999-01-01T00:00:00Z", "substitute": "ana"}`, 422, "cannot be the person"},
		{"DELETE /team/intake/user/ana/absence/first", "", 400, "id must be"},
		{"POST /user/absence", `{"end": "2999-01-01T00:00:00Z", "substitute": "ana"}`, 422, "is in none of your teams"},
		{"POST /team/intake/user/ana/hand-over", `{"to": "ben"}`, 422, "assignee is required"},
		{"POST /team/intake/user/ana/hand-over", `{"assignee": "dev"}`, 422, "neither a member"},
		{"GET /team/intake/user/ana/hand-over?assignee=ana", "", 422, "has the tasks now"},
		{"PUT /user/mail", `{"wantd": true}`, 422, "wanted must be true or false"},
		{"GET /audit?from=yesterday", "", 400, "from must be a time"},
		{"GET /audit?kind=teams", "", 422, "kind must be one of"},
		{"GET /audit?sort=actor", "", 422, "not one of at"},
		{"GET /audit.csv?actor=%00", "", 400, "NUL"},
		{"GET /message?state=lost", "", 400, "state must be"},
		{"POST /message/7/retry", "", 404, "no message 7"},
		{"GET /task?filter=yours", "", 400, "filter must be"},
		{"GET /task?overdue=very", "", 400, "overdue must be"},
		{"GET /team/intake/figures?days=0", "", 400, "days must be"},
		{"GET /team/none/figures", "", 404, `no team "none"`},
		{"GET /task/none/decision", "", 404, `no task "none"`},
		{"POST /task/none/claim", "", 404, `no task "none"`},
		{"POST /case/none/assign", `{"assignee": "ana"}`, 404, `no case "none"`},
		{"POST /case/P-1/assign?tenantId=other", `{"assignee": "ana"}`, 404, `no case "P-1"`},
		{"POST /case/P-1/assign", `{"asignee": "ana"}`, 422, "assignee or assignedTeamKey is required"},
		{"POST /case/P-1/assign", `{"assignee": "a\nb"}`, 422, "control character"},
		{"POST /case/P-1/assign", `{"assignedTeamKey": "none"}`, 422, `"none" is not a team`},
		{"POST /case/assign", `{"assignee": "ana"}`, 422, "between 1 and 1000"},
		{"POST /case-definition", `{"key": "permit"}`, 409, "already"},
		{"POST /case-definition", `{"key": "a", "autoAssignTasks": true}`, 422, "needs canHaveAssignee"},
		{"POST /case-definition", `{"key": "a", "processDefinitionKeys": ["permit"]}`, 422, `belongs to case definition "permit"`},
		{"PATCH /case-definition/permit", `{"canHaveAssignee": false}`, 422, "needs canHaveAssignee"},
		{"PATCH /case-definition/none", `{}`, 404, "no case definition"},
	} {
		assert.Contains(t, admin.want(t, bad.status, bad.route, bad.body).problem(t).Detail, bad.says, bad.route)
	}

	admin.header.Set("Sec-Fetch-Site", "cross-site")
	admin.want(t, http.StatusForbidden, "DELETE /team/intake")
	admin.want(t, http.StatusOK, "GET /team/intake")
}

func TestTokenCommands(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "")
	run := func(args ...string) testrig.Result {
		return testrig.Run(t, append(args, "--database", w.Database)...)
	}
	created := run("token", "create", "--user", "ana", "--role", "ROLE_A", "--role", "ROLE_B")
	require.Regexp(t, `^tsk_\w+\n$`, created.Stdout, created.Stderr)
	token := strings.TrimSpace(created.Stdout)
	machine := client{w, http.Header{"Authorization": {"Bearer " + token}}}
	assert.Contains(t, machine.want(t, 200, "GET /user/me").body, `"roles":["ROLE_A","ROLE_B"]`)

	listed := run("token", "list").Stdout
	assert.Regexp(t, `1 +ana +ROLE_A,ROLE_B .* never`, listed)
	assert.NotContains(t, listed+w.Log(), token)

	assert.Zero(t, run("token", "revoke", "1").ExitCode)
	machine.want(t, http.StatusUnauthorized, "GET /user/me")
	assert.Contains(t, run("token", "revoke", "1").Stderr, "there is no token 1")

	expired := run("token", "create", "--user", "ana", "--role", "ROLE_A", "--expires-in", "1ns").Stdout
	client{w, http.Header{"Authorization": {"Bearer " + strings.TrimSpace(expired)}}}.want(t, http.StatusUnauthorized, "GET /user/me")
}
