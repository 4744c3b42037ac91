package api_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

// ordinary has a good value for each kind of field but text, and extremes has others.
var (
	ordinary = map[string]string{
		"team": "intake", "user": "ana", "other": "ben", "case": "P-1", "definition": "permit", "distribution": "least-loaded",
		"past": "2025-01-01T00:00:00Z", "future": "2999-01-01T00:00:00Z", "first": "2025-01-01", "last": "2999-01-01", "number": "100", "content": "{}",
	}
	extremeTexts = []string{
		"", " ", "\x00", "a\nb", "zo\xeb", "\xff", "\ufffd", "\u202e", "\u2028", ".", "..", "a/b", "%", "NULL", "{a,b}", `"'\`, `\u0000`, `\ud800`, "${x}", "<b>", "a,b",
		strings.Repeat("z", 255), strings.Repeat("z", 256), strings.Repeat("😀", 255), strings.Repeat("語", 255), strings.Repeat("z", 20_000),
	}
	extremeTimes = []string{
		"", "infinity", "0000-01-01T00:00:00+23:59", "0001-01-01T00:00:00Z", "0001-01-01T00:00:00+14:00", "1800-01-01T00:00:00Z", "1970-01-01T00:00:00Z",
		"2025-01-01T00:00:00+24:00", "2025-01-01T00:00:00.0000015-23:59", "9999-12-31T23:59:59.999999999Z", "9999-12-31T23:59:59-23:59", "10000-01-01T00:00:00Z",
	}
	extremeDays = []string{"", "0000-01-01", "0001-01-01", "1800-01-01", "2027-02-29", "9999-12-31", "10000-01-01"}
	extremes    = map[string][]string{
		"past": extremeTimes, "future": extremeTimes, "first": extremeDays, "last": extremeDays,
		"number":  {"null", "-1", "0", "0.5", "100000", "2147483648", "9223372036854775807", "9223372036854775808", "1e131000"},
		"content": {"null", "[]", `{"\u0000": "\ud800"}`, `{"n": 1e131000}`, `{"n": 1e-300}`, `{"n": 0.` + strings.Repeat("1", 20_000) + `}`, "{\"a\": \"\xc3\"}"},
	}
)

// requests are all that people and systems can send, with <kind> for each field.
var requests = []string{
	`POST /api/v1/team {"key": <text>, "title": <text>, "distribution": <distribution>}`,
	`PUT /api/v1/team/<team> {"title": <text>, "distribution": <distribution>}`,
	`POST /api/v1/team/<team>/user {"username": <user>}`,
	`PUT /api/v1/team/<team>/user/<user>/capacity {"capacity": <number>}`,
	`POST /api/v1/team/<team>/user/<user>/absence {"start": <past>, "end": <future>, "substitute": <other>}`,
	`DELETE /api/v1/team/<team>/user/<user>/absence/<number>`,
	`POST /api/v1/user/absence {"start": <past>, "end": <future>, "substitute": <other>}`,
	`POST /api/v1/team/<team>/user/<user>/hand-over {"assignee": <other>, "ids": [<text>]}`,
	`DELETE /api/v1/team/<team>/user/<text>`,
	`POST /api/v1/case-definition {"key": <text>, "processDefinitionKeys": [<text>]}`,
	`PATCH /api/v1/case-definition/<definition> {"processDefinitionKeys": [<text>]}`,
	`POST /api/v1/case/<case>/assign {"assignee": <user>, "assignedTeamKey": <team>}`,
	`POST /api/v1/task/assign {"ids": [<text>], "assignee": <user>, "assignedTeamKey": <team>}`,
	`POST /webhooks/cases {"type": "case.changed", "timestamp": <past>, "data": {"caseId": <case>, "caseDefinitionKey": <definition>, "content": <content>}}`,
	`POST /webhooks/cases {"type": "case.changed", "data": {"caseId": "P-2", "caseDefinitionKey": "permit", "assignee": <user>, "team": <team>}}`,
	`POST /webhooks/cases {"type": "case.changed", "data": {"caseId": "P-1", "caseDefinitionKey": "permit", "tenantId": <text>, "previous": {"assignee": <user>, "team": <team>}}}`,
	`POST /webhooks/cases {"type": "case.deleted", "timestamp": <past>, "data": {"caseId": <text>, "tenantId": <text>}}`,
	`POST /webhooks/cases {"specversion": "1.0", "id": <text>, "source": <text>, "type": "com.ritense.valtimo.document.updated", "time": <past>, "data": {"result": ` +
		`{"id": <case>, "definitionId": {"name": <definition>}, "assigneeId": <user>, "assignedTeamKey": <team>, "assignedTeamTitle": <text>, "content": <content>}}}`,
	`POST /webhooks/tasks {"taskId": <text>}`,
	`POST /new-team key=<text>&title=<text>`,
	`POST /teams/<team>/title title=<text>`,
	`POST /teams/<team>/distribution distribution=<distribution>`,
	`POST /teams/<team>/members username=<user>`,
	`POST /teams/<team>/members/remove username=<text>`,
	`POST /teams/<team>/capacity username=<user>&capacity=<number>`,
	`POST /teams/<team>/absences username=<user>&substitute=<other>&first=<first>&last=<last>`,
	`POST /teams/<team>/absences/remove username=<user>&id=<number>`,
	`POST /teams/<team>/hand-over from=<user>&to=<other>&task=<text>`,
	`POST /cases/assign case=<case>&assignee=<user>&team=<team>`,
	`POST /tasks/assign task=<text>&assignee=<user>&team=<team>`,
	`POST /admin/definitions key=<text>`,
	`POST /admin/definitions/flags key=<text>`,
}

const pages = `/ /away /person?username=ana /person/hand-over?from=ana /teams/intake/settings /teams/intake/escalations
	/teams /teams/intake /teams/intake/hand-over?from=ana /teams/legal /cases?filter=all /case?id=P-1 /tasks?filter=all /admin
	/api/v1/team?size=999 /api/v1/team/intake/workload?size=999 /api/v1/team/intake/absence /api/v1/team/intake/edit?size=999 /api/v1/user/absence
	/api/v1/case-definition /api/v1/case?size=999 /api/v1/case/P-1 /api/v1/case/P-1/change?size=999 /api/v1/task`

var fieldKind = regexp.MustCompile(`<\w+>`)

// fill gives each field of a request the value that choose returns for its place and kind.
func fill(request string, choose func(place int, kind string) string) (method, path, body string) {
	method, rest, _ := strings.Cut(request, " ")
	path, body, _ = strings.Cut(rest, " ")
	place := -1
	with := func(template string, escape func(kind, value string) string) string {
		return fieldKind.ReplaceAllStringFunc(template, func(field string) string {
			place++
			kind := strings.Trim(field, "<>")
			return escape(kind, choose(place, kind))
		})
	}
	path = with(path, func(_, value string) string { return url.PathEscape(value) })
	return method, path, with(body, func(kind, value string) string {
		switch {
		case !strings.HasPrefix(body, "{"):
			return url.QueryEscape(value)
		case kind == "number" || kind == "content":
			return value
		}
		quoted, _ := json.Marshal(value)
		return string(quoted)
	})
}

func extremesOf(kind string) []string {
	if values, special := extremes[kind]; special {
		return values
	}
	return extremeTexts
}

// Each field takes each extreme value alone, and then fields take them together at random.
func TestExtremeValuesAffectNoOtherTeam(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "")
	w.restartIn("Pacific/Pago_Pago", "Pacific/Kiritimati")
	w.Engine.Deploy(t, "legal.bpmn", testrig.Model{Key: "legal", CandidateGroups: "legal", Hooked: true}.XML())
	b := w.browser(t)
	b.header = w.as(t, "ana", "ROLE_ADMIN").header
	b.send(t, "PUT", "/api/v1/team/legal", `{"distribution": "least-loaded"}`)
	b.send(t, "PUT", "/api/v1/team/intake", `{"distribution": "least-loaded"}`)
	w.task(t, "P-1", "ana", "intake")
	w.task(t, "P-2", "ana", "intake")
	random := rand.New(rand.NewPCG(12, 13))
	plain := func(kind string) string { return cmp.Or(ordinary[kind], fmt.Sprint("new", random.Int())) }

	legalGoesOn := func() {
		// One delivery gives both tasks their team, so that they share a batch.
		own, other := plain("text"), plain("text")
		w.Engine.StartTask(t, "permit", own)
		id := w.Engine.StartTask(t, "legal", other)
		w.Send(t, testrig.Change{CaseID: own, Team: new("intake")}, testrig.Change{CaseID: other, Team: new("legal")})
		w.Engine.AwaitAssignment(t, id, "dev", "legal")
	}

	for _, request := range requests {
		try := func(choose func(place int, kind string) string) int {
			method, path, body := fill(request, choose)
			status, _ := b.send(t, method, path, body)
			// The next absence would hide this one from the rota.
			if status == http.StatusCreated && strings.HasSuffix(path, "/absence") {
				legalGoesOn()
			}
			return status
		}
		status := try(func(_ int, kind string) string { return plain(kind) })
		require.True(t, status < 400 || status == 404 || status == 409, "%d for %s", status, request)
		for odd, field := range fieldKind.FindAllString(request, -1) {
			for _, value := range extremesOf(strings.Trim(field, "<>")) {
				try(func(place int, kind string) string {
					if place == odd {
						return value
					}
					return plain(kind)
				})
			}
		}
		for range 20 {
			try(func(_ int, kind string) string {
				if values := extremesOf(kind); random.IntN(2) == 0 {
					return values[random.IntN(len(values))]
				}
				return plain(kind)
			})
		}

		for page := range strings.FieldsSeq(pages) {
			b.get(t, page)
		}
		legalGoesOn()
	}
	w.AwaitReady(t)
}

// restartIn sets the time zones of the service and of its sessions in Postgres.
func (w *world) restartIn(service, database string) {
	w.Env, w.Database = []string{"TZ=" + service}, w.Database+"&timezone="+database
	w.Restart()
}

// browser is an administrator who is signed in to the console.
type browser struct {
	*world

	client http.Client
	csrf   string
	// header goes with requests to the API.
	header http.Header
}

func (w *world) browser(t *testing.T) *browser {
	t.Helper()
	w.Engine.CreateUser(t, "boss", "secret", "camunda-admin")
	jar, err := cookiejar.New(nil)
	require.NoError(t, err)
	b := &browser{world: w, client: http.Client{Jar: jar}}
	b.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	b.send(t, "POST", "/sign-in", "username=boss&password=secret")
	b.csrf = regexp.MustCompile(`name="csrf" value="([^"]+)"`).FindStringSubmatch(b.get(t, "/new-team"))[1]
	return b
}

