package api_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

// next returns the id of the task that the client got, or "".
func (c client) next(t *testing.T) string {
	t.Helper()
	r := c.call(t, "POST /task/next")
	if r.status == 204 {
		return ""
	}
	require.Equal(t, 200, r.status, r.body)
	task := decode[struct{ ID, Assignee string }](t, r)
	assert.Equal(t, task.Assignee, *c.Engine.Assignment(t, task.ID).Assignee)
	return task.ID
}

// urgent opens a free task of team intake. Its dates are years, or 0 for none.
func (w *world) urgent(t *testing.T, caseID string, priority, due, followUp int) string {
	t.Helper()
	id := w.task(t, caseID, "", "intake")
	fields := map[string]any{"priority": priority}
	for field, year := range map[string]int{"due": due, "followUp": followUp} {
		if year != 0 {
			fields[field] = fmt.Sprint(year, "-01-01T00:00:00.000+0000")
		}
	}
	w.Engine.Do(t, "PUT", "/task/"+id, fields, nil)
	testrig.Eventually(t, "the priority to be indexed", func() bool {
		task, err := w.db.Task(t.Context(), id)
		return err == nil && task.Priority == priority
	})
	return id
}

func TestNextTaskGoesByUrgency(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "")
	older, newer := w.urgent(t, "P-1", 10, 0, 0), w.urgent(t, "P-2", 10, 0, 2001)
	dueLater, dueSooner := w.urgent(t, "P-3", 10, 2991, 0), w.urgent(t, "P-4", 10, 2990, 0)
	highest, postponed := w.urgent(t, "P-5", 20, 0, 0), w.urgent(t, "P-6", 90, 0, 2999)
	w.task(t, "P-7", "", "review")
	w.task(t, "P-8", "ben", "intake")
	suspended, err := w.db.Task(t.Context(), w.task(t, "P-9", "", "intake"))
	require.NoError(t, err)
	w.Engine.Do(t, "PUT", "/process-instance/"+suspended.ProcessInstanceID+"/suspended", map[string]bool{"suspended": true}, nil)
	w.Engine.Complete(t, w.task(t, "P-10", "", "intake"))

	ana := w.as(t, "ana", "ROLE_USER")
	for _, want := range []string{highest, dueSooner, dueLater, older, newer, ""} {
		require.Equal(t, want, ana.next(t))
	}
	w.Engine.Do(t, "PUT", "/task/"+postponed, map[string]int{"priority": 90}, nil)
	assert.Equal(t, postponed, ana.next(t), "its follow-up date is gone")
}

func TestNextTaskObeysTheRulesAndPassesOverARefusal(t *testing.T) {
	t.Parallel()
	unless := func(action string, priority int) string {
		return fmt.Sprintf(`{"resourceType": %q, "roleKey": "ROLE_USER", "action": %q,
			"conditions": [{"type": "field", "field": "priority", "operator": "!=", "value": %d}]}`, taskType, action, priority)
	}
	w := newWorld(t, "["+unless("claim", 91)+","+unless("assignable", 92)+","+unless("view", 93)+"]")
	for priority := 91; priority <= 93; priority++ {
		w.urgent(t, fmt.Sprint("P-", priority), priority, 0, 0)
	}
	// More than are looked at in one go.
	w.Engine.Deploy(t, "many.bpmn", testrig.Model{Key: "many", CandidateGroups: "intake", Hooked: true, Copies: 60}.XML())
	w.Engine.Deploy(t, "picky.bpmn", testrig.Model{Key: "picky", CandidateGroups: "intake", Hooked: true, Extensions: testrig.RefusingListener("ana")}.XML())
	w.ChangeCase(t, "P-1", "", "intake")
	for _, task := range w.Engine.Tasks(t, w.Engine.Start(t, "many", "P-1", nil)) {
		w.Engine.AwaitAssignment(t, task.ID, "", "intake")
		w.Engine.Do(t, "PUT", "/task/"+task.ID, map[string]any{"priority": 50, "followUp": "2999-01-01T00:00:00.000+0000"}, nil)
	}
	w.Engine.AwaitAssignment(t, w.Engine.StartTask(t, "picky", "P-1"), "", "intake")
	allowed := w.urgent(t, "P-2", 1, 0, 0)
	w.AwaitIdle(t)

	ana := w.as(t, "ana", "ROLE_USER")
	assert.Equal(t, allowed, ana.next(t))
	assert.Contains(t, ana.want(t, 502, "POST /task/next").body, "the engine refused")
}

