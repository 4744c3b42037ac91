package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"teamsync/internal/base/setup"
	"teamsync/internal/work/restore"
)

var (
	errCannotRead   = errors.New("the engine user may not read tasks: grant READ_TASK on all process definitions")
	errCannotUpdate = errors.New("the engine user may not write tasks: grant UPDATE_TASK on all process definitions")
	errNoVariables  = errors.New("the engine has enforceSpecificVariablePermission on, and hides the tasks' teams: grant READ_INSTANCE_VARIABLE on all process definitions")
	errCatchingUp   = errors.New("the database has been restored or replaced, and teamsync is finding out what has changed in the engine")
)

// checkBasics costs two calls when all is well. resuming says that the worker was not ready.
func (w *Worker) checkBasics(ctx context.Context, resuming bool) (restore.Pulse, error) {
	pulse, err := w.restores.Beat(ctx, resuming)
	if err == nil && !w.cfg.DryRun {
		err = w.deployer.Ensure(ctx)
	}
	if err != nil {
		return pulse, err
	}
	return pulse, w.checkReadRight(ctx)
}

// review checks what seldom changes, and returns when to do so again.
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
	if w.deployer.AwaitsGrant() {
		next = time.Now().Add(grantsInterval)
	}
	if err == nil && resuming {
		err = w.store.Unpark(ctx)
	}
	return next, err
}

func (w *Worker) reviewForREST(ctx context.Context, resuming bool) error {
	if err := w.readDate(ctx); err != nil || !resuming && !w.deployer.AwaitsGrant() {
		return err
	}
	if err := w.checkUpdateRight(ctx); err != nil {
		return err
	}
	// This takes a deployment, so it is not done on a timer.
	found, err := w.deployer.Review(ctx)
	return cmp.Or(err, w.checkVariableRight(ctx, found))
}

// reviewForHelper also reads the clock, as every run of the write helper does.
func (w *Worker) reviewForHelper(ctx context.Context, resuming bool) (*setup.Setup, error) {
	found, err := w.deployer.Review(ctx)
	if err == nil {
		err = w.checkVariableRight(ctx, found)
	}
	if err != nil || !resuming {
		return found, err
	}
	if found != nil && found.ChecksCustomCode {
		if err := w.checkUpdateRight(ctx); err != nil {
			return found, fmt.Errorf("the engine has authorizationEnabledForCustomCode on, and %w", err)
		}
	}
	if reverted, err := w.restores.CheckEngine(ctx); err != nil {
		return found, err
	} else if reverted {
		w.wakeSweep.Send()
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

// checkVariableRight takes nil for a set-up that is not known.
func (w *Worker) checkVariableRight(ctx context.Context, found *setup.Setup) error {
	if found == nil || !found.ChecksVariables {
		return nil
	}
	can, err := w.engine.CanReadVariables(ctx)
	if err == nil && !can {
		return errNoVariables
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
