package sharing_test

import (
	"context"
	"fmt"
	"log/slog"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/engine/clock"
	"teamsync/internal/engine/lineage"
	"teamsync/internal/engine/models"
	"teamsync/internal/work/sharing"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

// newChooser knows the team review, which shares out its tasks among ana and ben in turn.
func newChooser(t *testing.T) (*sharing.Chooser, *testrig.Engine) {
	t.Helper()
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	client, err := camunda.New(camunda.Config{URL: engine.URL})
	require.NoError(t, err)
	db, err := store.Open(t.Context(), store.Config{URL: testrig.Database(t)})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	finder := &lineage.Finder{Engine: client, Store: db, Models: models.NewCache(client, slog.Default())}
	team := assignment.Team{Key: "review", Title: "Review", Members: []string{"ana", "ben"}, Distribution: assignment.DistributionRoundRobin}
	require.NoError(t, db.CreateTeam(t.Context(), team, "test"))
	return &sharing.Chooser{Engine: client, Store: db, Finder: finder, Clock: &clock.Clock{}}, engine
}

// choose decides new tasks of team review, in a case with this assignee, and returns
// who gets each.
func choose(t *testing.T, c *sharing.Chooser, caseAssignee string, models ...bpmn.UserTask) []string {
	t.Helper()
	facts, err := c.Store.Facts(t.Context(), store.FactQuery{CandidateGroups: []string{"review"}})
	require.NoError(t, err)
	now := time.Now()
	permit := &assignment.Case{
		CaseRef:    assignment.CaseRef{ID: "P-1"},
		Definition: assignment.CaseDefinition{Key: "permit", CanHaveAssignee: true, AutoAssignTasks: true},
		Changes:    []assignment.Change{{Position: assignment.Position{At: now.Add(-time.Hour)}, To: assignment.Patch{Assignee: &caseAssignee}}},
	}
	tasks := make([]*sharing.Task, len(models))
	for i, model := range models {
		row := store.Task{ID: fmt.Sprint("task-", i), TaskDefinitionKey: model.ID, CaseID: permit.ID, CreatedAt: now}
		in := assignment.Input{Task: assignment.Task{Created: now, CandidateGroups: []string{"review"}}, Case: permit, Teams: facts.Teams}
		tasks[i] = sharing.NewTask(row, in, facts)
		tasks[i].Model = &model
	}
	require.NoError(t, c.Choose(t.Context(), tasks, facts))
	people := make([]string, len(tasks))
	for i, task := range tasks {
		people[i] = task.Plan.Want.Assignee
	}
	return people
}

var check = bpmn.UserTask{ID: "check"}

func TestTasksWithoutAPersonGoRoundTheTeam(t *testing.T) {
	c, _ := newChooser(t)
	assert.Equal(t, []string{"ana", "ben", "ana"}, choose(t, c, "", check, check, check))
}

func TestTheAssigneeOfTheCaseComesBeforeSharing(t *testing.T) {
	c, _ := newChooser(t)
	assert.Equal(t, []string{"cleo", "cleo"}, choose(t, c, "cleo", check, check))
}

func TestNobodyUnassignableIsChosen(t *testing.T) {
	c, _ := newChooser(t)
	c.Assignable = func(_ context.Context, tasks []store.Task) ([]string, error) {
		refusals := make([]string, len(tasks))
		for i, task := range tasks {
			if task.Assignee != "ben" {
				refusals[i] = "Only ben may."
			}
		}
		return refusals, nil
	}
	assert.Equal(t, []string{"ben", "ben"}, choose(t, c, "cleo", check, check))
}

func TestFourEyesPassesOverWhoeverCompletedTheNamedTask(t *testing.T) {
	c, engine := newChooser(t)
	engine.Deploy(t, "draft", testrig.Model{Key: "draft", Assignee: "ana"}.XML())
	engine.Complete(t, engine.StartTask(t, "draft", "P-1"))

	approve := bpmn.UserTask{ID: "approve", NotSameAs: []string{"task"}}
	assert.Equal(t, []string{"ben", "ana"}, choose(t, c, "ana", approve, check))
}