// send insists that the answer is not the service's fault.
func (b *browser) send(t *testing.T, method, path, body string) (status int, answer string) {
	t.Helper()
	defer func() {
		assert.Less(t, status, 500, "%s %.200s %.400s", method, path, body)
		assert.NotContains(t, answer, `"status":5`, "for one of many, after %s %.200s %.400s", method, path, body)
	}()
	if strings.HasPrefix(path, "/webhooks/") {
		response := b.Post(t, path, body)
		return response.Status, response.Body
	}
	header := b.header
	if !strings.HasPrefix(path, "/api/") {
		header, body = http.Header{"Content-Type": {"application/x-www-form-urlencoded"}}, body+"&csrf="+b.csrf
	}
	request, err := http.NewRequestWithContext(t.Context(), method, b.URL+path, strings.NewReader(body))
	require.NoError(t, err)
	maps.Copy(request.Header, header)
	response, err := b.client.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return response.StatusCode, string(data)
}

func (b *browser) get(t *testing.T, path string) string {
	t.Helper()
	status, page := b.send(t, "GET", path, "")
	require.Equal(t, http.StatusOK, status, path)
	require.NotEmpty(t, page, path) // what a 200 has when its JSON could not be written
	return page
}

func TestEveryListAndTextHasALimit(t *testing.T) {
	t.Parallel()
	admin := newWorld(t, "").as(t, "root", "ROLE_ADMIN")
	// names returns one more than n.
	names := func(n int) string {
		var list strings.Builder
		for i := range n {
			fmt.Fprintf(&list, `"n%d",`, i)
		}
		return `[` + list.String() + `"last"]`
	}
	for _, list := range []string{"/case?search=", "/task?search=", "/user?search=", "/team?titleContains=", "/team/intake/user?username="} {
		admin.want(t, http.StatusOK, "GET "+list+strings.Repeat("%C3%A9", 255))
		assert.Contains(t, admin.want(t, http.StatusUnprocessableEntity, "GET "+list+strings.Repeat("z", 256)).problem(t).Detail, "limit of 255")
		admin.want(t, http.StatusRequestURITooLong, "GET "+list+strings.Repeat("z", 48_000))
	}
	for route, body := range map[string]string{
		"GET /team?sort=" + strings.Repeat("key,", 11): "",
		"PUT /team/intake":                     `{"membersFrom": ` + names(50) + `}`,
		"PUT /team/review":                     `{"groups": ` + names(500) + `}`,
		"POST /team":                           `{"key": "new", "title": "New", "leads": ` + names(200) + `}`,
		"POST /team/intake/user/ana/hand-over": `{"assignee": "ben", "ids": ` + names(10_000) + `}`,
		"POST /case-definition":                `{"key": "new", "processDefinitionKeys": ` + names(1000) + `}`,
	} {
		assert.Contains(t, admin.want(t, http.StatusUnprocessableEntity, route, body).problem(t).Detail, "more than the limit", route)
	}

	changed := admin.want(t, http.StatusOK, "PUT /team/intake", `{"calendar": {"holidays": "nz"}}`)
	assert.Contains(t, decode[struct{ CalendarWarning string }](t, changed).CalendarWarning, "lack Matariki")
}
