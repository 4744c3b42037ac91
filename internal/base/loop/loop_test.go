package loop_test

import (
	"context"
	"errors"
	"log/slog"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/base/loop"
	"teamsync/internal/base/wait"
	"teamsync/internal/dev/testrig"
)

// play runs a loop whose passes have these results, and returns its log and the time that it took.
func play(t *testing.T, l loop.Loop, results ...error) (told []string, took time.Duration) {
	t.Helper()
	var log strings.Builder
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		l.Pass = loop.Once(func(ctx context.Context) error {
			if len(results) == 0 {
				stop()
				return ctx.Err()
			}
			err := results[0]
			results = results[1:]
			return err
		})
		start := time.Now()
		loop.Runner{Monitor: loop.NewMonitor(nil), Log: slog.New(slog.NewTextHandler(&log, nil))}.Run(ctx, l)
		took = time.Since(start)
	})
	return regexp.MustCompile(`error=\w+|working again`).FindAllString(log.String(), -1), took
}

func TestEachFailureIsToldOnce(t *testing.T) {
	away, denied := errors.New("away"), errors.New("denied")
	told, took := play(t, loop.Loop{Pause: loop.Resting(time.Minute, 1)}, away, away, denied, nil, denied)
	assert.Equal(t, []string{"error=away", "error=denied", "working again", "error=denied"}, told, "stopping is no failure")
	assert.Equal(t, 5*time.Minute, took)
}

func TestAFailureIsTriedAgainBeforeTheInterval(t *testing.T) {
	_, took := play(t, loop.Loop{Interval: time.Hour}, errors.New("away"), nil)
	assert.Greater(t, took, time.Hour)
	assert.LessOrEqual(t, took, time.Hour+100*time.Millisecond)
}

func TestOnlyTheLeaderRunsAndItStopsWithItsLock(t *testing.T) {
	r := newReplicas(t)
	runner := r.db.Loops(slog.New(slog.DiscardHandler))
	var terms, running atomic.Int64
	leader := runner.Leader("lead", 1, func() []loop.Loop {
		terms.Add(1)
		return []loop.Loop{{Name: "poll", Pass: loop.Once(func(ctx context.Context) error {
			assert.EqualValues(t, 1, running.Add(1))
			defer running.Add(-1)
			wait.Sleep(ctx, time.Hour)
			return nil
		})}}
	})
	var stopped sync.WaitGroup
	t.Cleanup(stopped.Wait)
	stopped.Go(func() { runner.Run(t.Context(), leader, leader) })
	testrig.Eventually(t, "a leader", func() bool { return running.Load() == 1 })

	r.db.DB().MustExec(`
		SELECT pg_terminate_backend(pid) FROM pg_locks
		WHERE locktype = 'advisory' AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`)
	testrig.Eventually(t, "a second term", func() bool { return terms.Load() == 2 && running.Load() == 1 })
}

func TestAnyLoopsFailureReachesTheMonitor(t *testing.T) {
	r := newReplicas(t)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	runner, passes := loop.Runner{Monitor: r.a, Log: slog.New(slog.DiscardHandler)}, 0
	runner.Run(ctx, loop.Loop{Name: "mirror the teams", Pass: loop.Once(func(context.Context) error {
		passes++
		if passes == 2 {
			stop()
		}
		return errors.New("refused")
	})})
	require.NoError(t, r.after(t, loop.Patience), "it is not vital")
	lasting, err := loop.Lasting(t.Context(), r.db.DB())
	require.NoError(t, err)
	assert.Equal(t, []loop.Failure{{Work: "mirror the teams", Reason: "refused"}}, lasting)
}

func TestASlowPassRestsUnlessItFailed(t *testing.T) {
	for _, example := range []struct {
		took, period time.Duration
		err          error
	}{
		{time.Second, time.Minute, nil},
		{time.Minute, 10 * time.Minute, nil},
		{time.Minute, time.Minute, errors.New("away")},
	} {
		synctest.Test(t, func(t *testing.T) {
			ctx, stop := context.WithCancel(t.Context())
			defer stop()
			var starts []time.Time
			l := loop.Loop{Interval: time.Minute, Rest: 9, Pass: loop.Once(func(context.Context) error {
				starts = append(starts, time.Now())
				if len(starts) == 2 {
					stop()
				}
				time.Sleep(example.took)
				return example.err
			})}
			loop.Runner{Monitor: loop.NewMonitor(nil), Log: slog.New(slog.DiscardHandler)}.Run(ctx, l)
			assert.WithinDuration(t, starts[0].Add(example.period), starts[1], time.Second)
		})
	}
}
