package topics_test

import (
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/engine/lineage"
	"teamsync/internal/engine/models"
	"teamsync/internal/engine/topics"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

var permit = assignment.CaseRef{ID: "P-1"}

// newServer knows the team review, and case P-1, which ana has.
func newServer(t *testing.T) (*topics.Server, *testrig.Engine) {
	t.Helper()
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	client, err := camunda.New(camunda.Config{URL: engine.URL})
	require.NoError(t, err)
	db, err := store.Open(t.Context(), store.Config{URL: testrig.Database(t)})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	log := slog.New(slog.DiscardHandler)
	finder := &lineage.Finder{Engine: client, Store: db, Models: models.NewCache(client, log)}
	require.NoError(t, db.CreateTeam(t.Context(), assignment.Team{Key: "review", Title: "Review"}, "test"))
	require.NoError(t, db.Accept(t.Context(), store.Delivery{Source: store.SourceWebhook, Events: []store.Event{
		{Case: permit, DefinitionKey: "permit", To: assignment.Patch{Assignee: new("ana")}},
	}}))
	return &topics.Server{Engine: client, Store: db, Finder: finder, Log: log, WorkerID: "test"}, engine
}

// serve runs a process of case P-1 up to its user task, which an external task with
// these inputs comes before, and returns the instance's id.
func serve(t *testing.T, server *topics.Server, engine *testrig.Engine, topic, inputs string) string {
	t.Helper()
	step := fmt.Sprintf(`targetRef="step" />
		<serviceTask id="step" camunda:type="external" camunda:topic=%q>
			<extensionElements><camunda:inputOutput>%s</camunda:inputOutput></extensionElements>
		</serviceTask>
		<sequenceFlow id="on" sourceRef="step" targetRef="task" />`, topic, inputs)
	engine.Deploy(t, "permit", strings.Replace(testrig.Model{Key: "permit"}.XML(), `targetRef="task" />`, step, 1))
	instance := engine.Start(t, "permit", permit.ID, nil)
	served, err := server.Serve(t.Context())
	require.NoError(t, err)
	require.Equal(t, 1, served)
	return instance
}

func TestAssignCaseChangesOnlyWhatItNames(t *testing.T) {
	server, engine := newServer(t)
	instance := serve(t, server, engine, bpmn.TopicAssignCase, `<camunda:inputParameter name="team"> review </camunda:inputParameter>`)

	current, err := server.Store.CaseAssignment(t.Context(), permit)
	require.NoError(t, err)
	assert.Equal(t, [2]string{"ana", "review"}, [2]string{current.Assignee, current.Team})
	assert.Len(t, engine.Tasks(t, instance), 1, "the process has moved on")
}

func TestGetAssignmentSetsVariables(t *testing.T) {
	server, engine := newServer(t)
	instance := serve(t, server, engine, bpmn.TopicGetAssignment, "")

	var variable struct{ Value string }
	engine.Do(t, http.MethodGet, "/process-instance/"+instance+"/variables/"+bpmn.OutputAssignee, nil, &variable)
	assert.Equal(t, "ana", variable.Value)
}

func TestAnInputOfTheWrongTypeIsAnIncidentAtOnce(t *testing.T) {
	server, engine := newServer(t)
	instance := serve(t, server, engine, bpmn.TopicAssignCase, `<camunda:inputParameter name="assignee">${true}</camunda:inputParameter>`)

	var incidents []struct{ IncidentMessage string }
	engine.Do(t, http.MethodGet, "/incident?processInstanceId="+instance, nil, &incidents)
	require.Len(t, incidents, 1)
	assert.Contains(t, incidents[0].IncidentMessage, "assignee must be a string")
}

func TestItWaitsInTheEngineOnlyOnceAModelUsesTheTopics(t *testing.T) {
	server, engine := newServer(t)
	var plainFetches int // OnCall hears of no long poll
	var err error
	server.Engine, err = camunda.New(camunda.Config{URL: engine.URL, OnCall: func(call camunda.Call) {
		if call.Operation == "fetch external tasks" {
			plainFetches++
		}
	}})
	require.NoError(t, err)

	served, err := server.Serve(t.Context())
	require.NoError(t, err)
	assert.Zero(t, served)
	serve(t, server, engine, bpmn.TopicGetAssignment, "")
	assert.Equal(t, 2, plainFetches)

	serve(t, server, engine, bpmn.TopicGetAssignment, "")
	assert.Equal(t, 2, plainFetches)
}
