package faults

import (
	"math/rand/v2"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

// tripwire is a proxy that can stop the service at a chosen point of a write.
type tripwire struct {
	// before and after are taken, once, by the next write that changes a task:
	// before the engine gets it, or after the engine has committed it.
	before, after atomic.Pointer[func()]
}

// arm returns a channel that is closed once fn has run.
func arm(point *atomic.Pointer[func()], fn func()) <-chan struct{} {
	done := make(chan struct{})
	point.Store(new(func() {
		fn()
		close(done)
	}))
	return done
}

func (w *tripwire) around(t *testing.T, engine *testrig.Engine) *testrig.Engine {
	return engine.Behind(t, func(c testrig.Call) {
		if strings.Contains(c.Body, `"newAssignee"`) {
			if fn := w.before.Swap(nil); fn != nil {
				(*fn)()
				return
			}
			if fn := w.after.Swap(nil); fn != nil {
				c.ResponseWriter = httptest.NewRecorder()
				c.Forward()
				(*fn)()
				return
			}
		}
		c.Forward()
	})
}

func TestKilledAtRandomMoments(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	var wire tripwire
	service := testrig.Serve(t, testrig.ServeOptions{Engine: wire.around(t, engine)})
	storm := newStorm(t, engine, service)
	random := rand.New(rand.NewPCG(3, 4))
	storm.run(func() {
		for round := range 6 {
			storm.advance(1 + random.Int64N(25))
			if round%2 == 0 {
				<-arm(&wire.after, service.Kill)
			} else {
				service.Kill()
			}
			service.Restart()
		}
	})
}

// Our write and a person undoing it leave a task as it was before both. Only
// the engine's history tells that from a write that never arrived.
func TestKilledAroundTheEnginesCommit(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct {
		committed, noHistory bool
		meanwhile            func(*testing.T, *testrig.Engine, string)
		assignee             string
	}{
		"committed, then given back":                  {committed: true, meanwhile: giveBack},
		"committed, then given back, with no history": {committed: true, noHistory: true, meanwhile: giveBack},
		"committed, then touched":                     {committed: true, meanwhile: touch, assignee: "ben"},
		"not sent, then touched":                      {meanwhile: touch, assignee: "ben"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			engine := testrig.NewEngine(t, testrig.EngineOptions{NoHistory: test.noHistory})
			engine.Deploy(t, "one", testrig.Model{Key: "one", CandidateGroups: "intake", Hooked: true}.XML())
			var wire tripwire
			service := testrig.Serve(t, testrig.ServeOptions{Engine: wire.around(t, engine)})
			service.ChangeCase(t, "P-1", "ana", "intake")

			point := &wire.before
			if test.committed {
				point = &wire.after
			}
			killed := arm(point, service.Kill)
			task := engine.StartTask(t, "one", "P-1")
			<-killed
			require.Equal(t, test.committed, engine.Assignment(t, task).Assignee != nil)
			test.meanwhile(t, engine, task)

			// The dead process's lease runs out. Waiting for that proves nothing more.
			open(t, service).MustExec(`UPDATE queue SET due_at = now()`)
			service.Restart()
			service.ChangeCase(t, "P-1", "ben", "review")
			service.AwaitIdle(t)
			assert.Equal(t, testrig.Assigned(test.assignee, "review").String(), engine.Assignment(t, task).String())
		})
	}
}

func giveBack(t *testing.T, engine *testrig.Engine, task string) { engine.SetAssignee(t, task, "") }

func touch(t *testing.T, engine *testrig.Engine, task string) {
	engine.Do(t, "PUT", "/task/"+task+"/localVariables/note", `{"type": "String", "value": "urgent"}`, nil)
}

func TestThreeReplicasLoseTheirSweeper(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	first := testrig.Serve(t, testrig.ServeOptions{Engine: engine})
	leads := func(s *testrig.Service) bool { return strings.Contains(s.Log(), "leading") }
	testrig.Eventually(t, "a leader", func() bool { return leads(first) })
	second, third := testrig.Serve(t, first.ServeOptions), testrig.Serve(t, first.ServeOptions)

	storm := newStorm(t, engine, first, second, third)
	storm.run(func() {
		require.False(t, leads(second) || leads(third))
		first.Kill()
		storm.advance(60)
	})
	assert.NotEqual(t, leads(second), leads(third), "exactly one takes over")
}

func TestSIGTERMDrains(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine})
	db := open(t, service)
	storm := newStorm(t, engine, service)
	storm.run(func() {
		for range 4 {
			service.Stop()
			var unfinished int
			require.NoError(t, db.Get(&unfinished, `
				SELECT (SELECT count(*) FROM queue WHERE claim IS NOT NULL) + (SELECT count(*) FROM tasks WHERE intent IS NOT NULL)`))
			assert.Zero(t, unfinished)
			service.Restart()
			storm.advance(20)
		}
	})
}
