package store

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func openAt(t *testing.T, url string) *Store {
	t.Helper()
	s, err := Open(t.Context(), Config{URL: url})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, s.Close()) })
	return s
}

// countWakes listens, and returns once the call for the new connection has come.
func countWakes(t *testing.T, s *Store) (changes, newTasks *atomic.Int64) {
	t.Helper()
	changes, newTasks = new(atomic.Int64), new(atomic.Int64)
	var wg sync.WaitGroup
	t.Cleanup(wg.Wait)
	wg.Go(func() {
		assert.NoError(t, s.Listen(t.Context(), Wakers{Changes: func() { changes.Add(1) }, NewTasks: func() { newTasks.Add(1) }, Queue: func() {}}))
	})
	testrig.Eventually(t, "the store to listen", func() bool { return changes.Load() == 1 })
	return changes, newTasks
}

func TestInstallationsInTwoSchemasShareNothing(t *testing.T) {
	t.Parallel()
	url := testrig.EmptyDatabase(t)
	secondURL := url + `&options=-c%20search_path="Second",public`
	first := openAt(t, url)
	require.NoError(t, first.SetSubscriptions(t.Context(), []Subscription{{Endpoint: "cases", Types: []MessageType{MessageCaseChanged}}}))
	_, err := Open(t.Context(), Config{URL: url + "&search_path=missing"})
	require.ErrorContains(t, err, "search_path (missing) names no schema")
	first.db.MustExec(`CREATE SCHEMA "Second"`)

	leads := func(url string) bool {
		found, err := Inspect(t.Context(), Config{URL: url})
		require.NoError(t, err)
		return found.Leader
	}
	// The first holds every lock, by the numbers that the oldest release uses.
	old, err := first.db.Connx(t.Context())
	require.NoError(t, err)
	defer old.Close()
	_, err = old.ExecContext(t.Context(), `SELECT pg_advisory_lock(4097083626), pg_advisory_lock(x'7465616d73796e63'::bigint + n)
		FROM generate_series(0, 2) n`)
	require.NoError(t, err)
	assert.True(t, leads(url))
	assert.False(t, leads(secondURL))
	require.NoError(t, first.Lead(t.Context(), func(context.Context) { t.Error("two leaders") }))
	for _, locked := range []func(context.Context) error{
		func(ctx context.Context) error { return first.InRound(ctx, func(Round) error { return nil }) },
		func(ctx context.Context) error { return first.WithMirrorLock(ctx, func() error { return nil }) },
		func(ctx context.Context) error {
			return migrationLock.Hold(ctx, first.db, func(context.Context) error { return nil })
		},
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		assert.Error(t, locked(ctx))
		cancel()
	}

	second := openAt(t, secondURL)
	var led bool
	require.NoError(t, second.Lead(t.Context(), func(context.Context) { led = leads(secondURL) }))
	assert.True(t, led)
	assert.NoError(t, second.InRound(t.Context(), func(Round) error { return nil }))
	assert.NoError(t, second.WithMirrorLock(t.Context(), func() error { return nil }))
	require.NoError(t, second.SetSubscriptions(t.Context(), nil))
	second.db.MustExec(`SELECT FROM "Second".river_job`)

	firstChanges, firstTasks := countWakes(t, first)
	secondChanges, secondTasks := countWakes(t, second)
	assignCase(t, second, "P-1", "ana", time.Now())
	require.NoError(t, second.Enqueue(t.Context(), Hint{TaskIDs: []string{"t"}}))
	first.db.MustExec(`SELECT pg_notify('teamsync_queue', $1)`, PriorityNew.sql())
	testrig.Eventually(t, "each to be woken", func() bool { return firstTasks.Load() == 1 && secondTasks.Load() == 1 })
	assert.EqualValues(t, 1, firstChanges.Load())
	assert.EqualValues(t, 2, secondChanges.Load())
}

func TestReplicasMigrateTogether(t *testing.T) {
	t.Parallel()
	url := testrig.EmptyDatabase(t)
	var wg sync.WaitGroup
	defer wg.Wait()
	for range 3 {
		wg.Go(func() {
			if s, err := Open(t.Context(), Config{URL: url}); assert.NoError(t, err) {
				assert.NoError(t, s.Close())
			}
		})
	}
}

func TestRoundsOfOneReplicaDoNotLineUpAtTheServer(t *testing.T) {
	s := newStore(t)
	require.NoError(t, s.InRound(t.Context(), func(Round) error {
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		defer cancel()
		assert.ErrorIs(t, s.InRound(ctx, func(Round) error { return nil }), context.DeadlineExceeded)
		assert.Equal(t, 1, s.lazy.Stats().OpenConnections)
		return nil
	}))
}
