// Package loop runs all work that is done again and again, on every replica or on the one
// that leads, and keeps track of which keeps failing.
package loop

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"time"

	"teamsync/internal/base/database"
	"teamsync/internal/base/wait"
)

// Pass is one turn of a loop. It reports whether to go again without a pause.
type Pass func(ctx context.Context) (again bool, err error)

// Once is the Pass for work that never wants to go again at once.
func Once(run func(context.Context) error) Pass {
	return func(ctx context.Context) (bool, error) { return false, run(ctx) }
}

// Loop is work that is done again and again.
type Loop struct {
	// Name says what it does, as in "cannot NAME".
	Name string
	Pass Pass
	// Complaint is the log's message for a failure, if not "failing, will retry".
	Complaint string
	// Interval is from one start to the next. A pass that fails is tried again sooner.
	Interval time.Duration
	// Rest, if set, makes the pause after a pass that succeeded at least so many times what that took.
	Rest int
	// Pause takes the place of Interval, also after a failure. It is given the time that the pass took.
	Pause func(took time.Duration) time.Duration
	// Wake, if set, ends the pause after a pass that succeeded.
	Wake wait.Signal
	// Vital says that tasks go unassigned while it fails, so that no replica is ready.
	Vital bool
	// Idles says that a pass which does not go again had nothing to do, and so does not
	// show that a failure is over.
	Idles bool
}

// Resting is a Pause of at least this long, and of so many times what the pass took.
func Resting(least time.Duration, times int) func(time.Duration) time.Duration {
	return func(took time.Duration) time.Duration { return max(least, time.Duration(times)*took) }
}

// Runner runs loops.
type Runner struct {
	Monitor *Monitor
	Log     *slog.Logger
}

// Run runs the loops until ctx ends, and returns when all have stopped.
func (r Runner) Run(ctx context.Context, loops ...Loop) {
	var all sync.WaitGroup
	defer all.Wait()
	for _, l := range loops {
		all.Go(func() { r.repeat(ctx, l) })
	}
}

// Leader returns a loop that stands for a lock, and runs other loops for as long as it has
// that. So one replica at a time runs those. They are made anew for each term.
func (r Runner) Leader(name string, lock database.Lock, loops func() []Loop) Loop {
	return Loop{Name: name, Interval: time.Second, Pass: func(ctx context.Context) (bool, error) {
		_, err := lock.TryHold(ctx, r.Monitor.db, func(ctx context.Context) error {
			r.Monitor.Succeed(name)
			r.Run(ctx, loops()...)
			return nil
		})
		return false, err
	}}
}

// repeat logs a failure when it starts, when its reason changes, now and then, and when it ends.
func (r Runner) repeat(ctx context.Context, l Loop) {
	var failed int
	var reason string
	for ctx.Err() == nil {
		start := time.Now()
		again, err := l.Pass(ctx)
		took := time.Since(start)
		switch {
		case ctx.Err() != nil:
		case err != nil:
			if failed%60 == 0 || Reason(err) != reason {
				r.Log.WarnContext(ctx, cmp.Or(l.Complaint, "failing, will retry"), "loop", l.Name, "error", err)
			}
			failed, reason = failed+1, Reason(err)
			r.Monitor.Fail(Failure{Work: l.Name, Reason: reason, Vital: l.Vital})
			wait.Sleep(ctx, l.pause(took, failed))
		default:
			if failed > 0 && (again || !l.Idles) {
				r.Log.InfoContext(ctx, "working again", "loop", l.Name)
				failed = 0
			}
			r.Monitor.Succeed(l.Name)
			if !again {
				wait.For(ctx, l.pause(took, 0), l.Wake)
			}
		}
	}
}

func (l Loop) pause(took time.Duration, failed int) time.Duration {
	switch {
	case l.Pause != nil:
		return l.Pause(took)
	case failed > 0:
		return wait.BackOff(failed, 100*time.Millisecond, 3*time.Second)
	}
	return l.After(took)
}

// After is the pause that Interval and Rest give a pass that succeeded.
func (l Loop) After(took time.Duration) time.Duration {
	// A slow pass shortens the pause, but never takes it away.
	return max(l.Interval-took, l.Interval/2, time.Duration(l.Rest)*took)
}
