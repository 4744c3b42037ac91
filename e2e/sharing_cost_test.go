package e2e

import (
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"

	"teamsync/internal/dev/testrig"
)

func TestSharingAndFourEyesAskTheEngineNothingUnlessUsed(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	var loadCalls, siblingCalls atomic.Int32
	counted := engine.Behind(t, func(c testrig.Call) {
		if strings.Contains(c.Body, "assigneeIn") {
			loadCalls.Add(1)
		}
		if strings.Contains(c.Body, "taskDefinitionKeyIn") {
			siblingCalls.Add(1)
		}
		c.Forward()
	})
	service := testrig.Serve(t, testrig.ServeOptions{
		Engine: counted, Config: testrig.ConfigDir(t, sharingFiles(`"users": ["ana"], "distribution": "least-loaded"`)),
	})
	engine.Deploy(t, "plain.bpmn", testrig.Model{Key: "plain", CandidateGroups: "intake"}.XML())
	engine.Deploy(t, "shared.bpmn", sharingModel("shared", "start>approve", sharingTask("approve", "draft")))
	service.ChangeCase(t, "P-1", "", "intake")

	plain := engine.StartTask(t, "plain", "P-1")
	engine.AwaitAssignment(t, plain, "", "intake")
	service.ChangeCase(t, "P-1", "ben", "intake")
	engine.AwaitAssignment(t, plain, "ben", "intake")
	assert.Zero(t, loadCalls.Load())
	assert.Zero(t, siblingCalls.Load())

	service.ChangeCase(t, "P-2", "", "desk")
	engine.AwaitAssignment(t, engine.StartTask(t, "shared", "P-2"), "ana", "desk")
	assert.NotZero(t, loadCalls.Load())
	assert.NotZero(t, siblingCalls.Load())
}
