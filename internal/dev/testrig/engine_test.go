package testrig_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestMain(m *testing.M) { testrig.Main(m) }

func onEachFlavor(t *testing.T, test func(*testing.T, testrig.Flavor)) {
	t.Helper()
	t.Parallel()
	for _, flavor := range testrig.Flavors {
		t.Run(flavor.String(), func(t *testing.T) {
			t.Parallel()
			test(t, flavor)
		})
	}
}

func TestEnginesArePrivate(t *testing.T) {
	onEachFlavor(t, func(t *testing.T, flavor testrig.Flavor) {
		mine := testrig.NewEngine(t, testrig.EngineOptions{Flavor: flavor})
		other := testrig.NewEngine(t, testrig.EngineOptions{Flavor: flavor, NoHistory: true})
		for _, engine := range []*testrig.Engine{mine, other} {
			engine.Deploy(t, "work", testrig.Model{Key: "work", CandidateGroups: "intake", Hooked: true}.XML())
			engine.Deploy(t, "caller", testrig.Caller{Key: "caller", Calls: "work"}.XML())
		}
		task := mine.StartTask(t, "caller", "P-1")
		assert.Empty(t, other.Assignments(t))

		mine.SetAssignee(t, task, "ana")
		mine.SetTeam(t, task, "legal")
		assert.Equal(t, map[string]testrig.Assignment{task: testrig.Assigned("ana", "legal")}, mine.Assignments(t))

		mine.SetTeam(t, task, "")
		mine.Do(t, http.MethodPost, "/task/"+task+"/assignee", `{"userId": ""}`, nil)
		assert.Equal(t, `assignee "", team null`, mine.Assignment(t, task).String())

		other.StartTask(t, "work", "P-2")
		for engine, want := range map[*testrig.Engine]int{mine: 1, other: 0} {
			var history struct{ Count int }
			engine.Do(t, http.MethodGet, "/history/task/count", nil, &history)
			assert.Equal(t, want, history.Count)
		}
	})
}

func TestEngineWithAuthChecksRights(t *testing.T) {
	onEachFlavor(t, func(t *testing.T, flavor testrig.Flavor) {
		admin := testrig.NewEngine(t, testrig.EngineOptions{Flavor: flavor, Auth: true})
		admin.Deploy(t, "work", testrig.Model{Key: "work", Copies: 2}.XML())
		instance := admin.Start(t, "work", "", nil)
		admin.CreateUser(t, "ana", "secret", "intake")
		ana := admin.As("ana", "secret")

		var refusal *testrig.StatusError
		require.ErrorAs(t, admin.As("", "").Try(http.MethodGet, "/task", nil, nil), &refusal)
		assert.Equal(t, http.StatusUnauthorized, refusal.Status)

		grant := admin.Grant(t, "ana", testrig.ResourceTask, "*", "READ")
		assert.Len(t, ana.Tasks(t, instance), 2)
		admin.Revoke(t, grant)
		assert.Empty(t, ana.Tasks(t, instance))
	})
}

// The external task comes from a timer, so this needs the job executor as well.
func TestLongPollWaitsForAnExternalTask(t *testing.T) {
	const model = `<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" xmlns:camunda="http://camunda.org/schema/1.0/bpmn" targetNamespace="test">
	  <process id="later" isExecutable="true" camunda:historyTimeToLive="1">
	    <startEvent id="start" /><sequenceFlow id="a" sourceRef="start" targetRef="wait" />
	    <intermediateCatchEvent id="wait"><timerEventDefinition><timeDuration>PT1S</timeDuration></timerEventDefinition></intermediateCatchEvent>
	    <sequenceFlow id="b" sourceRef="wait" targetRef="work" />
	    <serviceTask id="work" camunda:type="external" camunda:topic="work" />
	  </process></definitions>`
	onEachFlavor(t, func(t *testing.T, flavor testrig.Flavor) {
		engine := testrig.NewEngine(t, testrig.EngineOptions{Flavor: flavor, Auth: true})
		engine.Deploy(t, "later", model)
		engine.Start(t, "later", "P-1", nil)

		var locked []struct{ BusinessKey string }
		engine.Do(t, http.MethodPost, "/external-task/fetchAndLock",
			`{"workerId": "w", "maxTasks": 1, "asyncResponseTimeout": 100000, "topics": [{"topicName": "work", "lockDuration": 1000}]}`, &locked)
		require.Len(t, locked, 1)
		assert.Equal(t, "P-1", locked[0].BusinessKey)
	})
}

func TestDataLastsThroughAKillOnItsOwnEngine(t *testing.T) {
	t.Parallel()
	jvm := testrig.NewJVM(t, testrig.JVM{Flavor: testrig.Operaton, Auth: true, ClockOffset: time.Hour})
	engine := jvm.Engine()
	engine.Deploy(t, "work", testrig.Model{Key: "work"}.XML())
	id := engine.StartTask(t, "work", "P-1")

	jvm.Kill()
	require.NoError(t, jvm.Start(t.Context()))

	var task struct{ Created string }
	engine.Do(t, http.MethodGet, "/task/"+id, nil, &task)
	created, err := time.Parse("2006-01-02T15:04:05.000-0700", task.Created)
	require.NoError(t, err)
	assert.WithinDuration(t, time.Now().Add(time.Hour), created, 10*time.Minute)
	assert.ErrorContains(t, engine.As("", "").Try(http.MethodGet, "/task", nil, nil), "401")
}
