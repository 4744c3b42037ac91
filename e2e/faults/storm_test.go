// Package faults breaks things around the real binary while it works, and
// checks that every task still ends up right.
package faults

import (
	"context"
	"crypto/rand"
	"fmt"
	mathrand "math/rand/v2"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jmoiron/sqlx"
	_ "github.com/lib/pq"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestMain(m *testing.M) { testrig.Main(m) }

// storm is a stream of tasks, case changes and manual assignments, with a model
// of what each task must hold in the end. Cover and escalations are on.
type storm struct {
	t        *testing.T
	engine   *testrig.Engine
	services []*testrig.Service
	// pace is the pause between two steps of one case.
	pace time.Duration

	// engineUp is write-locked while the engine is down. A call cut off by that
	// would leave the model unsure of what happened.
	engineUp     sync.RWMutex
	steps        atomic.Int64
	acknowledged atomic.Int64
	// versions are the two definitions of the process "hooked", to migrate between.
	versions [2]string
}

func newStorm(t *testing.T, engine *testrig.Engine, services ...*testrig.Service) *storm {
	s := &storm{t: t, engine: engine, services: services, pace: 40 * time.Millisecond}
	services[0].CoverAndEscalate(t)
	engine.Deploy(t, "polled", testrig.Model{Key: "polled", CandidateGroups: "intake,review"}.XML())
	for i := range s.versions {
		engine.Deploy(t, "hooked", testrig.Model{Key: "hooked", VersionTag: fmt.Sprint(i), CandidateGroups: "intake,review", Hooked: true}.XML())
		var definition struct{ ID string }
		engine.Do(t, "GET", "/process-definition/key/hooked", nil, &definition)
		s.versions[i] = definition.ID
	}
	return s
}

// run keeps the stream going around fault, then checks the outcome.
func (s *storm) run(fault func()) {
	ctx, stop := context.WithCancel(s.t.Context())
	cases := make([]*stormCase, 3)
	var drivers sync.WaitGroup
	for i := range cases {
		cases[i] = &stormCase{storm: s, id: fmt.Sprint("P-", i), random: mathrand.New(mathrand.NewPCG(uint64(i), 7))}
		drivers.Go(func() { cases[i].drive(ctx) })
	}
	func() {
		defer drivers.Wait()
		defer stop()
		s.advance(30)
		fault()
		s.advance(20)
	}()

	want := map[string]string{}
	for _, c := range cases {
		for _, task := range c.tasks {
			want[task.ID] = testrig.Assigned(task.assignee, task.team).String()
		}
	}
	s.verify(want)
}

// advance waits for the stream to take some more steps.
func (s *storm) advance(steps int64) {
	target := s.steps.Load() + steps
	testrig.Eventually(s.t, "the stream to go on", func() bool { return s.steps.Load() >= target })
}

func (s *storm) verify(want map[string]string) {
	t, db := s.t, open(s.t, s.services[0])
	require.NotEmpty(t, want)
	require.EventuallyWithT(t, func(t *assert.CollectT) {
		got := map[string]string{}
		for id, assignment := range s.engine.Assignments(s.t) {
			got[id] = assignment.String()
		}
		assert.Equal(t, want, got)
		// With nothing left to do, no late write can still spoil it.
		var work int
		assert.NoError(t, db.Get(&work, `SELECT (SELECT count(*) FROM queue) + (SELECT count(*) FROM pending_changes)`))
		assert.Zero(t, work)
	}, 2*testrig.Deadline, 250*time.Millisecond)

	var stored int64
	require.NoError(t, db.Get(&stored, `SELECT count(*) FROM changes`))
	assert.Equal(t, s.acknowledged.Load(), stored, "each acknowledged event is stored once")
}

func open(t *testing.T, service *testrig.Service) *sqlx.DB {
	db, err := sqlx.Open("postgres", service.Database)
	require.NoError(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

// stormCase is one case. Its steps are in a line, so its model needs no clock.
type stormCase struct {
	*storm

	id     string
	random *mathrand.Rand
	// Each change brings a new person, "owner-N". A value set by hand can then
	// never rejoin the case, whenever the service gets to see it.
	owner int
	team  string
	tasks []*stormTask
}

type stormTask struct {
	testrig.Task

	assignee, team string
	byHand         bool
}

func owner(n int) string { return fmt.Sprint("owner-", n) }

func (c *stormCase) drive(ctx context.Context) {
	c.change()
	for ctx.Err() == nil && !c.t.Failed() {
		time.Sleep(c.pace)
		if roll := c.random.IntN(10); roll < 3 || !c.engineUp.TryRLock() {
			c.change()
		} else {
			assert.NoError(c.t, c.touchEngine(roll))
			c.engineUp.RUnlock()
		}
		c.steps.Add(1)
	}
}

func (c *stormCase) touchEngine(roll int) error {
	if roll < 6 && len(c.tasks) < 25 || len(c.tasks) < 3 {
		return c.start()
	}
	i := c.random.IntN(len(c.tasks))
	if roll < 8 {
		// A young task is the likeliest to be in the service's hands right now.
		return c.assignByHand(c.tasks[max(i, len(c.tasks)-1-c.random.IntN(4))])
	}
	if roll == 8 {
		return c.migrate(c.tasks[i])
	}
	task := c.tasks[i]
	c.tasks = append(c.tasks[:i], c.tasks[i+1:]...)
	if c.random.IntN(2) == 0 {
		return c.insist("DELETE", "/process-instance/"+task.InstanceID, nil)
	}
	return c.insist("POST", "/task/"+task.ID+"/complete", "{}")
}

// change sends until some replica acknowledges, as a case system would.
func (c *stormCase) change() {
	assignee, team := owner(c.owner+1), []string{"intake", "review", "legal"}[c.random.IntN(3)]
	event, id := testrig.Change{CaseID: c.id, Assignee: new(testrig.LeadingTo(c.owner + 1)), Team: &team, At: time.Now()}.Event(), rand.Text()
	for {
		service := c.services[mathrand.IntN(len(c.services))]
		resp, err := testrig.PostSigned(c.t.Context(), service.URL+"/webhooks/cases", testrig.Secret, id, event)
		if err == nil && resp.Status == http.StatusAccepted {
			break
		}
		if c.t.Failed() || err == nil && !assert.Equal(c.t, http.StatusServiceUnavailable, resp.Status, resp.Body) {
			return
		}
		time.Sleep(c.pace)
	}
	c.acknowledged.Add(1)

	for _, task := range c.tasks {
		if task.assignee == owner(c.owner) {
			task.assignee = assignee
		}
		if task.team == c.team {
			task.team = team
		}
	}
	c.owner, c.team = c.owner+1, team
}

func (c *stormCase) start() error {
	instance, err := c.engine.TryStart("", []string{"hooked", "polled"}[c.random.IntN(2)], c.id, nil)
	if err != nil {
		return err
	}
	var tasks []testrig.Task
	if err := c.engine.Try("GET", "/task?processInstanceId="+instance, nil, &tasks); err != nil {
		return err
	}
	task := &stormTask{Task: tasks[0], assignee: owner(c.owner), team: c.team}
	if c.team == "legal" {
		task.team = "intake" // rule 1's fallback, which makes the order of task and change matter
	}
	c.tasks = append(c.tasks, task)
	return nil
}

// assignByHand has a person take the task, move it, or undo what we last did to
// it. Undoing is the hard one: the task then looks as if we had never written.
func (c *stormCase) assignByHand(task *stormTask) error {
	if task.byHand {
		return nil
	}
	task.byHand = true
	var seen struct{ Assignee string }
	if err := c.engine.Try("GET", "/task/"+task.ID, nil, &seen); err != nil {
		return err
	}
	var held int
	_, _ = fmt.Sscanf(seen.Assignee, "owner-%d", &held)

	body := map[string]string{"userId": "by-hand"}
	switch roll := c.random.IntN(4); {
	case roll == 0:
		task.team = "elsewhere"
		return c.insist("PUT", "/task/"+task.ID+"/localVariables/assignedTeam", map[string]string{"type": "String", "value": task.team})
	case roll == 1 && held > 0:
		delete(body, "userId")
	case roll == 2 && held > 1:
		body["userId"] = owner(held - 1)
	}
	task.assignee = body["userId"]
	return c.insist("POST", "/task/"+task.ID+"/assignee", body)
}

func (c *stormCase) migrate(task *stormTask) error {
	if task.DefinitionID != c.versions[1] {
		return nil
	}
	task.DefinitionID = c.versions[0]
	return c.insist("POST", "/migration/execute", fmt.Sprintf(`{"processInstanceIds": [%q], "migrationPlan": {
		"sourceProcessDefinitionId": %q, "targetProcessDefinitionId": %q,
		"instructions": [{"sourceActivityIds": ["task"], "targetActivityIds": ["task"]}]}}`, task.InstanceID, c.versions[1], c.versions[0]))
}

// insist repeats what the engine refused because we wrote at the same moment.
func (s *storm) insist(method, path string, body any) (err error) {
	for range 50 {
		err = s.engine.Try(method, path, body, nil)
		if err == nil {
			break
		}
	}
	return err
}
