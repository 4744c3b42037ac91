package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

// escalating is a service whose case P-1 is with team intake, which lea leads.
type escalating struct {
	*testrig.Engine
	t       *testing.T
	service *testrig.Service
	db      *store.Store
	inbox   *outgoingInbox
}

func newEscalating(t *testing.T, args ...string) escalating {
	t.Helper()
	t.Parallel()
	engine, inbox := testrig.NewEngine(t, testrig.EngineOptions{}), newOutgoingInbox(t)
	engine.Deploy(t, "permit", testrig.Model{Key: "permit", CandidateGroups: "intake"}.XML())
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine, Args: append(args, outgoingFlag(inbox.url))})
	service.ChangeCase(t, "P-1", "", "intake")
	return escalating{engine, t, service, integrationStore(t, service), inbox}
}

func (e escalating) steps(team, steps string) {
	e.db.DB().MustExec(`UPDATE teams SET leads = '{lea}', escalations = $2 WHERE key = $1`, team, steps)
}

func (e escalating) start() string {
	task := e.StartTask(e.t, "permit", "P-1")
	e.AwaitAssignment(e.t, task, "", "intake")
	return task
}

func (e escalating) setDue(id string, due time.Time) { e.setDate(id, "due", due) }

func (e escalating) setDate(id, field string, date time.Time) {
	var task map[string]any
	e.Do(e.t, http.MethodGet, "/task/"+id, nil, &task)
	task[field] = date.Format("2006-01-02T15:04:05.000-0700")
	e.Do(e.t, http.MethodPut, "/task/"+id, task, nil)
}

func (e escalating) priority(id string) int {
	var task struct{ Priority int }
	e.Do(e.t, http.MethodGet, "/task/"+id, nil, &task)
	return task.Priority
}

// await returns the reasons of a task's steps, once there are n.
func (e escalating) await(task string, n int) (reasons []string) {
	e.t.Helper()
	testrig.Eventually(e.t, fmt.Sprint(n, " steps"), func() bool {
		reasons = nil
		decisions, err := e.db.Decisions(e.t.Context(), task)
		require.NoError(e.t, err)
		for _, d := range decisions {
			if d.Outcome == assignment.OutcomeEscalated {
				reasons = append(reasons, d.Reason)
			}
		}
		return len(reasons) >= n
	})
	return reasons
}

// awaitRest waits until only n tasks have a step to come, and none within a minute.
func (e escalating) awaitRest(n int) {
	e.t.Helper()
	testrig.Eventually(e.t, fmt.Sprint(n, " timers, all at rest"), func() (rest bool) {
		require.NoError(e.t, e.db.DB().Get(&rest, `
			SELECT count(*) = $1 AND (min(at) < now() + interval '1 minute') IS NOT TRUE AND NOT EXISTS (SELECT FROM escalation_backlogs)
			FROM escalation_timers`, n))
		return rest
	})
}

func TestAnUnclaimedTaskEscalatesOnceInEachTeam(t *testing.T) {
	e := newEscalating(t)
	testrig.Serve(t, e.service.ServeOptions)
	claimed, old := e.start(), e.start()
	e.SetAssignee(t, claimed, "ana")
	const moving = `{"when": "unclaimed", "after": "PT1S", "notify": ["leads", "members"], "priority": 80, "team": "review"}`
	e.steps("review", `[{"when": "unclaimed", "after": "PT2S", "priority": 60, "team": "intake"}]`)
	e.steps("intake", "["+moving+"]")

	for _, task := range []string{old, e.StartTask(t, "permit", "P-1")} {
		assert.Equal(t, []string{
			"Nobody in team intake took the task within 1 second. Its priority was raised from 50 to 80. It was moved to team review.",
			"Nobody in team review took the task within 2 seconds. It was moved to team intake.",
		}, e.await(task, 2))
		assert.Equal(t, 80, e.priority(task))
	}
	t.Log(e.inbox.await(t, "task.escalated", old, `"caseId":"P-1"`, `"movedTo":"review"`, `"raisedTo":80`, `"notified":["ana","ben","lea"]`))
	explained := testrig.Run(t, "explain", old, "--database", e.service.Database).Stdout
	t.Log(explained)
	assert.Contains(t, explained, "Escalated. Nobody in team intake")

	e.steps("intake", `[{"when": "unclaimed", "after": "PT1H"}, `+moving+"]")
	e.awaitRest(2)
	assert.Len(t, e.await(old, 2), 2, "neither coming back nor another step repeats it")
	assert.Empty(t, e.await(claimed, 0))
	assert.Equal(t, testrig.Assigned("ana", "intake"), e.Assignment(t, claimed))
}

