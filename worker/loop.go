package worker

import (
	"context"
	"math/rand/v2"
	"time"
)

// pass is one round of a loop. It reports whether to go again without a pause.
type pass func(ctx context.Context) (again bool, err error)

// signal wakes one waiting loop, or the next one to wait.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) send() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// repeat runs a pass until ctx ends: once an interval, when woken, and with
// back-off while it fails. An outage is logged when it starts and when it ends.
func (w *Worker) repeat(ctx context.Context, name string, interval time.Duration, wake signal, run pass) {
	for failures := 0; ctx.Err() == nil; {
		start := time.Now()
		again, err := run(ctx)
		switch {
		case ctx.Err() != nil:
		case err != nil:
			if failures++; failures == 1 || failures%60 == 0 {
				w.log.WarnContext(ctx, "failing, will retry", "loop", name, "error", err)
			}
			sleep(ctx, backOff(failures, 100*time.Millisecond, 3*time.Second))
		default:
			if failures > 0 {
				w.log.InfoContext(ctx, "working again", "loop", name)
			}
			failures = 0
			if !again {
				// A slow pass shortens the pause, but never takes it away.
				await(ctx, max(interval-time.Since(start), interval/2), wake)
			}
		}
	}
}

// whenReady is repeat for a pass that needs the engine. It rests while the
// worker is not ready, and has a failure checked out at once.
func (w *Worker) whenReady(ctx context.Context, name string, interval time.Duration, wake signal, run pass) {
	w.repeat(ctx, name, interval, wake, func(ctx context.Context) (bool, error) {
		if err := w.health.await(ctx); err != nil {
			return false, err
		}
		again, err := run(ctx)
		if err != nil {
			w.health.doubt.send()
		}
		return again, err
	})
}

// backOff doubles from first up to limit, with jitter so that replicas spread out.
func backOff(failures int, first, limit time.Duration) time.Duration {
	pause := min(first<<min(max(failures-1, 0), 20), limit)
	return pause/2 + rand.N(pause/2+1)
}

func await(ctx context.Context, limit time.Duration, wake signal) {
	select {
	case <-ctx.Done():
	case <-wake:
	case <-time.After(limit):
	}
}

func sleep(ctx context.Context, d time.Duration) { await(ctx, d, nil) }

// drainTime is how long work in hand may go on after a stop was asked for.
const drainTime = 20 * time.Second

// draining returns a context that ends drainTime after ctx does.
func draining(ctx context.Context) (context.Context, context.CancelFunc) {
	drain, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() {
		sleep(drain, drainTime)
		cancel()
	})
	return drain, func() {
		stop()
		cancel()
	}
}