func TestPeopleWhoAskAtOnceGetDifferentTasks(t *testing.T) {
	t.Parallel()
	const people = 12
	w := newWorld(t, "")
	admin, replica := w.as(t, "root", "ROLE_ADMIN"), *w
	replica.Service = testrig.Serve(t, w.ServeOptions)
	want, got, clients := []string{""}, make([]string, people+1), make([]client, people+1)
	for i := range people {
		admin.want(t, 201, "POST /team/intake/user", fmt.Sprintf(`{"username": "u%d"}`, i))
		want, clients[i] = append(want, w.task(t, fmt.Sprint("P-", i), "", "intake")), []*world{w, &replica}[i%2].as(t, fmt.Sprint("u", i), "ROLE_USER")
	}
	clients[people] = replica.as(t, "u0", "ROLE_USER")
	var all sync.WaitGroup
	for i, c := range clients {
		all.Go(func() { got[i] = c.next(t) })
	}
	all.Wait()
	assert.ElementsMatch(t, want, got)
}

func TestNextTaskKeepsToFourEyesThroughADoubleClick(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "")
	w.Engine.Deploy(t, "pair.bpmn", testrig.Model{Key: "pair", CandidateGroups: "intake", Hooked: true, Copies: 2,
		Extensions: `<camunda:properties><camunda:property name="teamsync.notSameAs" value="task"/></camunda:properties>`}.XML())
	w.ChangeCase(t, "P-1", "", "intake")
	for _, task := range w.Engine.Tasks(t, w.Engine.Start(t, "pair", "P-1", nil)) {
		w.Engine.AwaitAssignment(t, task.ID, "", "intake")
	}
	w.AwaitIdle(t)

	ana := w.as(t, "ana", "ROLE_USER")
	var got [2]string
	var clicks sync.WaitGroup
	for i := range got {
		clicks.Go(func() { got[i] = ana.next(t) })
	}
	clicks.Wait()
	assert.Contains(t, got, "")
	assert.NotEqual(t, got[0], got[1])
	assert.NotEmpty(t, w.as(t, "ben", "ROLE_USER").next(t))
}

func TestAMemberGivesBackWhatTheyWereGiven(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "")
	w.as(t, "root", "ROLE_ADMIN").want(t, 200, "PATCH /case-definition/permit", `{"claimTakesCase": true}`)
	first, sibling := w.urgent(t, "P-1", 90, 0, 0), w.task(t, "P-1", "", "intake")
	ana, ben := w.as(t, "ana", "ROLE_USER"), w.as(t, "ben", "ROLE_USER")
	require.Equal(t, first, ana.next(t))
	w.Engine.AwaitAssignment(t, sibling, "ana", "intake")
	ben.want(t, 403, "POST /task/"+first+"/unassign")
	ana.want(t, 403, "POST /task/"+first+"/assign", `{"assignee": "", "assignedTeamKey": "review"}`)

	ana.want(t, 200, "POST /task/"+first+"/unassign")
	w.Engine.AwaitAssignment(t, sibling, "", "intake") // with the case
	w.AwaitIdle(t)
	assert.Equal(t, testrig.Assigned("", "intake"), w.Engine.Assignment(t, first))
	assert.Empty(t, ana.next(t))
	require.Equal(t, first, ben.next(t))

	w.Engine.AwaitAssignment(t, sibling, "ben", "intake")
	ben.want(t, 200, "POST /task/"+sibling+"/assign", `{"assignee": ""}`)
	ben.awaitBody(t, "/task/"+sibling+"/decision", "ben cleared the assignee.")
	w.AwaitIdle(t)
	assert.Contains(t, ben.want(t, 200, "GET /case/P-1").body, `"assignee":"ben"`, "another task took the case")
}
