package faults

// This file runs only in e2e/faults of commit 6b1a79f. See ../../README.md.

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestRecord(t *testing.T) {
	files := testrig.DefaultConfig()
	files["more.team.json"] = `[
		{"key": "desk", "title": "Desk", "users": ["ana"], "membersFrom": ["staff"], "capacities": {"dora": 3}},
		{"key": "watched", "title": "Watched", "leads": ["lea"], "escalations": [
			{"when": "unclaimed", "after": "PT30M", "priority": 90}, {"when": "unclaimed", "after": "PT48H", "priority": 99}]},
		{"key": "hot", "title": "Hot"}]`
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.CreateUser(t, "dora", "secret", "staff")
	engine.CreateUser(t, "emil", "secret", "staff")
	// The listener has each task written by itself.
	engine.Deploy(t, "permit.bpmn", testrig.Model{Key: "permit", CandidateGroups: "intake,desk", Hooked: true,
		Extensions: `<camunda:taskListener event="assignment" expression="${true}" />`}.XML())
	var wire tripwire
	// The window is so long that the mail server, which does not exist, is never called.
	service := testrig.Serve(t, testrig.ServeOptions{Engine: wire.around(t, engine), Config: testrig.ConfigDir(t, files), Args: []string{
		"--smtp=127.0.0.1:1", "--mail-from=tasks@example.org", "--public-url=https://console.example.org", "--mail-assignments", "--mail-window=30m",
	}})
	db := open(t, service)
	await := func(condition string) {
		testrig.Eventually(t, condition, func() (holds bool) { return db.Get(&holds, "SELECT "+condition) == nil && holds })
	}
	token := strings.TrimSpace(testrig.Run(t, "token", "create", "--user", "lea", "--role", "ROLE_ADMIN", "--database", service.Database).Stdout)
	call := func(method, path, body string) {
		request, err := http.NewRequest(method, service.URL+"/api/v1"+path, strings.NewReader(body))
		require.NoError(t, err)
		request.Header = http.Header{"Authorization": {"Bearer " + token}, "Content-Type": {"application/json"}}
		answer, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		require.Less(t, answer.StatusCode, 300, path)
	}

	tasks := map[string]string{}
	start := func(caseID, assignee, team string) {
		service.Send(t, testrig.Change{CaseID: caseID, Assignee: &assignee, Team: &team, At: time.Now().UTC().Add(-time.Hour)})
		tasks[caseID] = engine.StartTask(t, "permit", caseID)
	}
	for _, c := range [][3]string{
		{"follows", "ana", "intake"}, {"by-hand", "ana", "intake"}, {"closed", "ana", "intake"},
		{"waiting", "", "watched"}, {"escalated", "", "hot"}, {"handed-over", "ben", "review"}, {"left", "ben", "review"},
	} {
		start(c[0], c[1], "intake")
		engine.AwaitAssignment(t, tasks[c[0]], c[1], "intake")
		service.ChangeCase(t, c[0], c[1], c[2])
		engine.AwaitAssignment(t, tasks[c[0]], c[1], c[2])
	}
	await(`count(*) = 0 FROM queue`)
	call("POST", "/task/"+tasks["by-hand"]+"/assign", `{"assignee": "cleo"}`)
	call("PUT", "/team/legal", `{"title": "Legal affairs", "groups": ["lawyers"]}`)
	closing := service.Post(t, "/webhooks/cases", `{"type": "case.changed", "data": {"caseId": "closed", "caseDefinitionKey": "permit", "closed": true}}`)
	require.Equal(t, http.StatusAccepted, closing.Status)
	await(`count(*) = 0 FROM queue`)
	await(`count(*) = 2 FROM members WHERE NOT listed`)
	await(`count(*) = 1 FROM escalation_timers WHERE at > now()`)

	// Four writes are under way when the service dies. The engine has made three.
	killed := make(chan struct{})
	hold := func(point *atomic.Pointer[func()], cause func()) {
		reached := make(chan struct{})
		point.Store(new(func() {
			close(reached)
			<-killed
		}))
		cause()
		<-reached
	}
	hold(&wire.after, func() {
		call("PUT", "/team/hot", `{"escalations": [{"when": "unclaimed", "after": "PT1S", "team": "legal"}]}`)
	})
	hold(&wire.after, func() {
		call("POST", "/team/review/user/ben/absence", fmt.Sprintf(`{"end": %q, "substitute": "cleo", "handOver": "substitute"}`,
			time.Now().UTC().AddDate(0, 0, 7).Format(time.RFC3339)))
	})
	hold(&wire.after, func() { start("written", "ana", "intake") })
	hold(&wire.before, func() { start("unsent", "ana", "intake") })
	service.Kill()
	close(killed)
	await(`array_agg(case_id ORDER BY case_id) = '{unsent,written}' FROM tasks WHERE intent IS NOT NULL`)
	await(`count(*) = 1 FROM escalation_timers WHERE intent IS NOT NULL`)
	await(`cardinality(tasks_left) = 2 FROM absences`)
	await(`count(*) > 0 FROM mail_news`)
	engine.AwaitAssignment(t, tasks["handed-over"], "cleo", "review")
	engine.AwaitAssignment(t, tasks["left"], "ben", "review")
	engine.SetAssignee(t, tasks["written"], "")
	engine.SetTeam(t, tasks["escalated"], "hot")

	held := map[string]any{}
	for caseID, id := range tasks {
		var task testrig.Task
		engine.Do(t, "GET", "/task/"+id, nil, &task)
		held[caseID] = struct {
			ID, InstanceID, DefinitionID string
			testrig.Assignment
		}{id, task.InstanceID, task.DefinitionID, engine.Assignment(t, id)}
	}
	var writeIDs []string
	require.NoError(t, db.Select(&writeIDs, `
		SELECT intent->>'writeId' FROM tasks WHERE case_id = 'written'
		UNION SELECT intent->'write'->>'writeId' FROM escalation_timers WHERE intent IS NOT NULL`))
	receipts := map[string]string{}
	for _, writeID := range writeIDs {
		var runs []struct{ ID string }
		engine.Do(t, "GET", "/history/process-instance?processInstanceBusinessKey="+writeID, nil, &runs)
		var found []struct{ Value string }
		engine.Do(t, "GET", "/history/variable-instance?variableName=receipt&processInstanceId="+runs[0].ID, nil, &found)
		receipts[writeID] = found[0].Value
	}
	outside, err := json.MarshalIndent(map[string]any{"At": time.Now().UTC(), "Token": token, "Tasks": held, "Receipts": receipts}, "", "  ")
	require.NoError(t, err)
	require.NoError(t, os.WriteFile("../released/testdata/outside.json", append(outside, '\n'), 0o644))

	pgDump := exec.Command("pg_dump", "--inserts", "--no-owner", "--no-privileges", service.Database)
	pgDump.Env = append(os.Environ(), "PGTZ=UTC")
	dump, err := pgDump.Output()
	require.NoError(t, err)
	notSQL := regexp.MustCompile(`(?m)^(--.*|\\.*|)\n`)
	require.NoError(t, os.WriteFile("../released/testdata/dump.sql", notSQL.ReplaceAll(dump, nil), 0o644))
}
