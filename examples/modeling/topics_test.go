package modeling_test

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
	"teamsync/internal/work/restore"
)

// deployAssigner deploys a process that runs teamsync.assign-case with these inputs, and then opens a task.
func (s system) deployAssigner(t *testing.T, key string, inputs map[string]string, next testrig.Model) {
	t.Helper()
	var mapping strings.Builder
	for name, value := range inputs {
		fmt.Fprintf(&mapping, `<camunda:inputParameter name=%q>%s</camunda:inputParameter>`, name, value)
	}
	step := `<serviceTask id="assign" camunda:type="external" camunda:topic="teamsync.assign-case">`
	if len(inputs) > 0 {
		step += `<extensionElements><camunda:inputOutput>` + mapping.String() + `</camunda:inputOutput></extensionElements>`
	}
	next.Key, next.CandidateGroups = key, "review, legal, intake"
	s.deployWithStep(t, "assign", step+`</serviceTask>`, next)
}

// deployWithStep deploys a model with one more step before its task.
func (s system) deployWithStep(t *testing.T, id, step string, model testrig.Model) {
	t.Helper()
	detour := fmt.Sprintf(`targetRef=%q />%s<sequenceFlow id="on" sourceRef=%[1]q targetRef="task" />`, id, step)
	s.Deploy(t, model.Key, strings.Replace(model.XML(), `targetRef="task" />`, detour, 1))
}

type externalTask struct {
	ID, ErrorMessage string
	Retries          *int
}

func (s system) awaitFailure(t *testing.T, instance string, retriesAtMost int) externalTask {
	t.Helper()
	var tasks []externalTask
	testrig.Eventually(t, "a failed external task", func() bool {
		s.Do(t, http.MethodGet, "/external-task?processInstanceId="+instance, nil, &tasks)
		return len(tasks) == 1 && tasks[0].Retries != nil && *tasks[0].Retries <= retriesAtMost
	})
	return tasks[0]
}

func (s system) awaitIncident(t *testing.T, instance string) (message string) {
	t.Helper()
	var incidents []struct{ IncidentMessage string }
	testrig.Eventually(t, "an incident", func() bool {
		s.Do(t, http.MethodGet, "/incident?processInstanceId="+instance, nil, &incidents)
		return len(incidents) > 0
	})
	return incidents[0].IncidentMessage
}

// retry grants one more attempt, at once.
// retry unlocks first, since the service may fetch a task as soon as it has a retry again.
func (s system) retry(id string) error {
	return errors.Join(
		s.Try(http.MethodPost, "/external-task/"+id+"/unlock", nil, nil),
		s.Try(http.MethodPut, "/external-task/"+id+"/retries", `{"retries": 1}`, nil))
}

func TestTopics(t *testing.T) {
	t.Parallel()
	s := newSystem(t, testrig.EngineOptions{})
	t.Run("inputs", s.inputs)
	t.Run("bad inputs", s.badInputs)
	t.Run("called for a tenant", s.calledForTenant)
	t.Run("parallel branches", s.parallelBranches)
	t.Run("retries and repeats", s.retriesAndRepeats)
}

func TestTopicsOutlastADatabaseOutage(t *testing.T) {
	t.Parallel()
	postgres, engine := testrig.NewPostgres(t), testrig.NewEngine(t, testrig.EngineOptions{})
	s := system{engine, testrig.Serve(t, testrig.ServeOptions{Engine: engine, Database: postgres.URL()})}
	s.deployAssigner(t, "outage", map[string]string{"assignee": "ben"}, testrig.Model{Hooked: true})
	s.service.ChangeCase(t, "P-1", "ana", "intake")

	require.NoError(t, postgres.Stop())
	testrig.Eventually(t, "the worker to notice", func() bool { return strings.Contains(s.service.Log(), restore.ErrNoBeat.Error()) })
	instance := s.Start(t, "outage", "P-1", nil)
	assert.Positive(t, *s.awaitFailure(t, instance, 10).Retries)
	require.NoError(t, postgres.Start(t.Context()))
	s.AwaitAssignment(t, s.awaitTask(t, instance, "task"), "ben", "intake")
}

