package api_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

// sharingPermissions let leads run their teams and list their tasks, and make
// the assignable task's team one of the assignee's.
const sharingPermissions = `[
	{"resourceType": "com.ritense.team.domain.Team", "roleKey": "ROLE_LEAD", "actions": ["view", "modify", "assign"],
	 "conditions": [{"type": "field", "field": "users", "operator": "list_contains", "value": "${currentUsername}"}]},
	{"resourceType": "com.ritense.valtimo.operaton.domain.OperatonTask", "roleKey": "ROLE_LEAD", "actions": ["view_list"],
	 "conditions": [{"type": "field", "field": "assignedTeamKey", "operator": "in", "value": "${currentUserTeams}"}]},
	{"resourceType": "com.ritense.valtimo.operaton.domain.OperatonTask", "roleKey": "workers", "actions": ["assignable"]}
]`

func absenceBody(from, until time.Duration, substitute string) string {
	at := func(d time.Duration) string { return time.Now().Add(d).Format(time.RFC3339Nano) }
	return fmt.Sprintf(`{"start": %q, "end": %q, "substitute": %q}`, at(from), at(until), substitute)
}

// shared opens a task of the team intake, in a case without an assignee, and
// waits until the service has decided that it goes to this person or to nobody.
func (w *world) shared(t *testing.T, caseID, assignee string) string {
	t.Helper()
	w.ChangeCase(t, caseID, "", "intake")
	id := w.Engine.StartTask(t, "permit", caseID)
	w.Engine.AwaitAssignment(t, id, assignee, "intake")
	return id
}

func TestAbsencesAndCapacitiesSteerSharing(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "")
	admin, ana := w.as(t, "root", "ROLE_ADMIN"), w.as(t, "ana")
	assert.Contains(t, admin.want(t, 200, "PUT /team/intake", `{"distribution": "round-robin"}`).body, `"title":"Intake"`)
	assert.Contains(t, admin.want(t, 200, "PUT /team/intake", `{"title": "Front"}`).body, `"distribution":"round-robin"`)
	admin.want(t, 204, "PUT /team/intake/user/ben/capacity", `{"capacity": 1}`)

	// An absence to come changes nothing yet.
	ana.want(t, 201, "POST /team/intake/user/ana/absence", absenceBody(24*time.Hour, 48*time.Hour, ""))
	w.shared(t, "P-1", "ana")
	w.shared(t, "P-2", "ben")

	// Her substitute is full, so the task waits until she is back.
	absence := decode[struct{ ID int }](t, ana.want(t, 201, "POST /team/intake/user/ana/absence", absenceBody(-time.Hour, time.Hour, "ben")))
	waiting := w.shared(t, "P-3", "")
	ana.want(t, 204, fmt.Sprint("DELETE /team/intake/user/ana/absence/", absence.ID))
	w.Engine.AwaitAssignment(t, waiting, "ana", "intake")

	// One from outside the team takes her turns, unless absent as well.
	admin.want(t, 201, "POST /team/intake/user/ana/absence", absenceBody(-time.Hour, time.Hour, "dev"))
	w.shared(t, "P-4", "dev")
	w.as(t, "dev").want(t, 201, "POST /user/absence", absenceBody(-time.Hour, time.Hour, ""))
	waiting = w.shared(t, "P-5", "")
	admin.want(t, 204, "PUT /team/intake/user/ben/capacity", `{"capacity": null}`)
	w.Engine.AwaitAssignment(t, waiting, "ben", "intake")

	// An absence ends by itself.
	admin.want(t, 201, "POST /team/intake/user/ben/absence", absenceBody(-time.Hour, 3*time.Second, ""))
	w.shared(t, "P-6", "ben")

	w.Engine.Do(t, "POST", "/task/create", map[string]string{"assignee": "ana"}, nil)
	assert.Equal(t, []any{3.0, 3.0}, admin.column(t, "/team/intake/workload", "load"))
	assert.Equal(t, []any{
		"absence-added", "capacity-set", "absence-added", "absence-removed", "absence-added", "absence-added", "capacity-set", "changed", "distribution-set",
	}, admin.column(t, "/team/intake/edit", "action")[:9])

	// A changed team file has its say on the distribution, and leaves the rest.
	admin.want(t, 204, "PUT /team/intake/user/ben/capacity", `{"capacity": 7}`)
	file := `[{"key": "intake", "title": "Intake", "users": ["ana", "ben", "cleo"], "distribution": "least-loaded"}]`
	require.NoError(t, os.WriteFile(filepath.Join(w.Config, "default.team.json"), []byte(file), 0o600))
	w.Restart()
	assert.Contains(t, admin.want(t, 200, "GET /team/intake").body, `"distribution":"least-loaded"`)
	assert.Equal(t, []any{nil, 7.0, nil}, admin.column(t, "/team/intake/workload", "capacity"))
	assert.Len(t, decode[[]any](t, ana.want(t, 200, "GET /user/absence")), 2)
}

