package outbox

import (
	"context"
	"log/slog"
	"net/http"
	"testing"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/rivermigrate"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

// withNeighbour returns a store whose schema has another application's River.
func withNeighbour(t *testing.T, version int) (db *store.Store, url string) {
	t.Helper()
	url = testrig.EmptyDatabase(t)
	db = openStore(t, url)
	migrator, err := rivermigrate.New(riverdatabasesql.New(db.DB().DB), &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
	require.NoError(t, err)
	_, err = migrator.Migrate(t.Context(), rivermigrate.DirectionUp, &rivermigrate.MigrateOpts{TargetVersion: version})
	require.NoError(t, err)
	return db, url
}

func TestAnotherApplicationsJobsAreUntouched(t *testing.T) {
	t.Parallel()
	db, url := withNeighbour(t, 6)
	db.DB().MustExec(`
		INSERT INTO river_job (kind, args, max_attempts, queue, state, scheduled_at, attempted_at, finalized_at)
		SELECT 'invoice', '{}', 3, queue, state, long_ago, long_ago, CASE WHEN state IN ('completed', 'cancelled', 'discarded') THEN long_ago END
		FROM unnest('{default, cases}'::text[]) queue, unnest(enum_range(NULL::river_job_state)) state, (SELECT now() - interval '30 days') t(long_ago)`)
	theirs := func() (all string) {
		require.NoError(t, db.DB().Get(&all, `SELECT concat(
			(SELECT jsonb_agg(j ORDER BY id) FROM river_job j WHERE kind = 'invoice'),
			(SELECT max(version) FROM river_migration), (SELECT count(*) FROM river_leader))`))
		return all
	}
	before := theirs()

	to := newReceiver(t, http.StatusServiceUnavailable)
	run(t, openStore(t, url), endpoint("cases", to.URL, "null"))
	assign(t, db, store.SourceAPI, "P-1", "ana")
	to.next(t)
	to.status.Store(http.StatusOK)
	assert.Equal(t, await(t, db, store.MessageDelivered, 1), messages(t, db, store.MessageQuery{}))
	for id := range int64(17) {
		assert.ErrorIs(t, db.RetryMessage(t.Context(), id), store.ErrNotFound)
		assert.ErrorIs(t, db.DeleteFailedMessage(t.Context(), id), store.ErrNotFound)
	}
	assert.Equal(t, before, theirs())
}

func TestAnotherApplicationsRiverIsTooOld(t *testing.T) {
	t.Parallel()
	db, _ := withNeighbour(t, 5)
	assert.ErrorContains(t, db.SetSubscriptions(t.Context(), nil), "River's tables in this schema at version 5")
}

func TestMessagesAreTendedAndOutlastAnotherApplicationsRiver(t *testing.T) {
	t.Parallel()
	db, _ := withNeighbour(t, 0)
	to := newReceiver(t, http.StatusOK)
	run(t, db, endpoint("default", to.URL, "null"))()
	for _, subject := range []string{"due", "cut off", "given up by them", "fetched by them", "failed", "delivered"} {
		assign(t, db, store.SourceAPI, subject, "ana")
	}
	db.DB().MustExec(`
		UPDATE river_job SET attempt = 16, attempted_at = now() - interval '2 minutes';
		UPDATE river_job SET state = 'retryable', scheduled_at = now() + interval '1 day' WHERE args->>'subject' = 'due';
		UPDATE river_job SET state = 'running' WHERE args->>'subject' = 'cut off';
		UPDATE river_job SET state = 'running', attempted_at = now() - interval '2 hours' WHERE args->>'subject' = 'given up by them';
		UPDATE river_job SET state = 'cancelled', finalized_at = now() WHERE args->>'subject' = 'failed';
		UPDATE river_job SET state = 'completed', finalized_at = now() - interval '25 hours' WHERE args->>'subject' = 'delivered'`)

	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(func(context.Context, *river.Job[invoice]) error { return nil }))
	neighbour, err := river.NewClient(riverdatabasesql.New(db.DB().DB), &river.Config{
		Workers: workers, Queues: map[string]river.QueueConfig{"default": {MaxWorkers: 1}}, Logger: slog.New(slog.DiscardHandler),
		PollOnly: true, TestOnly: true, CompletedJobRetentionPeriod: -1,
	})
	require.NoError(t, err)
	require.NoError(t, neighbour.Start(t.Context()))
	await(t, db, store.MessageFailed, 3)
	require.NoError(t, neighbour.Stop(t.Context()))
	db.DB().MustExec(`UPDATE river_job SET scheduled_at = now() WHERE state = 'retryable'`)

	run(t, db, endpoint("default", to.URL, "null"))
	testrig.Eventually(t, "four to be delivered, and the old one to go", func() bool {
		return len(to.got) == 4 && len(messages(t, db, store.MessageQuery{})) == 5
	})
	var safe []string // from a cleaner, which goes by this time
	require.NoError(t, db.DB().Select(&safe, `SELECT args->>'subject' FROM river_job WHERE finalized_at > now() + interval '100 years'`))
	assert.Equal(t, []string{"failed"}, safe)
}

type invoice struct{}

func (invoice) Kind() string { return "invoice" }