func TestAMoveByAnEscalationIsMailedAndCountsAsSetByHand(t *testing.T) {
	e := newEscalating(t)
	task := e.start()
	e.db.DB().MustExec(`INSERT INTO mail_settings (kinds, gather) VALUES ('{escalated}', '1 hour')`)
	e.steps("intake", `[{"when": "unclaimed", "after": "PT1S", "notify": ["leads"], "team": "legal"}]`)
	reason := e.await(task, 1)[0]
	var news []string
	require.NoError(t, e.db.DB().Select(&news, `SELECT username || ': ' || reason FROM mail_news`))
	assert.Equal(t, []string{"lea: " + reason}, news)

	e.service.ChangeCase(t, "P-1", "ben", "review")
	e.AwaitAssignment(t, task, "ben", "legal")
}

func TestDueStepsFollowTheDueDateAndLeavePeopleTheirTasks(t *testing.T) {
	e := newEscalating(t)
	e.steps("intake", `[{"when": "due", "after": "-PT1H", "notify": ["assignee"], "priority": 70, "team": "review"}]`)
	held, delegated := e.start(), e.start()
	for _, task := range []string{held, delegated} {
		e.SetAssignee(t, task, "ana")
		e.setDue(task, time.Now().Add(2*time.Hour))
	}
	e.Do(t, http.MethodPost, "/task/"+delegated+"/delegate", `{"userId": "ben"}`, nil)
	e.awaitRest(2)

	e.setDue(held, time.Now().Add(time.Hour+time.Second))
	e.setDue(delegated, time.Date(1800, time.May, 1, 0, 0, 0, 0, time.UTC))
	for task, person := range map[string]string{held: "ana", delegated: "ben"} {
		assert.Equal(t, []string{"The task was not done 1 hour before its due date. Its priority was raised from 50 to 70. " +
			"It has a person, so it was not moved to team review."}, e.await(task, 1))
		assert.Equal(t, 70, e.priority(task))
		assert.Equal(t, testrig.Assigned(person, "intake"), e.Assignment(t, task))
	}
	e.inbox.await(t, "task.escalated", delegated, `"notified":["ana","ben"]`)
}

func TestTasksThatCannotEscalateHoldUpNoOther(t *testing.T) {
	e := newEscalating(t)
	e.Deploy(t, "picky", testrig.Model{Key: "picky", CandidateGroups: "intake",
		Extensions: `<camunda:taskListener event="update" expression="${task.priority == 50 || missing.call()}" />`}.XML())
	picky := e.StartTask(t, "picky", "P-1")
	e.AwaitAssignment(t, picky, "", "intake")
	suspended, plain := e.start(), e.start()
	var task testrig.Task
	e.Do(t, http.MethodGet, "/task/"+suspended, nil, &task)
	e.Do(t, http.MethodPut, "/process-instance/"+task.InstanceID+"/suspended", `{"suspended": true}`, nil)

	e.steps("intake", `[{"when": "unclaimed", "after": "PT1S", "priority": 80, "team": "gone"}]`)
	assert.Contains(t, e.await(plain, 1)[0], "raised from 50 to 80. It was not moved, since there is no team gone.")
	assert.Contains(t, e.await(picky, 1)[0], "The engine refused to raise its priority.")
	assert.Empty(t, e.await(suspended, 0))
	e.Do(t, http.MethodPut, "/process-instance/"+task.InstanceID+"/suspended", `{"suspended": false}`, nil)
	assert.Contains(t, e.await(suspended, 1)[0], "raised from 50 to 80")
}

