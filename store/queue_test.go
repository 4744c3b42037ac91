package store

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/internal/dev/testrig"
)

func TestMain(m *testing.M) { testrig.Main(m) }

func newStore(t *testing.T) *Store {
	t.Helper()
	t.Parallel()
	s, err := Open(t.Context(), Config{URL: testrig.Database(t)})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, s.Close()) })
	return s
}

func mustLease(t *testing.T, s *Store, upTo Priority, limit int) *Claim {
	t.Helper()
	lease, err := s.ClaimTasks(t.Context(), upTo, limit)
	require.NoError(t, err)
	return lease
}

// index puts tasks of one case in the index, as a worker would.
func index(t *testing.T, s *Store, caseID string, created time.Time, ids ...string) {
	t.Helper()
	require.NoError(t, s.Enqueue(t.Context(), Hint{TaskIDs: ids}))
	lease := mustLease(t, s, PriorityNew, len(ids))
	var tasks []*TaskState
	for _, id := range ids {
		tasks = append(tasks, &TaskState{
			Task:    Task{ID: id, Name: "odd\x00name \\u0000", CaseID: caseID, CreatedAt: created},
			Lineage: Lineage{BusinessKeys: []string{caseID}},
			Memory:  assignment.Memory{Started: true},
		})
	}
	require.NoError(t, s.Index(t.Context(), lease, tasks))
	require.NoError(t, s.Release(t.Context(), lease, Progress{}, nil))
}

func assignCase(t *testing.T, s *Store, caseID, assignee string, at time.Time) {
	t.Helper()
	require.NoError(t, s.Accept(t.Context(), Delivery{Source: SourceWebhook, Events: []Event{
		{Case: assignment.CaseRef{ID: caseID}, DefinitionKey: "permit", At: at, To: assignment.Patch{Assignee: &assignee}},
	}}))
}

func TestATaskHasOneLeaseAtATime(t *testing.T) {
	s := newStore(t)
	ctx, hint := t.Context(), Hint{TaskIDs: []string{"t"}}
	require.NoError(t, s.Enqueue(ctx, hint))
	first := mustLease(t, s, PrioritySweep, 10)
	require.NoError(t, s.Enqueue(ctx, hint))
	require.Nil(t, mustLease(t, s, PrioritySweep, 10))

	require.NoError(t, s.Release(ctx, first, Progress{}, nil))
	second := mustLease(t, s, PrioritySweep, 10)
	require.NotNil(t, second, "it was queued again while claimed")

	s.db.MustExec(`UPDATE queue SET due_at = now()`)
	third := mustLease(t, s, PrioritySweep, 10)
	assert.ErrorIs(t, s.Intend(ctx, second, Progress{}), errLeaseLost)
	require.NoError(t, s.Release(ctx, third, Progress{}, nil))
	assert.Nil(t, mustLease(t, s, PrioritySweep, 10))
}

func TestNewTasksGoBeforeSmallCasesAndThoseBeforeHugeOnes(t *testing.T) {
	s := newStore(t)
	var many []string
	for i := range bulkTasks {
		many = append(many, fmt.Sprint("huge-", i))
	}
	index(t, s, "huge", time.Now(), many...)
	index(t, s, "small", time.Now(), "small")
	for _, caseID := range []string{"huge", "small"} {
		assignCase(t, s, caseID, "ana", time.Time{})
		_, err := s.DispatchChanges(t.Context())
		require.NoError(t, err)
	}
	require.NoError(t, s.Enqueue(t.Context(), Hint{TaskIDs: []string{"new"}}))

	assert.Equal(t, []string{"new"}, mustLease(t, s, PriorityNew, 10).TaskIDs())
	assert.Equal(t, []string{"small"}, mustLease(t, s, PrioritySweep, 1).TaskIDs())
}

