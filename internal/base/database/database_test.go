package database

import (
	"context"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestMain(m *testing.M) { testrig.Main(m) }

func open(t *testing.T, dsn string) *Database {
	t.Helper()
	d, err := Open(t.Context(), dsn, DefaultConnections)
	require.NoError(t, err)
	t.Cleanup(func() { _ = d.Close() })
	return d
}

// fill leaves n idle connections in a pool.
func fill(t *testing.T, pool *sqlx.DB, n int) {
	t.Helper()
	for range n {
		c, err := pool.Conn(t.Context())
		require.NoError(t, err)
		defer c.Close()
	}
}

func hostOf(t *testing.T, dsn string) string {
	t.Helper()
	u, err := url.Parse(dsn)
	require.NoError(t, err)
	return u.Host
}

func TestAServerWithoutTLS(t *testing.T) {
	t.Parallel()
	dsn, _, _ := strings.Cut(testrig.EmptyDatabase(t), "?")
	for _, query := range []string{"", "?sslmode=prefer", "?sslmode=allow"} {
		assert.NoError(t, open(t, dsn+query).Pool(Options{}).Ping(), query)
	}
	_, err := Open(t.Context(), dsn+"?sslmode=require", DefaultConnections)
	assert.ErrorContains(t, err, "SSL is not enabled")
}

func TestSeveralHosts(t *testing.T) {
	t.Parallel()
	dsn := testrig.EmptyDatabase(t)
	silent, first := testrig.NewCable(t, dsn), testrig.NewCable(t, dsn)
	silent.Cut()
	hosts := hostOf(t, silent.URL) + "," + hostOf(t, first.URL) + "," + hostOf(t, dsn)
	pool := open(t, strings.Replace(dsn, hostOf(t, dsn), hosts, 1)+"&connect_timeout=3").Pool(Options{})
	require.NoError(t, pool.Ping())

	first.Cut()
	_, err := pool.Exec(`SELECT 1`)
	require.ErrorIs(t, err, errSilent)
	assert.NoError(t, pool.Ping())
}

func TestSilenceCostsOneCallAndNotOneForEachConnection(t *testing.T) {
	t.Parallel()
	for name, opts := range map[string]Options{"plain": {}, "prepared": {Prepared: true}, "patient": {Patient: true}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cable := testrig.NewCable(t, testrig.EmptyDatabase(t))
			d := open(t, cable.URL)
			pool, other := d.Pool(opts), d.Pool(Options{})
			fill(t, pool, 4)
			fill(t, other, 4)
			tx := pool.MustBegin()

			cable.Cut()
			cable.Mend()
			require.ErrorIs(t, tx.Commit(), errSilent)
			for _, pool := range []*sqlx.DB{pool, other} {
				_, err := pool.Exec(`SELECT $1::int`, 1)
				assert.NoError(t, err)
			}
		})
	}
}

func TestAContextEndsACallOnASilentConnection(t *testing.T) {
	t.Parallel()
	cable := testrig.NewCable(t, testrig.EmptyDatabase(t))
	// Asking what the server is doing then takes too long to be what ends the call.
	pool := open(t, cable.URL+"&connect_timeout=3600").Pool(Options{Patient: true, Prepared: true})
	tx := pool.MustBegin()
	cable.Cut()
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	_, err := tx.ExecContext(ctx, `SELECT $1::int`, 1)
	require.ErrorIs(t, err, errSilent)
	_ = tx.Rollback()
}

func TestCallersDoNotQueueUpForAServerThatIsSilent(t *testing.T) {
	t.Parallel()
	cable := testrig.NewCable(t, testrig.EmptyDatabase(t))
	pool := open(t, cable.URL).Pool(Options{})
	cable.Cut()
	// In turn, they would need a quarter of an hour.
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	var wg sync.WaitGroup
	for range 200 {
		wg.Go(func() { assert.ErrorIs(t, pool.PingContext(ctx), ErrNoConnection) })
	}
	wg.Wait()
}

