package worker

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"teamsync/camunda"
	"teamsync/internal/base/loop"
	"teamsync/internal/base/wait"
	"teamsync/internal/engine/write"
)

const (
	healthInterval = 5 * time.Second
	// reviewInterval is between looks at the engine's date format and its clock.
	reviewInterval = 5 * time.Minute
	// helperInterval is that where a look costs an instance of the write helper. What it
	// reads changes with a restart of the engine, after which there is a look anyway.
	helperInterval = 30 * time.Minute
	// grantsInterval is that where the listener depends on grants, which can change
	// without a restart of the engine.
	grantsInterval = 30 * time.Second
	// A review that fails may leave an instance in the engine, and mostly goes on failing until somebody
	// changes its set-up. So the pause after one grows with the time that it has been failing.
	minSetupPause = 10 * time.Second
	maxSetupPause = 10 * time.Minute
)

// health is whether the engine can be worked with.
type health struct {
	// recheck asks for a check ahead of time.
	recheck wait.Signal

	mu  sync.Mutex
	err error
	// next is closed when err is set again.
	next chan struct{}
}

func newHealth() *health {
	return &health{recheck: wait.NewSignal(), err: errors.New("starting"), next: make(chan struct{})}
}

func (h *health) get() (<-chan struct{}, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.next, h.err
}

func (h *health) set(err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	close(h.next)
	h.next, h.err = make(chan struct{}), err
}

// await returns once all is well, or all but one of the excused failures.
func (h *health) await(ctx context.Context, excused ...error) error {
	for {
		next, err := h.get()
		if err == nil || isAny(err, excused...) {
			return nil
		}
		select {
		case <-next:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func isAny(err error, kinds ...error) bool {
	return slices.ContainsFunc(kinds, func(kind error) bool { return errors.Is(err, kind) })
}

// Ready returns nil if the engine answers, shows us its tasks and has the helpers,
// and no replica's polls or writes have been failing for half a minute. Otherwise it
// says what is wrong. It is at most a few seconds old.
func (w *Worker) Ready() error {
	_, err := w.health.get()
	return cmp.Or(err, w.loops.Monitor.Err())
}

// watchHealth is the loop that keeps Ready current, and repairs what it can.
func (w *Worker) watchHealth() loop.Loop {
	c := &checker{Worker: w}
	return loop.Loop{Name: "work with the engine", Complaint: "not ready, waiting", Pass: loop.Once(c.pass), Wake: w.health.recheck, Pause: c.pause}
}

// checker is what one check of the worker's health hands to the next.
type checker struct {
	*Worker

	reviewAt time.Time
	// refusedSince is when the reviews began to fail for the engine's set-up.
	refusedSince time.Time
	// hidden says that the engine may have hidden tasks from the polls.
	hidden bool
	// reverted is the last restore.Pulse.Reverted.
	reverted time.Time
}

func (c *checker) pass(ctx context.Context) error {
	_, was := c.health.get()
	if was == nil {
		wait.Sleep(ctx, 200*time.Millisecond) // however many loops ask for a check
	}
	err := c.check(ctx, was != nil)
	if ctx.Err() != nil {
		return err
	}
	c.health.set(err)
	if err == nil && was != nil {
		c.log.InfoContext(ctx, "ready")
	}
	if err == nil && c.hidden {
		c.wakeSweep.Send() // the polls in between succeeded, and saw nothing
	}
	c.hidden = err != nil && (c.hidden || isAny(err, errCannotRead, camunda.ErrDenied))
	return err
}

func (c *checker) check(ctx context.Context, resuming bool) error {
	refusedSince := cmp.Or(c.refusedSince, time.Now())
	c.refusedSince = time.Time{}
	pulse, err := c.checkBasics(ctx, resuming)
	if err != nil {
		return err
	}
	if !c.reverted.IsZero() && !pulse.Reverted.Equal(c.reverted) {
		c.wakeSweep.Send() // no poll finds a task that has gone back
	}
	c.reverted = pulse.Reverted
	// An engine that was away may be back with other settings.
	if resuming || time.Now().After(c.reviewAt) {
		c.reviewAt, err = c.review(ctx, resuming)
		if ofSetup(err) {
			c.refusedSince = refusedSince
		}
	}
	if err != nil || !pulse.Behind {
		return err
	}
	c.health.set(errCatchingUp)
	return c.restores.CatchUp(ctx)
}

// ofSetup reports whether a review has failed for something that will not pass by itself.
func ofSetup(err error) bool {
	return isAny(err, write.ErrNoStart, write.ErrNotAtOnce, write.ErrUnusable, errCannotUpdate, errNoVariables)
}

// pause is the time until the next check.
func (c *checker) pause(time.Duration) time.Duration {
	switch _, err := c.health.get(); {
	case err == nil:
		return healthInterval
	case !c.refusedSince.IsZero():
		return min(max(time.Since(c.refusedSince)/2, minSetupPause), maxSetupPause)
	}
	return time.Second
}
