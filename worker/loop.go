package worker

import (
	"context"
	"time"

	"teamsync/internal/base/loop"
)

// whenReady is for a loop that needs the engine. It rests while the worker is not ready, unless
// the reason is excused, and has a failure checked out at once.
func (w *Worker) whenReady(l loop.Loop, excused ...error) loop.Loop {
	pass := l.Pass
	l.Pass = func(ctx context.Context) (bool, error) {
		if err := w.health.await(ctx, excused...); err != nil {
			return false, err
		}
		again, err := pass(ctx)
		if err != nil {
			w.health.recheck.Send()
		}
		return again, err
	}
	return l
}

// evenIfUnready is for a loop without which work would pile up in the engine. It only goes
// more slowly while the worker is not ready.
func (w *Worker) evenIfUnready(l loop.Loop) loop.Loop {
	pass := l.Pass
	l.Pass = func(ctx context.Context) (bool, error) {
		patience, cancel := context.WithTimeout(ctx, healthInterval)
		defer cancel()
		unready := w.health.await(patience) != nil
		again, err := pass(ctx)
		if unready {
			return again, nil // what is wrong has been said
		} else if err != nil {
			w.health.recheck.Send()
		}
		return again, err
	}
	return l
}

// emptyPollPause keeps a server that ignores long polls from being hammered.
const emptyPollPause = time.Second

// longPolls is the loop for a fetch that waits in the engine for external tasks, and returns
// how many it got.
func longPolls(name string, fetch func(context.Context) (int, error)) loop.Loop {
	return loop.Loop{Name: name, Interval: emptyPollPause, Pass: func(ctx context.Context) (bool, error) {
		start := time.Now()
		n, err := fetch(ctx)
		return n > 0 || time.Since(start) > emptyPollPause, err
	}}
}
