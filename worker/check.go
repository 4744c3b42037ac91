package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"teamsync/internal/base/setup"
)

var (
	errCannotRead   = errors.New("the engine user may not read tasks: grant READ_TASK on all process definitions")
	errCannotUpdate = errors.New("the engine user may not write tasks: grant UPDATE_TASK on all process definitions")
)

// checkBasics costs two calls when all is well.
func (w *Worker) checkBasics(ctx context.Context) error {
	if !w.cfg.DryRun {
		if err := w.deployer.Ensure(ctx); err != nil {
			return err
		}
	}
	return w.checkReadRight(ctx)
}

// review checks what seldom changes, and returns when to do so again. resuming says
// that the worker was not ready.
func (w *Worker) review(ctx context.Context, resuming bool) (next time.Time, err error) {
	next = time.Now().Add(reviewInterval)
	if err := w.engine.CheckDates(ctx); err != nil {
		return next, err
	}
	if w.cfg.DryRun {
		return next, w.readDate(ctx)
	}
	if w.helper == nil {
		err = w.reviewForREST(ctx, resuming)
	} else {
		var found *setup.Setup
		next = time.Now().Add(helperInterval)
		found, err = w.reviewForHelper(ctx, resuming)
		if found != nil && found.ChecksCustomCode {
			next = time.Now().Add(grantsInterval)
		}
	}
	if err == nil && resuming {
		err = w.store.Unpark(ctx)
	}
	return next, err
}

func (w *Worker) reviewForREST(ctx context.Context, resuming bool) error {
	if err := w.readDate(ctx); err != nil || !resuming {
		return err
	}
	if err := w.checkUpdateRight(ctx); err != nil {
		return err
	}
	// This takes a deployment, so it is not done on a timer.
	_, err := w.deployer.Review(ctx)
	return err
}

// reviewForHelper also reads the clock, as every run of the write helper does.
func (w *Worker) reviewForHelper(ctx context.Context, resuming bool) (*setup.Setup, error) {
	found, err := w.deployer.Review(ctx)
	if err != nil || !resuming {
		return found, err
	}
	if found != nil && found.ChecksCustomCode {
		if err := w.checkUpdateRight(ctx); err != nil {
			return found, fmt.Errorf("the engine has authorizationEnabledForCustomCode on, and %w", err)
		}
	}
	// The first run after a deployment is slow, and so a poor reading of the clock.
	return found, cmp.Or(w.helper.Ping(ctx), w.helper.Ping(ctx))
}

func (w *Worker) checkReadRight(ctx context.Context) error {
	can, err := w.engine.CanReadTasks(ctx)
	if err == nil && !can {
		return errCannotRead
	}
	return err
}

func (w *Worker) checkUpdateRight(ctx context.Context) error {
	can, err := w.engine.CanUpdateTasks(ctx)
	if err == nil && !can {
		return errCannotUpdate
	}
	return err
}

// readDate reads the clock without the write helper.
func (w *Worker) readDate(ctx context.Context) error {
	sent := time.Now()
	date, err := w.engine.Date(ctx)
	if err == nil {
		w.clock.Observe(date, sent, 2*time.Second)
	}
	return err
}
