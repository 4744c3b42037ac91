package write_test

import (
	"log/slog"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/engine/clock"
	"teamsync/internal/engine/deploy"
	"teamsync/internal/engine/write"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

// rig is an engine with the write helper, and a model "review" that has one task.
type rig struct {
	*testrig.Engine
	client  *camunda.Client
	guarded *write.Guarded
}

func newRig(t *testing.T, options testrig.EngineOptions) rig {
	t.Helper()
	t.Parallel()
	engine := testrig.NewEngine(t, options)
	engine.Deploy(t, "review", testrig.Model{Key: "review", CandidateGroups: "review"}.XML())
	client, err := camunda.New(camunda.Config{URL: engine.URL})
	require.NoError(t, err)
	guarded := write.NewGuarded(client, &clock.Clock{}, "")
	require.NoError(t, deploy.New(deploy.Config{Engine: client, Log: slog.New(slog.DiscardHandler), Writer: guarded}).Ensure(t.Context()))
	return rig{engine, client, guarded}
}

// newTask opens a task, and returns the write that gives it to ana and review.
func (r rig) newTask(t *testing.T, process string, slot int) *write.Task {
	t.Helper()
	tasks, err := r.client.TasksByID(t.Context(), []string{r.StartTask(t, process, "P-1")})
	require.NoError(t, err)
	return &write.Task{
		ID: tasks[0].ID, To: assignment.Values{Assignee: "ana", Team: "review"},
		Updated: tasks[0].Updated(), DefinitionID: tasks[0].ProcessDefinitionID, Slot: slot,
	}
}

// onBothWriters runs a test once for each way of writing.
func onBothWriters(t *testing.T, test func(*testing.T, rig, write.Writer)) {
	t.Helper()
	t.Parallel()
	t.Run("guarded", func(t *testing.T) {
		r := newRig(t, testrig.EngineOptions{})
		test(t, r, r.guarded)
	})
	t.Run("rest", func(t *testing.T) {
		r := newRig(t, testrig.EngineOptions{})
		test(t, r, write.REST{Engine: r.client})
	})
}

func TestOnlyTasksThatAreAsReadAreWritten(t *testing.T) {
	onBothWriters(t, func(t *testing.T, r rig, writer write.Writer) {
		same, taken, finished := r.newTask(t, "review", 0), r.newTask(t, "review", 1), r.newTask(t, "review", 2)
		r.SetAssignee(t, taken.ID, "cleo")
		r.Complete(t, finished.ID)

		writer.Write(t.Context(), "w-1", []*write.Task{same, taken, finished})

		assert.NoError(t, same.Err)
		assert.ErrorIs(t, taken.Err, write.ErrMissed)
		assert.ErrorIs(t, finished.Err, write.ErrMissed)
		assert.Equal(t, testrig.Assigned("ana", "review"), r.Assignment(t, same.ID))
		assert.Equal(t, testrig.Assigned("cleo", ""), r.Assignment(t, taken.ID))
	})
}

func TestARefusedTaskFailsAlone(t *testing.T) {
	onBothWriters(t, func(t *testing.T, r rig, writer write.Writer) {
		r.Deploy(t, "picky", testrig.Model{Key: "picky", Extensions: `<camunda:taskListener event="assignment" expression="${missing.call()}" />`}.XML())
		before, refused, after := r.newTask(t, "review", 0), r.newTask(t, "picky", 1), r.newTask(t, "review", 2)

		writer.Write(t.Context(), "w-1", []*write.Task{before, refused, after})

		assert.ErrorAs(t, refused.Err, new(write.RefusedError))
		for _, task := range []*write.Task{before, after} {
			assert.NoError(t, task.Err)
			assert.Equal(t, testrig.Assigned("ana", "review"), r.Assignment(t, task.ID))
		}
	})
}

func TestTheReceiptTellsWhichWritesLanded(t *testing.T) {
	r := newRig(t, testrig.EngineOptions{})
	written, missed := r.newTask(t, "review", 0), r.newTask(t, "review", 1)
	r.SetAssignee(t, missed.ID, "cleo")
	r.guarded.Write(t.Context(), "w-1", []*write.Task{written, missed})

	for _, c := range []struct {
		writeID string
		slot    int
		landed  bool
	}{{"w-1", written.Slot, true}, {"w-1", missed.Slot, false}, {"never sent", 0, false}} {
		landed, err := r.guarded.Landed(t.Context(), &store.Intent{At: time.Now(), WriteID: c.writeID, Slot: c.slot})
		require.NoError(t, err)
		assert.Equal(t, c.landed, landed, c)
	}
}

func TestWithoutHistoryAWriteCountsAsLanded(t *testing.T) {
	r := newRig(t, testrig.EngineOptions{NoHistory: true})
	landed, err := r.guarded.Landed(t.Context(), &store.Intent{At: time.Now(), WriteID: "never sent"})
	require.NoError(t, err)
	assert.True(t, landed)
}

func TestAPriorityIsOnlyRaised(t *testing.T) {
	r := newRig(t, testrig.EngineOptions{})
	raised, lowered, taken := r.newTask(t, "review", 0), r.newTask(t, "review", 1), r.newTask(t, "review", 2)
	raised.Priority, lowered.Priority, taken.Priority = new(80), new(20), new(80)
	r.SetAssignee(t, taken.ID, "cleo")
	r.guarded.Write(t.Context(), "w-1", []*write.Task{raised, lowered, taken})

	for task, want := range map[*write.Task]int{raised: 80, lowered: 50, taken: 50} {
		tasks, err := r.client.TasksByID(t.Context(), []string{task.ID})
		require.NoError(t, err)
		assert.Equal(t, want, tasks[0].Priority, task.Slot)
	}
}

func TestATaskWhoseInstanceHasAnotherKeyIsNotWritten(t *testing.T) {
	r := newRig(t, testrig.EngineOptions{})
	same, other, none := r.newTask(t, "review", 0), r.newTask(t, "review", 1), r.newTask(t, "review", 2)
	same.BusinessKey, other.BusinessKey, none.BusinessKey = new("P-1"), new("P-2"), new("")

	r.guarded.Write(t.Context(), "w-1", []*write.Task{same, other, none})

	assert.NoError(t, same.Err)
	assert.ErrorIs(t, other.Err, write.ErrMissed)
	assert.ErrorIs(t, none.Err, write.ErrMissed)
	assert.Equal(t, testrig.Assigned("", ""), r.Assignment(t, other.ID))
}
