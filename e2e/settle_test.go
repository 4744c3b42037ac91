package e2e

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/jmoiron/sqlx"
	_ "github.com/lib/pq"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

// readiness is the answer of /readyz.
type readiness struct {
	Ready                            bool
	Database, Engine                 string
	Backlog, QueuedTasks, StuckTasks int
}

func readyz(t *testing.T, service *testrig.Service) readiness {
	t.Helper()
	var r readiness
	require.NoError(t, json.Unmarshal([]byte(service.Get(t, "/readyz").Body), &r))
	return r
}

// database opens the service's database, for what no route shows.
func database(t *testing.T, service *testrig.Service) *sqlx.DB {
	t.Helper()
	db, err := sqlx.Open("postgres", service.Database)
	require.NoError(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

// awaitDecided waits until the service has decided these tasks and has no work
// left for them. What they hold then is what it means them to hold, so a test
// can assert that nothing happened without sleeping.
func awaitDecided(t *testing.T, db *sqlx.DB, taskIDs ...string) {
	t.Helper()
	ids, err := json.Marshal(taskIDs)
	require.NoError(t, err)
	testrig.Eventually(t, "the tasks to be decided", func() bool {
		var done bool
		err := db.Get(&done, `
			SELECT bool_and(EXISTS (SELECT FROM decisions WHERE task_id = wanted)
			                AND NOT EXISTS (SELECT FROM queue WHERE task_id = wanted)
			                AND NOT EXISTS (SELECT FROM task_keys JOIN pending_changes ON case_id = business_key WHERE task_id = wanted))
			FROM jsonb_array_elements_text($1) wanted`, string(ids))
		return err == nil && done
	})
}

// requireSettled waits for a task's values, and checks that they then stay.
func requireSettled(t *testing.T, engine *testrig.Engine, db *sqlx.DB, taskID, assignee, team string) {
	t.Helper()
	engine.AwaitAssignment(t, taskID, assignee, team)
	awaitDecided(t, db, taskID)
	require.Equal(t, testrig.Assigned(assignee, team).String(), engine.Assignment(t, taskID).String())
}

// countOf calls one of the engine's count queries.
func countOf(t *testing.T, engine *testrig.Engine, path string) int {
	t.Helper()
	var answer struct{ Count int }
	engine.Do(t, "GET", path, nil, &answer)
	return answer.Count
}

func TestAHookedTaskThatComesAloneCostsTwoHelperInstances(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.Deploy(t, "one.bpmn", testrig.Model{Key: "one", CandidateGroups: "intake", Hooked: true}.XML())
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine})
	service.ChangeCase(t, "P-1", "ana", "intake")
	service.AwaitIdle(t)
	const ended = "/history/process-instance/count?finished=true&processDefinitionKeyIn=teamsync.write,teamsync.task-created"
	before := countOf(t, engine, ended)

	engine.AwaitAssignment(t, engine.StartTask(t, "one", "P-1"), "ana", "intake")
	testrig.Eventually(t, "the announcement to be completed", func() bool { return countOf(t, engine, "/external-task/count") == 0 })
	require.Equal(t, before+2, countOf(t, engine, ended))
}

func TestAnnouncementsAreTakenWhileNewTasksAreHeldUp(t *testing.T) {
	s := newSite(t, "", "--poll-interval", "1h")
	s.Deploy(t, "one", testrig.Model{Key: "one", CandidateGroups: "review", Hooked: true}.XML())
	s.service.ChangeCase(t, "P-1", "ana", "review")
	s.service.AwaitIdle(t)
	db := database(t, s.service)
	holder := db.MustBegin()
	defer holder.Rollback()
	holder.MustExec(`LOCK TABLE task_keys IN SHARE MODE`) // no lane can index a task

	var tasks []string
	for range 3 {
		tasks = append(tasks, s.StartTask(t, "one", "P-1"))
		testrig.Eventually(t, "the announcement to be completed", func() bool {
			holder.MustExec(`SELECT 1`) // or Postgres may end it as abandoned
			return countOf(t, s.Engine, "/external-task/count") == 0
		})
	}
	require.Equal(t, testrig.Assigned("", ""), s.Assignment(t, tasks[0]))
	require.NoError(t, holder.Commit())
	for _, task := range tasks {
		s.AwaitAssignment(t, task, "ana", "review")
	}
}

func TestAnnouncementsAreCompletedAlthoughNoLullComes(t *testing.T) {
	s := newSite(t, "")
	s.Deploy(t, "one", testrig.Model{Key: "one", CandidateGroups: "review", Hooked: true}.XML())
	first := s.StartTask(t, "one", "P-1")
	completed := "/history/process-instance/count?finished=true&processInstanceBusinessKey=" + first
	// Eventually would slow down, and so make a lull.
	for began := time.Now(); countOf(t, s.Engine, completed) == 0; time.Sleep(100 * time.Millisecond) {
		require.Less(t, time.Since(began), testrig.Deadline)
		s.Start(t, "one", "P-1", nil)
	}
}