func TestEscalatingInADryRunAndThenWithRESTWrites(t *testing.T) {
	e := newEscalating(t, "--dry-run")
	task := e.StartTask(t, "permit", "P-1")
	e.SetTeam(t, task, "intake")
	e.steps("intake", `[{"when": "unclaimed", "after": "PT1S", "priority": 80, "team": "review"}]`)
	e.awaitRest(1)
	assert.Contains(t, e.service.Log(), "dry run: would escalate")
	assert.Empty(t, e.await(task, 0))
	assert.Equal(t, testrig.Assigned("", "intake"), e.Assignment(t, task))

	e.service.Args = []string{"--writes", "rest"}
	e.service.Restart()
	assert.Contains(t, e.await(task, 1)[0], "Its priority stays 50: --writes rest cannot raise it safely. It was moved to team review.")
	assert.Equal(t, testrig.Assigned("", "review"), e.Assignment(t, task))
}

func TestARepeatingStepComesForEachDueDateAndMovesOnce(t *testing.T) {
	e := newEscalating(t)
	task, later := e.start(), e.start()
	e.setDate(later, "followUp", time.Now().AddDate(0, 0, 14))
	e.steps("intake", `[{"when": "due", "workingDays": -1, "repeat": true, "notify": ["assignee", "newTeam"], "team": "legal"}]`)
	e.setDue(task, time.Now())
	assert.Equal(t, "The task was not done 1 working day before its due date. It was moved to team legal.", e.await(task, 1)[0])
	e.inbox.await(t, "task.escalated", task, `"notified":["ana","ben","dev"]`)

	e.setDue(task, time.Now().AddDate(0, 0, 7))
	e.SetTeam(t, task, "intake")
	e.awaitRest(1)
	e.setDue(task, time.Now().Add(time.Hour))
	assert.Contains(t, e.await(task, 2)[1], "This step has moved it before")

	e.steps("intake", `[{"when": "unclaimed", "after": "PT1S", "repeat": true}]`)
	e.await(task, 3)
	e.SetAssignee(t, task, "ana")
	e.inbox.await(t, "task.changed", task, `"to":"ana"`)
	e.SetAssignee(t, task, "")
	e.await(task, 4)
	e.awaitRest(1)
	assert.Len(t, e.await(task, 4), 4)
	assert.Empty(t, e.await(later, 0), "it is put off")
}

func TestTheFirstStartTellsWhatItsStepsReach(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.Deploy(t, "permit", testrig.Model{Key: "permit", CandidateGroups: "intake"}.XML())
	waiting, claimed := engine.StartTask(t, "permit", "P-1"), engine.StartTask(t, "permit", "P-2")
	engine.SetAssignee(t, claimed, "ana")
	time.Sleep(2 * time.Second) // the step's time

	config := testrig.ConfigDir(t, map[string]string{
		"intake.team.json":            `{"key": "intake", "title": "Intake", "escalations": [{"when": "unclaimed", "after": "PT2S", "priority": 80}]}`,
		"permit.case-definition.json": `{"key": "permit", "canHaveAssignee": true, "autoAssignTasks": true, "processDefinitionKeys": ["permit"]}`,
	})
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine, Config: config, Args: []string{"--dry-run"}})
	told := func(times int) func() bool {
		return func() bool { return strings.Count(service.Log(), "tasks_reached_at_once=1") == times }
	}
	testrig.Eventually(t, "the dry run to tell", told(1))
	service.Args = nil
	service.Restart()
	testrig.Eventually(t, "the real run to tell", told(2))
	assert.NotContains(t, service.Log(), "tasks_reached_at_once=0")

	e := escalating{Engine: engine, t: t, db: integrationStore(t, service)}
	e.await(waiting, 1)
	var cameLater bool
	require.NoError(t, e.db.DB().Get(&cameLater, `SELECT bool_or(joined_at IS NOT NULL) FROM tasks`))
	assert.False(t, cameLater, "the charts count both from their creation")
}
