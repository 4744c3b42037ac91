package api_test

import (
	"bytes"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
	"teamsync/internal/problem"
	"teamsync/internal/web/signin"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

// world is the real service on a real engine, with a model "permit" whose task
// is offered to intake and review.
type world struct {
	*testrig.Service

	db       *store.Store
	document *openapi3.T
	router   routers.Router
}

func newWorld(t *testing.T, permissions string, args ...string) *world {
	t.Helper()
	files := testrig.DefaultConfig()
	if permissions != "" {
		files["test.permission.json"] = permissions
	}
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.Deploy(t, "permit.bpmn", testrig.Model{Key: "permit", CandidateGroups: "intake,review", Hooked: true}.XML())
	w := &world{Service: testrig.Serve(t, testrig.ServeOptions{Engine: engine, Config: testrig.ConfigDir(t, files), Args: args})}

	var err error
	w.db, err = store.Open(t.Context(), store.Config{URL: w.Database})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, w.db.Close()) })
	w.document, err = openapi3.NewLoader().LoadFromData([]byte(w.Get(t, "/api/v1/openapi.json").Body))
	require.NoError(t, err)
	w.router, err = legacy.NewRouter(w.document)
	require.NoError(t, err)
	return w
}

// task opens a case and its task, and returns the task's id once it is indexed
// with the case's values.
func (w *world) task(t *testing.T, caseID, assignee, team string) string {
	t.Helper()
	w.ChangeCase(t, caseID, assignee, team)
	id := w.Engine.StartTask(t, "permit", caseID)
	testrig.Eventually(t, "the task to be indexed", func() bool {
		task, err := w.db.Task(t.Context(), id)
		return err == nil && task.Assignee == assignee && task.Team != ""
	})
	return id
}

// client checks every exchange against the OpenAPI document.
type client struct {
	*world

	header http.Header
}

func (w *world) as(t *testing.T, username string, roles ...string) client {
	t.Helper()
	token, err := signin.CreateToken(t.Context(), w.db, store.Token{Username: username, Roles: roles})
	require.NoError(t, err)
	return client{w, http.Header{"Authorization": {"Bearer " + token}}}
}

type reply struct {
	status int
	body   string
	header http.Header
	// operation is the id that the document has for the route.
	operation string
}

// call takes a method and a path, such as "GET /team", and perhaps a body.
func (c client) call(t *testing.T, route string, body ...string) reply {
	t.Helper()
	method, path, _ := strings.Cut(route, " ")
	build := func(base string) *http.Request {
		request, err := http.NewRequest(method, base+"/api/v1"+path, strings.NewReader(strings.Join(body, "")))
		require.NoError(t, err)
		request.Header.Set("Content-Type", "application/json")
		maps.Copy(request.Header, c.header)
		return request
	}
	response, err := http.DefaultClient.Do(build(c.URL))
	require.NoError(t, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	require.NoError(t, err)

	in := &openapi3filter.RequestValidationInput{Request: build(""), Options: &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc}}
	in.Route, in.PathParams, err = c.router.FindRoute(in.Request)
	require.NoError(t, err, route)
	if response.StatusCode < http.StatusBadRequest {
		require.NoError(t, openapi3filter.ValidateRequest(t.Context(), in), route)
	}
	require.NoError(t, openapi3filter.ValidateResponse(t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: in, Status: response.StatusCode, Header: response.Header, Body: io.NopCloser(bytes.NewReader(data)),
	}), route)
	return reply{response.StatusCode, string(data), response.Header, in.Route.Operation.OperationID}
}

// want is call that insists on a status.
func (c client) want(t *testing.T, status int, route string, body ...string) reply {
	t.Helper()
	r := c.call(t, route, body...)
	require.Equal(t, status, r.status, "%s: %s", route, r.body)
	return r
}

func decode[T any](t *testing.T, r reply) (v T) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(r.body), &v))
	return v
}

func (r reply) problem(t *testing.T) problem.Problem { return decode[problem.Problem](t, r) }

// list returns the total of a list, and one field of each row on the page.
func (c client) list(t *testing.T, path, field string) (total int, values []any) {
	t.Helper()
	page := decode[struct {
		TotalElements int
		Content       []map[string]any
	}](t, c.want(t, http.StatusOK, "GET "+path))
	for _, row := range page.Content {
		values = append(values, row[field])
	}
	return page.TotalElements, values
}

// column is one field of each row of a list that fits on a page.
func (c client) column(t *testing.T, path, field string) []any {
	t.Helper()
	total, values := c.list(t, path, field)
	require.Len(t, values, total)
	return values
}
