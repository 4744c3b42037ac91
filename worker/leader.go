package worker

import (
	"context"
	"sync"
	"time"

	"teamsync/internal/engine/closing"
)

var leading = loop{name: "lead", interval: time.Second}

// standForLeader runs, if no other replica does, the loops that one is enough for.
func (w *Worker) standForLeader(ctx context.Context) (bool, error) {
	return false, w.store.Lead(ctx, func(ctx context.Context) {
		w.failures.Succeed(leading.name)
		w.log.InfoContext(ctx, "leading: this replica polls and sweeps")
		var wg sync.WaitGroup
		defer wg.Wait()
		start := func(l loop, run func(context.Context) error) { wg.Go(func() { w.whenReady(ctx, l, once(run)) }) }
		interval := w.cfg.PollInterval
		// The sweep comes at once, and covers all from before these polls.
		start(loop{name: "sweep", interval: w.cfg.SweepInterval, wake: w.wakeSweep}, w.sweep)
		start(loop{name: "poll for new tasks", interval: interval}, w.newTaskPoll())
		start(loop{name: "poll for late commits", interval: lateInterval}, w.lateTaskPoll())
		start(loop{name: "poll for updated tasks", interval: 4 * interval}, w.updatedTaskPoll())
		start(loop{name: "poll for finished tasks", interval: 4 * interval}, w.finishedTaskPoll())
		start(loop{name: "poll waiting tasks", interval: 2 * interval}, w.waitingTaskPoll())
		start(loop{name: "poll tasks without a case", interval: 4 * interval, spare: true}, w.caselessPoll)
		start(loop{name: "wake tasks", interval: interval}, w.store.QueueWoken)
		start(loop{name: "share out tasks", interval: 2 * interval}, w.chooser.ShareWaiting)
		start(loop{name: "close cases", interval: closing.Interval, spare: true}, closing.New(w.engine, w.store).Turn)
		start(loop{name: "prune", interval: time.Hour, spare: true}, w.prune)
		wg.Go(func() { w.escalate(ctx) })
	})
}

func (w *Worker) prune(ctx context.Context) error {
	before := time.Now().Add(-w.cfg.Retention)
	pruned, err := w.store.Prune(ctx, before)
	if pruned > 0 {
		w.log.InfoContext(ctx, "pruned old records", "rows", pruned)
	}
	if err != nil {
		return err
	}
	return w.store.PruneShares(ctx, before)
}