func TestWhoMaySetAnAbsence(t *testing.T) {
	t.Parallel()
	w := newWorld(t, sharingPermissions)
	ben, lead := w.as(t, "ben"), w.as(t, "ana", "ROLE_LEAD")
	away := func(substitute string) string { return absenceBody(0, time.Hour, substitute) }

	ben.want(t, 403, "POST /team/intake/user/ana/absence", away(""))
	ben.want(t, 403, "PUT /team/intake/user/ben/capacity", `{"capacity": 0}`)
	ben.want(t, 404, "POST /team/legal/user/ben/absence", away(""))
	assert.Contains(t, ben.want(t, 403, "POST /team/intake/user/ben/absence", away("mallory")).body, "substitute who is no member")
	assert.Contains(t, ben.want(t, 422, "POST /user/absence", away("mallory")).body, "in none of your teams")
	lead.want(t, 403, "POST /team/review/user/ben/absence", away(""))
	anas := decode[struct{ ID int }](t, lead.want(t, 201, "POST /team/intake/user/ana/absence", away("")))
	ben.want(t, 404, fmt.Sprint("DELETE /team/intake/user/ben/absence/", anas.ID))

	type absence struct {
		TeamKey    string
		Substitute *string
	}
	assert.Equal(t, []absence{{"intake", nil}, {"review", new("cleo")}}, decode[[]absence](t, ben.want(t, 201, "POST /user/absence", away("cleo"))))
	assert.Len(t, decode[[]absence](t, lead.want(t, 200, "GET /team/intake/absence")), 2)
}

type handOver struct {
	Moved, Stayed []struct {
		ID      string
		CaseID  *string
		Problem struct{ Detail string }
	}
}

func TestHandOver(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "")
	admin := w.as(t, "root", "ROLE_ADMIN")
	first, second, suspended := w.task(t, "P-1", "ana", "intake"), w.task(t, "P-2", "ana", "intake"), w.task(t, "P-3", "ana", "intake")
	elsewhere, others := w.task(t, "P-4", "ana", "review"), w.task(t, "P-5", "cleo", "intake")
	row, err := w.db.Task(t.Context(), suspended)
	require.NoError(t, err)
	w.Engine.Do(t, "PUT", "/process-instance/"+row.ProcessInstanceID+"/suspended", map[string]bool{"suspended": true}, nil)

	// Ben holds a task of case P-1 that may not go to whoever has the first one.
	w.Engine.Deploy(t, "check.bpmn", fourEyesModel())
	check := w.Engine.StartTask(t, "check", "P-1")
	w.Engine.AwaitAssignment(t, check, "", "intake")
	admin.want(t, 200, "POST /task/"+check+"/assign", `{"assignee": "ben"}`)

	const route = " /team/intake/user/ana/hand-over"
	preview := decode[handOver](t, admin.want(t, 200, "GET"+route+"?assignee=ben"))
	require.NotEmpty(t, preview.Moved)
	require.NotEmpty(t, preview.Stayed)
	assert.Equal(t, second, preview.Moved[0].ID)
	assert.Equal(t, new("P-2"), preview.Moved[0].CaseID)
	assert.Equal(t, first, preview.Stayed[0].ID)
	assert.Contains(t, preview.Stayed[0].Problem.Detail, "Four eyes: ben holds task check")
	w.Engine.AwaitAssignment(t, second, "ana", "intake")

	done := decode[handOver](t, admin.want(t, 200, "POST"+route, `{"assignee": "ben"}`))
	assert.Len(t, done.Moved, 1)
	require.Len(t, done.Stayed, 2)
	assert.Contains(t, done.Stayed[1].Problem.Detail, "suspended")
	assert.Contains(t, admin.want(t, 200, "GET /task/"+second+"/decision").body, `"actor":"root"`)

	// What goes back to the team is not shared out again.
	admin.want(t, 200, "PUT /team/intake", `{"distribution": "round-robin"}`)
	back := decode[handOver](t, admin.want(t, 200, "POST"+route, `{"assignee": "", "ids": ["`+first+`", "`+others+`"]}`))
	assert.Len(t, back.Moved, 1)
	assert.Empty(t, back.Stayed)
	w.shared(t, "P-6", "ana")

	now := w.Engine.Assignments(t)
	for id, want := range map[string]testrig.Assignment{
		first: testrig.Assigned("", "intake"), second: testrig.Assigned("ben", "intake"), suspended: testrig.Assigned("ana", "intake"),
		elsewhere: testrig.Assigned("ana", "review"), others: testrig.Assigned("cleo", "intake"),
	} {
		assert.Equal(t, want.String(), now[id].String())
	}
	assert.Equal(t, []any{"1 of the tasks of ana to the team", "round-robin", "1 of the tasks of ana to ben"}, admin.column(t, "/team/intake/edit", "detail")[:3])
}

