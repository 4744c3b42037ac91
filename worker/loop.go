package worker

import (
	"context"
	"time"

	"teamsync/internal/base/wait"
	"teamsync/internal/work/failures"
)

// pass is one turn of a loop. It reports whether to go again without a pause.
type pass func(ctx context.Context) (again bool, err error)

// loop is work that the worker does again and again.
type loop struct {
	// name says what it does, as in "cannot NAME".
	name     string
	interval time.Duration
	// wake, if set, ends a pause.
	wake wait.Signal
	// spare says that tasks are assigned without it, so its failure leaves the replica ready.
	spare bool
	// idles says that a pass which does not go again had nothing to do, and so does not
	// show that a failure is over.
	idles bool
}

// once is the pass for work that never wants to go again at once.
func once(run func(context.Context) error) pass {
	return func(ctx context.Context) (bool, error) { return false, run(ctx) }
}

// repeat runs a pass until ctx ends: once an interval, when woken, and with
// back-off while it fails. An outage is logged when it starts and when it ends.
func (w *Worker) repeat(ctx context.Context, l loop, run pass) {
	for failed := 0; ctx.Err() == nil; {
		start := time.Now()
		again, err := run(ctx)
		switch {
		case ctx.Err() != nil:
		case err != nil:
			failed++
			if failed == 1 || failed%60 == 0 {
				w.log.WarnContext(ctx, "failing, will retry", "loop", l.name, "error", err)
			}
			w.failures.Fail(failures.Failure{Work: l.name, Reason: failures.Reason(err), Vital: !l.spare})
			wait.Sleep(ctx, wait.BackOff(failed, 100*time.Millisecond, 3*time.Second))
		default:
			if failed > 0 && (again || !l.idles) {
				w.log.InfoContext(ctx, "working again", "loop", l.name)
				failed = 0
			}
			w.failures.Succeed(l.name)
			if !again {
				// A slow pass shortens the pause, but never takes it away.
				wait.For(ctx, max(l.interval-time.Since(start), l.interval/2), l.wake)
			}
		}
	}
}

// whenReady is repeat for a pass that needs the engine. It rests while the
// worker is not ready, and has a failure checked out at once.
func (w *Worker) whenReady(ctx context.Context, l loop, run pass) {
	w.repeat(ctx, l, func(ctx context.Context) (bool, error) {
		if err := w.health.await(ctx); err != nil {
			return false, err
		}
		again, err := run(ctx)
		if err != nil {
			w.health.recheck.Send()
		}
		return again, err
	})
}

// emptyPollPause keeps a server that ignores long polls from being hammered.
const emptyPollPause = time.Second

// longPolls is whenReady for a pass that waits in the engine for external tasks,
// and returns how many it got.
func (w *Worker) longPolls(ctx context.Context, name string, fetch func(context.Context) (int, error)) {
	w.whenReady(ctx, loop{name: name, interval: emptyPollPause, spare: true}, func(ctx context.Context) (bool, error) {
		start := time.Now()
		n, err := fetch(ctx)
		return n > 0 || time.Since(start) > emptyPollPause, err
	})
}
