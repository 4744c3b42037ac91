package e2e

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"teamsync/internal/dev/testrig"
)

func TestAlwaysReadCandidatesFindsThoseThatTheModelDoesNotName(t *testing.T) {
	t.Parallel()
	// As a plugin would, this adds a candidate while the task is made: with no listener in the model, and no update of the task.
	model := strings.Replace(testrig.Model{Key: "added", CandidateGroups: "no-team"}.XML(), "<userTask ",
		`<userTask camunda:followUpDate="${execution.getTasks().get(0).addCandidateGroup('review')}" `, 1)
	for flag, team := range map[string]string{"--always-read-candidates": "review", "--always-read-candidates=false": ""} {
		t.Run(flag, func(t *testing.T) {
			t.Parallel()
			engine := testrig.NewEngine(t, testrig.EngineOptions{})
			engine.Deploy(t, "added", model)
			service := testrig.Serve(t, testrig.ServeOptions{Engine: engine, Args: []string{flag}})
			service.ChangeCase(t, "P-1", "ana", "")

			task := engine.StartTask(t, "added", "P-1")
			engine.AwaitAssignment(t, task, "ana", team)
			service.AwaitIdle(t)
			assert.Equal(t, testrig.Assigned("ana", team), engine.Assignment(t, task))
		})
	}
}

func TestEngineRateCapsTheCallsAndTheWorkGoesOn(t *testing.T) {
	t.Parallel()
	const rate, burst = 40, 2
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.Deploy(t, "plain", testrig.Model{Key: "plain", CandidateGroups: "intake"}.XML())
	var calls atomic.Int32
	counted := engine.Behind(t, func(c testrig.Call) {
		calls.Add(1)
		c.Forward()
	})
	// The polls alone want many times the rate. What takes time comes before the clock starts.
	options := testrig.ServeOptions{Engine: counted, Database: testrig.Database(t), Binary: testrig.Binary(t), Args: []string{
		fmt.Sprint("--engine-rate=", rate), fmt.Sprint("--engine-concurrency=", burst), "--poll-interval=1ms",
	}}

	start := time.Now()
	service := testrig.Serve(t, options)
	service.ChangeCase(t, "P-1", "ana", "intake")
	engine.AwaitAssignment(t, engine.StartTask(t, "plain", "P-1"), "ana", "intake")
	testrig.Eventually(t, "four seconds' worth of calls", func() bool { return calls.Load() >= 4*rate })

	// A slow machine can only make this hold by more.
	made := calls.Load()
	assert.GreaterOrEqual(t, time.Since(start), time.Duration(made-burst)*time.Second/rate, "for %d calls", made)
}
