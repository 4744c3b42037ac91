package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"teamsync/internal/base/wait"
)

// lab is the rig as one measure uses it. The first failure ends its context,
// which makes every later step return at once, so that a measure reads as the
// plain list of its steps.
type lab struct {
	*rig

	name string
	ctx  context.Context
	fail context.CancelCauseFunc

	// database is teamsync's.
	database string
	// service is nil while teamsync is stopped.
	service *service
}

func (r *rig) conduct(ctx context.Context, m measure) error {
	log.Print(m.name)
	l := &lab{rig: r, name: m.name}
	l.ctx, l.fail = context.WithCancelCause(ctx)
	defer l.fail(nil)

	l.reset()
	m.run(l)
	l.stopService()
	if l.failed() {
		log.Printf("%s failed: %v", m.name, context.Cause(l.ctx))
		return fmt.Errorf("%s: %w", m.name, context.Cause(l.ctx))
	}
	return nil
}

// reset stops teamsync, and leaves it an empty database and an engine with
// nothing but its models.
func (l *lab) reset() {
	l.stopService()
	l.emptyEngine()
	l.check(os.RemoveAll(l.largeTeamFile()))
	database, err := l.postgres.CreateDatabase(l.ctx)
	l.check(err)
	l.database = database
}

func (l *lab) failed() bool { return l.ctx.Err() != nil }

// check reports whether all is still well.
func (l *lab) check(err error) bool {
	if err != nil {
		l.fail(err)
	}
	return !l.failed()
}

func (l *lab) sleep(d time.Duration) { wait.Sleep(l.ctx, d) }

// patience is how long anything may go without progress.
const patience = 2 * time.Minute

// drain waits until left returns zero, and returns when it first did. It looks
// seldom while the end is far and often when it is near, because looking takes
// CPU time from what is measured.
func (l *lab) drain(what string, left func() int) time.Time {
	began := time.Now()
	first := left()
	for now, least, progressed := first, first, began; now > 0 && !l.failed(); now = left() {
		if now < least {
			least, progressed = now, time.Now()
		} else if time.Since(progressed) > patience {
			l.fail(fmt.Errorf("waited in vain for %s: %d left", what, now))
		}
		pause := time.Since(began) / 10
		if done := first - now; done > 0 {
			pause = time.Since(began) * time.Duration(now) / time.Duration(done) / 3
		}
		l.sleep(min(max(pause, 20*time.Millisecond), 3*time.Second))
	}
	return time.Now()
}

// alternate gives each contender one turn a round, and the first turn to each in turn.
func (l *lab) alternate(contenders ...func()) {
	for round := range l.rounds {
		for i := range contenders {
			if !l.failed() {
				contenders[(round+i)%len(contenders)]()
			}
		}
	}
}

// report adds a row to the results, unless the figures come from a failed measure.
func (l *lab) report(r row) {
	if !l.failed() {
		log.Print(r.markdown())
		l.table = append(l.table, r)
	}
}