func fourEyesModel() string {
	const property = `<camunda:properties><camunda:property name="teamsync.notSameAs" value="task" /></camunda:properties>`
	xml := testrig.Model{Key: "check", CandidateGroups: "intake", Hooked: true, Extensions: property}.XML()
	return strings.NewReplacer(`id="task"`, `id="check_task"`, `Ref="task"`, `Ref="check_task"`).Replace(xml)
}

func TestSharingAndHandOverObeyTheAccessRules(t *testing.T) {
	t.Parallel()
	w := newWorld(t, sharingPermissions)
	w.Engine.CreateUser(t, "ana", "secret")
	w.Engine.CreateUser(t, "ben", "secret", "workers")
	for _, name := range []string{"ana", "ben"} {
		w.withPassword(name, "secret").want(t, 200, "GET /user/me")
	}
	lead := w.as(t, "ana", "ROLE_LEAD")
	lead.want(t, 200, "PUT /team/intake", `{"distribution": "round-robin"}`)

	w.shared(t, "P-1", "ben")
	w.shared(t, "P-2", "ben")

	testrig.Eventually(t, "both tasks to be indexed with ben", func() bool {
		held, err := w.db.Held(t.Context(), []string{"ben"})
		return err == nil && len(held) == 2
	})
	result := decode[handOver](t, lead.want(t, 200, "POST /team/intake/user/ben/hand-over", `{"assignee": "ana"}`))
	assert.Empty(t, result.Moved)
	require.Len(t, result.Stayed, 2)
	assert.Contains(t, result.Stayed[0].Problem.Detail, `do not make "ana" assignable`)
}

func TestExportAndImportCarrySharing(t *testing.T) {
	t.Parallel()
	from, to := testrig.Database(t), testrig.Database(t)
	file := filepath.Join(t.TempDir(), "teams.json")
	load := func(database, text string) testrig.Result {
		require.NoError(t, os.WriteFile(file, []byte(text), 0o600))
		return testrig.Run(t, "team", "import", file, "--database", database)
	}
	export := func(database string) string { return testrig.Run(t, "team", "export", "--database", database).Stdout }
	const want = `[{"key": "a", "title": "A", "users": ["ana", "ben", "cleo"], "distribution": "least-loaded", "capacities": {"ana": 0, "ben": 4}}]`

	load(from, `[{"key": "a", "title": "A", "users": ["ana", "ben"], "capacities": {"ana": 0, "ben": 2}}]`)
	changed := load(from, `[{"key": "a", "users": ["ben"], "distribution": "least-loaded", "capacities": {"ben": 4}}]`)
	assert.Contains(t, changed.Stdout, "distribution least-loaded\n  capacity of ben: 4\n", changed.Stderr)
	load(from, "key,username\na,cleo\n")
	assert.JSONEq(t, want, export(from))

	load(to, export(from))
	assert.JSONEq(t, want, export(to))
	assert.Contains(t, load(to, want).Stdout, "0 of the file's 1 teams changed")
}
