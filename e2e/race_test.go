package e2e

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

// A person reassigns each of 1,000 tasks while their case keeps moving, so that
// there is a re-sync under way for as long as the person works.
func TestManualAssignmentsSurviveAResync(t *testing.T) {
	t.Parallel()
	for _, flavor := range testrig.Flavors {
		t.Run(flavor.String(), func(t *testing.T) {
			t.Parallel()
			const tasks = 1000
			engine := testrig.NewEngine(t, testrig.EngineOptions{Flavor: flavor})
			service := testrig.Serve(t, testrig.ServeOptions{Engine: engine})
			service.CoverAndEscalate(t)
			db := database(t, service)
			engine.Deploy(t, "many", testrig.Model{Key: "many", CandidateGroups: "intake", Copies: tasks / 10}.XML())
			service.ChangeCase(t, "P-1", "ana", "intake")
			for range 10 {
				engine.Start(t, "many", "P-1", nil)
			}
			ids := slices.Sorted(maps.Keys(engine.Assignments(t)))
			require.Len(t, ids, tasks)
			awaitDecided(t, db, ids...)
			rand.New(rand.NewPCG(1, 2)).Shuffle(tasks, func(i, j int) { ids[i], ids[j] = ids[j], ids[i] })

			var people sync.WaitGroup
			var reassigned atomic.Int32
			for share := range slices.Chunk(ids, tasks/2) {
				people.Go(func() {
					for _, id := range share {
						assert.NoError(t, insist(func() error { return setAssignee(engine, id, "by-hand") }))
						reassigned.Add(1)
					}
				})
			}
			for move := 0; reassigned.Load() < tasks; move++ {
				service.ChangeCase(t, "P-1", testrig.LeadingTo(move), "intake")
				service.AwaitIdle(t)
			}
			people.Wait()
			service.ChangeCase(t, "P-1", "last", "review")
			service.AwaitIdle(t)

			lost := 0
			for _, got := range engine.Assignments(t) {
				if got.String() != testrig.Assigned("by-hand", "review").String() {
					lost++
				}
			}
			assert.Zero(t, lost)
			var raced int
			require.NoError(t, db.Get(&raced, `SELECT count(DISTINCT task_id) FROM decisions WHERE to_value LIKE 'owner-%'`))
			assert.Greater(t, raced, tasks/20, "the re-sync must have run among the manual assignments")
		})
	}
}

func setAssignee(engine *testrig.Engine, taskID, assignee string) error {
	body := map[string]string{}
	if assignee != "" {
		body["userId"] = assignee
	}
	return engine.Try("POST", "/task/"+taskID+"/assignee", body, nil)
}

// insist repeats what the engine refused because we wrote at the same moment,
// as a person would.
func insist(try func() error) (err error) {
	for range 50 {
		err = try()
		if err == nil {
			return nil
		}
	}
	return err
}

// The engine deletes a task's team with the task, and the two are read one after the other.
func TestATaskThatFinishesWhileItIsReadHasNotLostItsTeam(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.Deploy(t, "three", testrig.Model{Key: "three", CandidateGroups: "intake", Copies: 3}.XML())
	finishing := make(chan string, 2)
	proxied := engine.Behind(t, func(c testrig.Call) {
		if strings.HasSuffix(c.Path, "/variable-instance") {
			select {
			case task := <-finishing:
				assert.NoError(t, engine.Try("POST", "/task/"+task+"/complete", "{}", nil))
			default:
			}
		}
		c.Forward()
	})
	service := testrig.Serve(t, testrig.ServeOptions{Engine: proxied})
	db := database(t, service)
	service.ChangeCase(t, "P-1", "", "intake")
	tasks := engine.Tasks(t, engine.Start(t, "three", "P-1", nil))
	awaitDecided(t, db, tasks[0].ID, tasks[1].ID, tasks[2].ID)
	service.AwaitIdle(t)

	finishing <- tasks[0].ID
	finishing <- tasks[1].ID
	db.MustExec(`INSERT INTO queue (task_id, priority, stale, backfill) SELECT id, 0, true, false FROM tasks`)
	testrig.Eventually(t, "both to be completed", func() bool { return len(finishing) == 0 })
	service.AwaitIdle(t)
	var noticed []string
	require.NoError(t, db.Select(&noticed, `SELECT reason FROM decisions WHERE outcome = 'manual'`))
	assert.Empty(t, noticed)
}
