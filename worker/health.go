package worker

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"teamsync/camunda"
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
	return cmp.Or(err, w.failures.Err())
}

// watchHealth keeps Ready current, and repairs what it can.
func (w *Worker) watchHealth(ctx context.Context) {
	var reviewAt time.Time
	var hidden bool
	for {
		_, was := w.health.get()
		err := w.checkBasics(ctx)
		// An engine that was away may be back with other settings.
		if err == nil && (was != nil || time.Now().After(reviewAt)) {
			reviewAt, err = w.review(ctx, was != nil)
		}
		if ctx.Err() != nil {
			return
		}
		w.health.set(err)

		if err != nil {
			if was == nil || was.Error() != err.Error() {
				w.log.WarnContext(ctx, "not ready, waiting", "reason", err)
			}
			hidden = hidden || errors.Is(err, errCannotRead) || errors.Is(err, camunda.ErrDenied)
			pause := time.Second
			if errors.Is(err, write.ErrNoStart) || errors.Is(err, errCannotUpdate) {
				pause = setupPause
			}
			wait.Sleep(ctx, pause)
			continue
		}
		if was != nil {
			w.log.InfoContext(ctx, "ready")
		}
		if hidden {
			// The polls in between succeeded, and saw nothing.
			w.wakeSweep.Send()
			hidden = false
		}
		wait.Sleep(ctx, 200*time.Millisecond) // however many loops ask for a check
		wait.For(ctx, healthInterval, w.health.recheck)
	}
}
