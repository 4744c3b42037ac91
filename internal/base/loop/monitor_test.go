package loop_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/base/loop"
	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

// replicas share a database, in which the tasks "stuck-1", "stuck-2" and "waiting" are queued.
type replicas struct {
	db   *store.Store
	a, b *loop.Monitor
}

func newReplicas(t *testing.T) replicas {
	t.Helper()
	t.Parallel()
	db, err := store.Open(t.Context(), store.Config{URL: testrig.Database(t)})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	require.NoError(t, db.Enqueue(t.Context(), store.Hint{TaskIDs: []string{"stuck-1", "stuck-2", "waiting"}}))
	db.DB().MustExec(`UPDATE queue SET error = 'refused' WHERE task_id LIKE 'stuck%'`)
	return replicas{db, loop.NewMonitor(db.DB()), loop.NewMonitor(db.DB())}
}

// after returns what replica b says once replica a's news is that old.
func (r replicas) after(t *testing.T, d time.Duration) error {
	t.Helper()
	require.NoError(t, r.a.Exchange(t.Context()))
	r.db.DB().MustExec(`UPDATE failures SET since = since - make_interval(secs => $1), at = at - make_interval(secs => $1)`, d.Seconds())
	require.NoError(t, r.b.Exchange(t.Context()))
	return r.b.Err()
}

func TestAFailureLastsUntilAnyReplicaSucceeds(t *testing.T) {
	r := newReplicas(t)
	poll := loop.Failure{Work: "poll", Reason: "blocked", Vital: true}
	r.a.Fail(poll)
	assert.NoError(t, r.after(t, loop.Patience/2))
	r.a.Fail(poll)
	assert.ErrorContains(t, r.after(t, loop.Patience/2), "blocked")
	r.b.Succeed("poll")
	assert.NoError(t, r.after(t, 0))
}

func TestTheFailureOfAReplicaThatIsGoneIsForgotten(t *testing.T) {
	r := newReplicas(t)
	r.a.Fail(loop.Failure{Work: "poll", Vital: true})
	assert.NoError(t, r.after(t, time.Hour))
}

func TestWorkThatIsNotVitalLeavesTheReplicasReady(t *testing.T) {
	r := newReplicas(t)
	r.a.Fail(loop.Failure{Work: "prune"})
	assert.NoError(t, r.after(t, loop.Patience))
}

func TestOneStuckTaskIsNoFailureButTwoAre(t *testing.T) {
	r := newReplicas(t)
	for _, id := range []string{"stuck-1", "stuck-1"} {
		r.a.Fail(loop.Failure{Work: loop.Writing, Vital: true, TaskIDs: []string{id}, Stuck: true})
		assert.NoError(t, r.after(t, time.Hour))
	}
	r.a.Fail(loop.Failure{Work: loop.Writing, Vital: true, TaskIDs: []string{"stuck-2"}, Stuck: true})
	assert.Error(t, r.after(t, time.Hour))
}

func TestAnOutageEndsWhenNoTaskWaitsForIt(t *testing.T) {
	r := newReplicas(t)
	r.a.Fail(loop.Failure{Work: loop.Syncing, Vital: true, TaskIDs: []string{"stuck-1", "waiting"}})
	assert.Error(t, r.after(t, time.Hour))
	r.db.DB().MustExec(`DELETE FROM queue WHERE task_id = 'waiting'`)
	assert.NoError(t, r.after(t, 0))
}