func (s system) inputs(t *testing.T) {
	type inputs = map[string]string
	tests := map[string]struct {
		inputs         inputs
		assignee, team string
	}{
		"none":       {nil, "ana", "intake"},
		"person":     {inputs{"assignee": " ben "}, "ben", "intake"},
		"team":       {inputs{"team": "legal"}, "ana", "legal"},
		"cleared":    {inputs{"assignee": "${''}", "team": "${null}"}, "", "review"},
		"number":     {inputs{"assignee": "${4711}"}, "4711", "intake"},
		"expression": {inputs{"assignee": "${assignee}"}, "${1+1}", "intake"},
	}
	for key, test := range tests {
		t.Run(key, func(t *testing.T) {
			s.deployAssigner(t, key, test.inputs, testrig.Model{Hooked: true})
			s.changeCase(t, key, "ana", "intake")
			// Process variables with the inputs' names are not inputs.
			instance := s.Start(t, key, key, map[string]string{"assignee": "${1+1}", "team": "review"})
			s.AwaitAssignment(t, s.awaitTask(t, instance, "task"), test.assignee, test.team)
		})
	}
}

func (s system) badInputs(t *testing.T) {
	s.changeCase(t, "C-1", "ana", "intake")
	for value, want := range map[string]string{
		"<camunda:list><camunda:value>ben</camunda:value></camunda:list>": "assignee must be a string, not of type Object",
		strings.Repeat("x", 256): "assignee is longer than 255 characters",
	} {
		s.deployAssigner(t, "bad", map[string]string{"assignee": value}, testrig.Model{})
		assert.Contains(t, s.awaitIncident(t, s.Start(t, "bad", "C-1", nil)), want)
	}
}

func (s system) calledForTenant(t *testing.T) {
	s.deployAssigner(t, "shared", map[string]string{"assignee": "ben"}, testrig.Model{Hooked: true})
	caller := testrig.Caller{Key: "caller", Calls: "shared"}.XML()
	s.DeployForTenant(t, "north", "caller", strings.Replace(caller, "calledElement=", `camunda:calledElementTenantId="${null}" calledElement=`, 1))
	s.changeCase(t, "C-2", "ana", "intake")
	s.service.Send(t, testrig.Change{CaseID: "C-2", Tenant: "north", Definition: "complaint", Team: new("legal")})

	s.AwaitAssignment(t, s.awaitTask(t, s.StartForTenant(t, "north", "caller", "C-2", nil), "task"), "ben", "legal")
	s.AwaitAssignment(t, s.StartTask(t, "complaint", "C-2"), "ana", "intake") // the same id without a tenant
}

// Their completions race for the same variables and the same join.
func (s system) parallelBranches(t *testing.T) {
	step := `<serviceTask id="get" camunda:type="external" camunda:topic="teamsync.get-assignment">
		<multiInstanceLoopCharacteristics><loopCardinality>12</loopCardinality></multiInstanceLoopCharacteristics></serviceTask>`
	s.deployWithStep(t, "get", step, testrig.Model{Key: "parallel", Assignee: "${caseAssignee}"})
	s.changeCase(t, "C-4", "ana", "intake")
	instance := s.Start(t, "parallel", "C-4", nil)
	assert.Equal(t, testrig.Assigned("ana", ""), s.Assignment(t, s.awaitTask(t, instance, "task")))

	var failures struct{ Count int }
	s.Do(t, http.MethodGet, "/history/external-task-log/count?failureLog=true&processInstanceId="+instance, nil, &failures)
	assert.Zero(t, failures.Count)
}

func (s system) retriesAndRepeats(t *testing.T) {
	// The process cannot move on until it has the variable that its next task needs.
	needy := testrig.Model{Hooked: true, Extensions: `<camunda:taskListener event="create" expression="${needed}" />`}
	s.deployAssigner(t, "needy", map[string]string{"assignee": "ben"}, needy)
	s.changeCase(t, "C-3", "ana", "intake")
	witness := s.StartTask(t, "complaint", "C-3")
	instance := s.Start(t, "needy", "C-3", nil)

	s.awaitFailure(t, instance, 10)
	s.AwaitAssignment(t, witness, "ben", "intake")
	s.changeCase(t, "C-3", "cleo", "intake")
	task := s.awaitFailure(t, instance, 9)

	// An attempt that is under way overwrites the retries, so this may take a second go.
	testrig.Eventually(t, "the retries to be cut short", func() bool {
		left := *s.awaitFailure(t, instance, 9).Retries
		if left > 1 {
			_ = s.retry(task.ID)
		}
		return left == 0
	})
	message := s.awaitIncident(t, instance)
	assert.Contains(t, message, "the process could not move on")
	assert.Contains(t, message, "${needed}")

	s.Do(t, http.MethodPut, "/process-instance/"+instance+"/variables/needed", `{"value": true}`, nil)
	require.NoError(t, s.retry(task.ID))
	s.AwaitAssignment(t, s.awaitTask(t, instance, "task"), "cleo", "intake")
	s.service.AwaitIdle(t)
	assert.Equal(t, testrig.Assigned("cleo", "intake"), s.Assignment(t, witness), "a repeat must not undo a later change")
}