func TestBacklogCountsChangesUntilTheirTasksAreDone(t *testing.T) {
	s := newStore(t)
	ctx := t.Context()
	backlog := func() Backlog {
		b, err := s.Backlog(ctx)
		require.NoError(t, err)
		return b
	}
	index(t, s, "P-1", time.Now(), "a", "b")
	assignCase(t, s, "P-1", "ana", time.Time{})
	assignCase(t, s, "P-1", "ben", time.Time{})
	assignCase(t, s, "no tasks", "ana", time.Time{})
	assert.Equal(t, 3, backlog().Changes)

	_, err := s.DispatchChanges(ctx)
	require.NoError(t, err)
	assert.Equal(t, 2, backlog().Changes)

	failed := Retry{TaskID: "a", Attempts: 1, Error: "no", Pause: time.Hour}
	require.NoError(t, s.Release(ctx, mustLease(t, s, PrioritySweep, 10), Progress{}, []Retry{failed}))
	assert.Equal(t, Backlog{Changes: 2, Tasks: 1, Stuck: 1}, backlog())

	require.NoError(t, s.Enqueue(ctx, Hint{TaskIDs: []string{"a"}}))
	require.Nil(t, mustLease(t, s, PrioritySweep, 10), "a hint does not cut the back-off short")
	require.NoError(t, s.RetryTask(ctx, "a"))
	require.NoError(t, s.Release(ctx, mustLease(t, s, PrioritySweep, 10), Progress{}, nil))
	assert.Zero(t, backlog())
}

func TestATaskThatReappearsIsRemembered(t *testing.T) {
	s := newStore(t)
	index(t, s, "P-1", time.Now(), "t")
	task, err := s.Task(t.Context(), "t")
	require.NoError(t, err)
	assert.Equal(t, "odd\ufffdname \\u0000", task.Name)

	require.NoError(t, s.FinishTasks(t.Context(), []string{"t"}))
	_, err = s.Task(t.Context(), "t")
	require.ErrorIs(t, err, ErrNotFound)
	states, err := s.TaskStates(t.Context(), []string{"t"})
	require.NoError(t, err)
	assert.True(t, states["t"].Memory.Started)
}

func TestOneLeaderAtATime(t *testing.T) {
	s := newStore(t)
	var led []string
	require.NoError(t, s.Lead(t.Context(), func(ctx context.Context) {
		led = append(led, "first")
		assert.NoError(t, s.Lead(ctx, func(context.Context) { led = append(led, "second") }))
	}))
	testrig.Eventually(t, "the lead to be free", func() bool {
		assert.NoError(t, s.Lead(t.Context(), func(context.Context) { led = append(led, "third") }))
		return len(led) > 1
	})
	assert.Equal(t, []string{"first", "third"}, led)
}

func TestASeedIsAppliedOnlyWhenItChanges(t *testing.T) {
	s := newStore(t)
	apply := func(title string) int {
		applied, err := s.ApplySeed(t.Context(), Seed{Teams: []assignment.Team{{Key: "intake", Title: title, Members: []string{"ana"}}}})
		require.NoError(t, err)
		return applied
	}
	require.Equal(t, 1, apply("Intake"))
	require.NoError(t, s.DeleteTeam(t.Context(), "intake", "lead"))
	assert.Zero(t, apply("Intake"), "a restart does not undo the deletion")
	assert.Equal(t, 1, apply("Front desk"))
	facts, err := s.Facts(t.Context(), FactQuery{CandidateGroups: []string{"intake"}})
	require.NoError(t, err)
	assert.True(t, facts.Teams.Existing["intake"] && !facts.Teams.Deleted["intake"])
}

func TestAPlanIsKeptWhetherOrNotItsTaskWasTakenForFinished(t *testing.T) {
	s := newStore(t)
	ctx, ids := t.Context(), []string{"open", "finished"}
	index(t, s, "P-1", time.Now(), ids...)
	require.NoError(t, s.Enqueue(ctx, Hint{TaskIDs: ids}))
	lease := mustLease(t, s, PrioritySweep, 10)
	states, err := s.TaskStates(ctx, ids)
	require.NoError(t, err)
	require.NoError(t, s.FinishTasks(ctx, []string{"finished"}))

	for _, id := range ids {
		state := states[id]
		state.CaseID, state.Assignee, state.Team, state.UpdatedAt = "P-2", "ana", "review", state.CreatedAt
		state.Managed, state.Waiting, state.Shareable = true, true, true
		state.Memory.Left.Assignee, state.Intent = "ana", &Intent{WriteID: "w-1", Slot: 7}
		require.NoError(t, s.Intend(ctx, lease, Progress{Planned: []*TaskState{state}}))

		stored, err := s.TaskStates(ctx, []string{id})
		require.NoError(t, err)
		assert.Equal(t, state, stored[id])
	}
}
