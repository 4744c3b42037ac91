package worker

import (
	"context"
	"errors"
	"time"

	"teamsync/internal/base/lists"
	"teamsync/internal/base/loop"
	"teamsync/internal/base/taskindex"
	"teamsync/internal/engine/closing"
	"teamsync/internal/work/escalation"
	"teamsync/internal/work/expiry"
	"teamsync/internal/work/history"
	"teamsync/internal/work/restore"
)

// leaderLoops are those that one replica is enough for.
func (w *Worker) leaderLoops() []loop.Loop {
	w.log.Info("leading: this replica polls and sweeps")
	vital := func(name string, interval time.Duration, run func(context.Context) error) loop.Loop {
		return loop.Loop{Name: name, Interval: interval, Pass: loop.Once(run), Vital: true}
	}
	census := new(taskindex.Census)
	escalator := &escalation.Escalator{Census: census, Engine: w.engine, Store: w.store, Sender: w.sender, Log: w.log, DryRun: w.cfg.DryRun, NoPriority: w.helper == nil}
	sweep, count := w.sweepLoops(census)
	past := history.Reader{Engine: w.engine, Store: w.store, Finder: w.finder, Clock: w.clock, DryRun: w.cfg.DryRun}
	interval := w.cfg.PollInterval
	loops := []loop.Loop{
		// The sweep comes at once, and covers all from before these polls.
		sweep, count,
		vital("poll for new tasks", interval, w.newTaskPoll()),
		vital("poll for late commits", lateInterval, w.givingWay(lateInterval, w.poll(lateOverlap, w.queueUncounted))),
		vital("poll for updated tasks", 4*interval, w.givingWay(4*interval, w.updatedTaskPoll())),
		vital("poll for finished tasks", 4*interval, w.finishedTaskPoll()),
		vital("poll waiting tasks", 2*interval, w.waitingTaskPoll()),
		vital("wake tasks", interval, w.store.QueueWoken),
		vital("share out tasks", 2*interval, w.chooser.ShareWaiting),
		{Name: "cover for absent people", Pause: loop.Resting(2*interval, 10), Pass: loop.Once(w.coverPoll()), Vital: true},
		{Name: "poll for suspended tasks", Pause: loop.Resting(4*interval, 10), Pass: loop.Once(w.suspendedTaskPoll)},
		{Name: "count finished tasks", Interval: 4 * interval, Pass: loop.Once(past.Pass)},
		{Name: "poll tasks without a case", Interval: 4 * interval, Pass: loop.Once(w.caselessPoll)},
		{Name: "close cases", Interval: closing.Interval, Pass: loop.Once(closing.New(w.engine, w.store).Turn)},
		{Name: "escalate tasks", Interval: time.Second, Pass: escalator.Pass},
		{Name: "prune", Interval: time.Hour, Pass: loop.Once(w.prune)},
	}
	if !w.cfg.DryRun {
		loops = append(loops, expiry.Loops(expiry.Config{Store: w.store, Log: w.log, Census: census, Cases: w.cfg.KeepClosedCases, Audit: w.cfg.KeepAudit})...)
	}
	return lists.Map(loops, func(l loop.Loop) loop.Loop { return w.whenReady(l) })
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
	return errors.Join(w.store.PruneShares(ctx, before), escalation.Prune(ctx, w.store), restore.Prune(ctx, w.store, before))
}
