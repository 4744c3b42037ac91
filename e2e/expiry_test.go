package e2e

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

func TestClosedCasesAreForgottenOnlyIfAskedAndStaySo(t *testing.T) {
	t.Parallel()
	config := testrig.DefaultConfig()
	config["listed.case-definition.json"] = `{"key": "listed", "canHaveAssignee": true, "autoAssignTasks": true, "processDefinitionKeys": ["listed"]}`
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine, Config: testrig.ConfigDir(t, config)})
	db := database(t, service)
	engine.Deploy(t, "permit", testrig.Model{Key: "permit", CandidateGroups: "intake"}.XML())
	engine.Deploy(t, "listed", testrig.Model{Key: "listed", CandidateGroups: "review", Hooked: true}.XML())
	start := time.Now()
	send := func(id string, daysAgo int, fields string) {
		t.Helper()
		require.Equal(t, http.StatusAccepted, service.Post(t, "/webhooks/cases", fmt.Sprintf(
			`{"type": "case.changed", "timestamp": %q, "data": {"caseId": %q, "caseDefinitionKey": "permit", %s}}`,
			start.AddDate(0, 0, -daysAgo).Format(time.RFC3339Nano), id, fields)).Status)
	}
	cases := func() (ids []string) {
		require.NoError(t, db.Select(&ids, `SELECT id FROM cases ORDER BY id`))
		return ids
	}
	const closing = `"assignee": "ben", "closed": true, "title": "Shed of Jansen", "content": {"citizen": "Jansen"}`
	for _, id := range []string{"busy", "old", "started-again"} {
		send(id, 50, closing)
	}
	send("open", 50, `"assignee": "ben"`)
	send("recent", 5, closing)
	last := engine.StartTask(t, "listed", "ended")
	requireSettled(t, engine, db, last, "", "review")
	engine.Complete(t, last)
	testrig.Eventually(t, "teamsync to close its own case", func() (closed bool) {
		return db.Get(&closed, `SELECT closed AND NOT EXISTS (SELECT FROM tasks) FROM cases WHERE id = 'ended'`) == nil && closed
	})
	assert.Len(t, cases(), 6)

	service.Stop()
	busy := engine.StartTask(t, "permit", "busy") // which the index has yet to hear of
	db.MustExec(`UPDATE cases SET ended_at = ended_at - interval '40 days' WHERE id = 'ended'; UPDATE finished_tasks SET finished_at = finished_at - interval '40 days'`)
	service.Args = []string{"--keep-closed-cases", "720h"}
	service.Restart()
	kept := []string{"busy", "open", "recent"}
	testrig.Eventually(t, "cases to be forgotten", func() bool { return len(cases()) <= len(kept) })
	assert.Equal(t, kept, cases())
	requireSettled(t, engine, db, busy, "ben", "intake")

	// Not even the retention's end lets a late event bring one back.
	stored, err := store.Open(t.Context(), store.Config{URL: service.Database})
	require.NoError(t, err)
	defer stored.Close()
	_, err = stored.Prune(t.Context(), time.Now())
	require.NoError(t, err)
	appeal, again := engine.StartTask(t, "permit", "old"), engine.StartTask(t, "listed", "started-again")
	requireSettled(t, engine, db, again, "", "review")
	for _, id := range []string{"old", "started-again"} {
		send(id, 60, `"assignee": "ana", "content": {"citizen": "Jansen"}`)
		send(id, 50, closing)
	}
	service.AwaitIdle(t)
	requireSettled(t, engine, db, appeal, "", "")
	requireSettled(t, engine, db, again, "", "review")
	var untouched bool
	require.NoError(t, db.Get(&untouched, `SELECT bool_and(NOT closed AND content IS NULL AND assignee = '') FROM cases WHERE id IN ('old', 'started-again')`))
	assert.True(t, untouched)
	var titled []string
	require.NoError(t, db.Select(&titled, `SELECT id FROM case_titles ORDER BY id`))
	assert.Equal(t, []string{"busy", "recent"}, titled)

	service.ChangeCase(t, "old", "cleo", "intake")
	requireSettled(t, engine, db, appeal, "cleo", "intake")
}
