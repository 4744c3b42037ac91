package worker

import (
	"cmp"
	"context"
	"errors"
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
	// setupPause is between checks that fail until somebody changes the engine's set-up.
	setupPause = 10 * time.Second
)

// health is whether the engine can be worked with.
type health struct {
	// recheck asks for a check ahead of time.
	recheck wait.Signal

	mu  sync.Mutex
	err error
	// ready is closed while err is nil.
	ready chan struct{}
}

func newHealth() *health {
	return &health{recheck: wait.NewSignal(), err: errors.New("starting"), ready: make(chan struct{})}
}

func (h *health) get() (<-chan struct{}, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.ready, h.err
}

func (h *health) set(err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	switch {
	case err == nil && h.err != nil:
		close(h.ready)
	case err != nil && h.err == nil:
		h.ready = make(chan struct{})
	}
	h.err = err
}

func (h *health) await(ctx context.Context) error {
	ready, _ := h.get()
	select {
	case <-ready:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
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
	var reviewAt time.Time
	var hidden bool
	check := func(ctx context.Context) error {
		_, was := w.health.get()
		if was == nil {
			wait.Sleep(ctx, 200*time.Millisecond) // however many loops ask for a check
		}
		err := w.checkBasics(ctx)
		// An engine that was away may be back with other settings.
		if err == nil && (was != nil || time.Now().After(reviewAt)) {
			reviewAt, err = w.review(ctx, was != nil)
		}
		if ctx.Err() != nil {
			return err
		}
		w.health.set(err)
		if err == nil && was != nil {
			w.log.InfoContext(ctx, "ready")
		}
		if err == nil && hidden {
			w.wakeSweep.Send() // the polls in between succeeded, and saw nothing
		}
		hidden = err != nil && (hidden || errors.Is(err, errCannotRead) || errors.Is(err, camunda.ErrDenied))
		return err
	}
	return loop.Loop{Name: "work with the engine", Complaint: "not ready, waiting", Pass: loop.Once(check), Wake: w.health.recheck, Pause: w.health.pause}
}

// pause is the time until the next check.
func (h *health) pause(time.Duration) time.Duration {
	switch _, err := h.get(); {
	case err == nil:
		return healthInterval
	case errors.Is(err, write.ErrNoStart), errors.Is(err, errCannotUpdate):
		return setupPause
	}
	return time.Second
}