func TestAnAttemptFromDuringAnOutageDoesNotProlongIt(t *testing.T) {
	t.Parallel()
	cable := testrig.NewCable(t, testrig.EmptyDatabase(t))
	pool := open(t, cable.URL).Pool(Options{})
	cable.Cut()
	before, late := cable.Connections(), make(chan error)
	go func() { late <- pool.Ping() }()
	testrig.Eventually(t, "an attempt to connect", func() bool { return cable.Connections() > before })
	cable.Mend()
	fill(t, pool, 1)

	require.ErrorIs(t, <-late, errSilent)
	fill(t, pool, 2)
}

func TestSlowIsNotSilent(t *testing.T) {
	t.Parallel()
	pool := open(t, testrig.EmptyDatabase(t)).Pool(Options{})
	holder := pool.MustBegin()
	holder.MustExec(`SELECT pg_advisory_xact_lock(1)`)
	var wg sync.WaitGroup
	defer wg.Wait()
	wg.Go(func() {
		_, err := pool.Exec(`SELECT pg_advisory_xact_lock(1)`)
		assert.NoError(t, err)
	})
	holder.MustExec(`SELECT pg_sleep($1)`, (2 * (patience + grace)).Seconds())
	assert.NoError(t, holder.Commit())
}

func TestOnlyAPatientPoolOutlastsTheStatementTimeout(t *testing.T) {
	t.Parallel()
	d := open(t, testrig.EmptyDatabase(t)+"&statement_timeout=200")
	_, err := d.Pool(Options{}).Exec(`SELECT pg_sleep(0.4)`)
	assert.ErrorContains(t, err, "statement timeout")
	_, err = d.Pool(Options{Patient: true}).Exec(`SELECT pg_sleep(0.4)`)
	assert.NoError(t, err)
}

func TestWhatAVanishedHostHoldsIsFreed(t *testing.T) {
	t.Parallel()
	const lock Lock = 1
	dsn := testrig.EmptyDatabase(t)
	cable := testrig.NewCable(t, dsn)
	vanishing, other := open(t, cable.URL).Pool(Options{}), open(t, dsn).Pool(Options{})
	other.MustExec(`CREATE TABLE t ()`)
	tx := vanishing.MustBegin()
	defer tx.Rollback()
	tx.MustExec(`LOCK TABLE t`)

	var wg sync.WaitGroup
	defer wg.Wait()
	err := lock.Hold(t.Context(), vanishing, func(first context.Context) error {
		cable.Cut()
		wg.Go(func() {
			assert.NoError(t, lock.Hold(t.Context(), other, func(ctx context.Context) error {
				assert.Error(t, first.Err(), "the holder has stopped by now")
				_, err := other.ExecContext(ctx, `SELECT FROM t`)
				return err
			}))
		})
		<-first.Done()
		return nil
	})
	assert.ErrorIs(t, err, errSilent)
}

func TestAHolderThatIsThereKeepsItsLock(t *testing.T) {
	t.Parallel()
	const lock Lock = 1
	pool := open(t, testrig.EmptyDatabase(t)).Pool(Options{})
	assert.NoError(t, lock.Hold(t.Context(), pool, func(ctx context.Context) error {
		closes(ctx.Done(), idleTimeout+heartbeat)
		held, err := lock.TryHold(ctx, pool, func(context.Context) error { return nil })
		assert.False(t, held)
		return err
	}))
}

func TestAListenerHearsAllUntilItNoticesSilence(t *testing.T) {
	t.Parallel()
	dsn := testrig.EmptyDatabase(t)
	cable, pool := testrig.NewCable(t, dsn), open(t, dsn).Pool(Options{})
	var wg sync.WaitGroup
	defer wg.Wait()
	var heard int
	err := open(t, cable.URL).Listen(t.Context(), map[string]func(string){"news" + OfSchema: func(payload string) {
		heard++
		if payload == "199" {
			cable.Cut()
			cable.Mend()
		}
	}}, func() {
		wg.Go(func() {
			for i := range 200 {
				pool.MustExec(`SELECT pg_notify('news', $1::int::text)`, i)
			}
		})
	})
	assert.Error(t, err)
	assert.Equal(t, 200, heard)
}
