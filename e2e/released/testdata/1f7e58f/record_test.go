package faults

// This file runs only in e2e/faults of commit 1f7e58f. See ../README.md.

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"teamsync/internal/testrig"
)

func TestRecord(t *testing.T) {
	down := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) }))
	defer down.Close()
	files := testrig.DefaultConfig()
	files["desk.team.json"] = `[{"key": "desk", "title": "Desk", "users": ["ana", "ben", "cleo"], "distribution": "round-robin"}]`
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.Deploy(t, "permit.bpmn", testrig.Model{Key: "permit", CandidateGroups: "intake,desk", Hooked: true,
		Extensions: `<camunda:taskListener event="assignment" expression="${task.assignee == 'dev' ? noSuchBean.call() : null}" />`}.XML())
	var wire tripwire
	service := testrig.Serve(t, testrig.ServeOptions{Engine: wire.around(t, engine), Config: testrig.ConfigDir(t, files),
		Args: []string{`--outgoing-webhooks={"name": "inbox", "url": "` + down.URL + `", "secret": "` + testrig.Secret + `"}`}})
	db := open(t, service)
	await := func(condition string) {
		testrig.Eventually(t, condition, func() (holds bool) { return db.Get(&holds, "SELECT "+condition) == nil && holds })
	}

	token := strings.TrimSpace(testrig.Run(t, "token", "create", "--user", "lea", "--role", "ROLE_ADMIN", "--database", service.Database).Stdout)
	absence, err := http.NewRequest("POST", service.URL+"/api/v1/team/desk/user/ben/absence",
		strings.NewReader(`{"end": "`+time.Now().UTC().AddDate(0, 0, 7).Format(time.RFC3339)+`"}`))
	require.NoError(t, err)
	absence.Header = http.Header{"Authorization": {"Bearer " + token}, "Content-Type": {"application/json"}}
	answer, err := http.DefaultClient.Do(absence)
	require.NoError(t, err)
	require.Equal(t, http.StatusCreated, answer.StatusCode)

	tasks := map[string]string{}
	start := func(caseID, assignee, team string) {
		service.Send(t, testrig.Change{CaseID: caseID, Assignee: &assignee, Team: &team, At: time.Now().UTC().Add(-time.Hour)})
		tasks[caseID] = engine.StartTask(t, "permit", caseID)
	}
	for _, caseID := range []string{"follows", "by-hand", "given-back", "stuck"} {
		start(caseID, "ana", "intake")
		engine.AwaitAssignment(t, tasks[caseID], "ana", "intake")
	}
	start("shared", "", "desk")
	engine.AwaitAssignment(t, tasks["shared"], "ana", "desk")
	await(`count(*) = 0 FROM queue`)
	engine.SetAssignee(t, tasks["by-hand"], "cleo")
	engine.SetAssignee(t, tasks["given-back"], "")
	await(`count(*) = 2 FROM decisions WHERE outcome = 'manual'`)
	await(`bool_and(attempt > 0 AND state <> 'running') FROM river_job`)
	service.ChangeCase(t, "stuck", "dev", "intake")
	await(`count(*) = 1 FROM queue WHERE attempts >= 3`)

	// Two writes are under way when the service dies. The engine has made one.
	killed := make(chan struct{})
	hold := func(caseID string, point *atomic.Pointer[func()]) {
		reached := make(chan struct{})
		point.Store(new(func() {
			close(reached)
			<-killed
		}))
		start(caseID, "ana", "intake")
		<-reached
	}
	hold("written", &wire.after)
	hold("unsent", &wire.before)
	service.Kill()
	close(killed)
	await(`array_agg(case_id ORDER BY case_id) = '{unsent,written}' FROM tasks WHERE intent IS NOT NULL`)
	engine.SetAssignee(t, tasks["written"], "")

	held := map[string]any{}
	for caseID, id := range tasks {
		var task testrig.Task
		engine.Do(t, "GET", "/task/"+id, nil, &task)
		held[caseID] = struct {
			ID, InstanceID, DefinitionID string
			testrig.Assignment
		}{id, task.InstanceID, task.DefinitionID, engine.Assignment(t, id)}
	}
	var writeID string
	require.NoError(t, db.Get(&writeID, `SELECT intent->>'writeId' FROM tasks WHERE case_id = 'written'`))
	var runs []struct{ ID string }
	engine.Do(t, "GET", "/history/process-instance?processInstanceBusinessKey="+writeID, nil, &runs)
	var receipts []struct{ Value string }
	engine.Do(t, "GET", "/history/variable-instance?variableName=receipt&processInstanceId="+runs[0].ID, nil, &receipts)
	outside, err := json.MarshalIndent(map[string]any{
		"At": time.Now().UTC(), "Token": token, "Tasks": held, "Receipts": map[string]string{writeID: receipts[0].Value},
	}, "", "  ")
	require.NoError(t, err)
	require.NoError(t, os.WriteFile("../released/testdata/outside.json", append(outside, '\n'), 0o644))

	pgDump := exec.Command("pg_dump", "--inserts", "--no-owner", "--no-privileges", service.Database)
	pgDump.Env = append(os.Environ(), "PGTZ=UTC")
	dump, err := pgDump.Output()
	require.NoError(t, err)
	notSQL := regexp.MustCompile(`(?m)^(--.*|\\.*|)\n`)
	require.NoError(t, os.WriteFile("../released/testdata/dump.sql", notSQL.ReplaceAll(dump, nil), 0o644))
}
