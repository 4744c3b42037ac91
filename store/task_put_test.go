package store

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
)

// eachPut runs a test with a leased task, and each way to store it.
func eachPut(t *testing.T, test func(t *testing.T, s *Store, task *TaskState, put func() error)) {
	t.Parallel()
	for name, progress := range map[string]func(*TaskState) Progress{
		"whole": func(task *TaskState) Progress { return Progress{Tasks: []*TaskState{task}} },
		"plan":  func(task *TaskState) Progress { return Progress{Planned: []*TaskState{task}} },
	} {
		t.Run(name, func(t *testing.T) {
			s := newStore(t)
			index(t, s, "P-1", time.Now(), "t")
			s.db.MustExec(`UPDATE tasks SET assignee = 'ana', team = 'intake'`)
			require.NoError(t, s.Enqueue(t.Context(), Hint{TaskIDs: []string{"t"}}))
			lease := mustLease(t, s, PrioritySweep, 1)
			states, err := s.TaskStates(t.Context(), lease.TaskIDs())
			require.NoError(t, err)
			test(t, s, states["t"], func() error { return s.Intend(t.Context(), lease, progress(states["t"])) })
		})
	}
}

func TestNothingIsPutUnderALostLease(t *testing.T) {
	eachPut(t, func(t *testing.T, s *Store, task *TaskState, put func() error) {
		s.db.MustExec(`UPDATE queue SET claim = 'another'`)
		task.Assignee, task.Lineage.BusinessKeys = "ben", []string{"P-2"}
		require.ErrorIs(t, put(), errLeaseLost)

		var stored string
		require.NoError(t, s.db.Get(&stored, `SELECT assignee || ' ' || string_agg(k.business_key, ' ') FROM tasks, task_keys k GROUP BY assignee`))
		assert.Equal(t, "ana P-1", stored)
	})
}

func TestAPutKeepsWhatWasSetByHandUnderTheLease(t *testing.T) {
	eachPut(t, func(t *testing.T, s *Store, task *TaskState, put func() error) {
		require.NoError(t, s.RecordManual(t.Context(), []Decision{{TaskID: "t", Decision: assignment.Decision{Field: assignment.FieldTeam, To: "legal"}}}))
		task.Assignee = ""
		require.NoError(t, put())

		stored, err := s.Task(t.Context(), "t")
		require.NoError(t, err)
		assert.Equal(t, assignment.Values{Team: "legal"}, assignment.Values{Assignee: stored.Assignee, Team: stored.Team})
	})
}

func TestATaskThatWasTakenForFinishedUnderTheLeaseComesBackWhole(t *testing.T) {
	eachPut(t, func(t *testing.T, s *Store, _ *TaskState, put func() error) {
		var joined, rejoined time.Time
		require.NoError(t, s.db.Get(&joined, `SELECT joined_at FROM tasks`))
		require.NoError(t, s.FinishTasks(t.Context(), []string{"t"}))
		require.NoError(t, put())

		require.NoError(t, s.db.Get(&rejoined, `SELECT joined_at FROM tasks JOIN task_keys k ON task_id = id WHERE k.business_key = 'P-1'`))
		assert.Equal(t, joined, rejoined)
		var finished int
		require.NoError(t, s.db.Get(&finished, `SELECT (SELECT count(*) FROM finished_tasks) + (SELECT count(*) FROM stays)`))
		assert.Zero(t, finished)
	})
}

func TestSpansDivideTheIndexEvenWhereTasksShareATime(t *testing.T) {
	s := newStore(t)
	start := time.Now().Truncate(time.Second)
	index(t, s, "P-1", start, "a", "b", "c", "d")
	index(t, s, "P-1", start.Add(time.Second), "e", "f")
	index(t, s, "P-1", start.Add(2*time.Second), "g")

	var counts []int
	for from := (time.Time{}); ; {
		span, err := s.NextSpan(t.Context(), from, 2)
		require.NoError(t, err)
		if span.To.IsZero() {
			break
		}
		count, err := s.CountTasks(t.Context(), span)
		require.NoError(t, err)
		counts, from = append(counts, count), span.To
	}
	assert.Equal(t, []int{0, 6}, counts, "the last one is in the span without an end")
}
