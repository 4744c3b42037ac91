package database

import (
	"context"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

// outsider returns a connection that is none of the Database's, and a count of those.
func outsider(t *testing.T, dsn string) (db *sqlx.DB, sessions func(condition string) int) {
	t.Helper()
	db = sqlx.MustConnect("postgres", dsn)
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { _ = db.Close() })
	return db, func(condition string) (n int) {
		assert.NoError(t, db.Get(&n, `
			SELECT count(*) FROM pg_stat_activity
			WHERE datname = current_database() AND pid <> pg_backend_pid() AND backend_type = 'client backend' AND `+condition))
		return n
	}
}

func TestAllPurposesTogetherKeepWithinTheLimit(t *testing.T) {
	t.Parallel()
	dsn := testrig.EmptyDatabase(t)
	d, err := Open(t.Context(), dsn, 8)
	require.NoError(t, err)
	defer d.Close()
	other, sessions := outsider(t, dsn)
	other.MustExec(`SELECT pg_advisory_lock(99)`)
	pools := []*sqlx.DB{d.Pool(Options{}), d.Pool(Options{Prepared: true}), d.Pool(Options{Patient: true})}

	ctx, stop := context.WithCancel(t.Context())
	var lasting, ready, calls sync.WaitGroup
	defer lasting.Wait()
	defer stop()
	ready.Add(4)
	lasting.Go(func() { _ = d.Listen(ctx, nil, ready.Done) })
	for lock := range Lock(3) {
		lasting.Go(func() {
			assert.NoError(t, lock.Hold(ctx, pools[0], func(ctx context.Context) error {
				ready.Done()
				<-ctx.Done()
				return nil
			}))
		})
	}
	ready.Wait()
	for i := range 30 {
		calls.Go(func() {
			_, err := pools[i%3].Exec(`SELECT pg_advisory_xact_lock_shared($1)`, 99)
			assert.NoError(t, err)
		})
	}
	testrig.Eventually(t, "five calls to wait", func() bool { return sessions(`wait_event = 'advisory'`) == 5 })
	// For long enough that each of them has the server asked about it.
	for began := time.Now(); time.Since(began) < patience+grace; time.Sleep(10 * time.Millisecond) {
		require.LessOrEqual(t, sessions(`true`), 8)
	}
	other.MustExec(`SELECT pg_advisory_unlock(99)`)
	calls.Wait()
}

func TestAShareThatIsUsedUpHoldsUpNobodyElse(t *testing.T) {
	t.Parallel()
	pool := open(t, testrig.EmptyDatabase(t)).Pool(Options{})
	within := NewShare(2).Within(t.Context())
	first, second := pool.MustBeginTx(within, nil), pool.MustBeginTx(within, nil)
	defer second.Rollback()

	waiting, giveUp := context.WithTimeout(within, 100*time.Millisecond)
	defer giveUp()
	assert.ErrorIs(t, pool.PingContext(waiting), context.DeadlineExceeded)
	assert.NoError(t, pool.PingContext(t.Context()))
	assert.NoError(t, pool.PingContext(WithoutShare(within)))
	require.NoError(t, first.Rollback())
	assert.NoError(t, pool.PingContext(within))
}

func TestAConnectionTakesTheSettingsOfEachPoolThatBorrowsIt(t *testing.T) {
	t.Parallel()
	d := open(t, testrig.EmptyDatabase(t)+"&work_mem=5MB")
	plain, special := d.Pool(Options{}), d.Pool(Options{Prepared: true, Settings: map[string]string{"enable_seqscan": "off"}})
	show := func(pool *sqlx.DB) (text string) {
		require.NoError(t, pool.Get(&text, `SELECT concat_ws(' ', pg_backend_pid(), current_setting('work_mem'), current_setting('enable_seqscan'))`))
		return text
	}
	first := show(plain)
	require.Regexp(t, `^\d+ 5MB on$`, first)
	for range 2 {
		assert.Equal(t, strings.Replace(first, " on", " off", 1), show(special))
		assert.Equal(t, first, show(plain))
	}
}

func TestIdleConnectionsThatTheServerHasEndedFailNoCall(t *testing.T) {
	t.Parallel()
	dsn := testrig.EmptyDatabase(t)
	d := open(t, dsn)
	other, sessions := outsider(t, dsn)
	for _, pool := range []*sqlx.DB{d.Pool(Options{}), d.Pool(Options{Prepared: true})} {
		fill(t, d.Pool(Options{}), 10)
		// This waits for each process. One leaves pg_stat_activity before it has closed its socket.
		other.MustExec(`SELECT pg_terminate_backend(pid, 30000) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()`)
		testrig.Eventually(t, "the sessions to end", func() bool { return sessions(`true`) == 0 })
		_, err := pool.Exec(`SELECT 1`)
		assert.NoError(t, err)
	}
}

func TestLocksThatShareASessionEndOneByOne(t *testing.T) {
	t.Parallel()
	const lasting, passing Lock = 1, 2
	dsn := testrig.EmptyDatabase(t)
	pool, other := open(t, dsn).Pool(Options{}), open(t, dsn).Pool(Options{})
	free := func(lock Lock) bool {
		held, err := lock.TryHold(t.Context(), other, func(context.Context) error { return nil })
		require.NoError(t, err)
		return held
	}
	require.NoError(t, lasting.Hold(t.Context(), pool, func(holding context.Context) error {
		ctx, hangUp := context.WithCancel(t.Context())
		err := passing.Hold(ctx, pool, func(context.Context) error {
			assert.False(t, free(passing))
			hangUp()
			return nil
		})
		assert.True(t, free(passing))
		assert.False(t, free(lasting))
		assert.NoError(t, holding.Err())
		return err
	}))
	assert.True(t, free(lasting))
}
