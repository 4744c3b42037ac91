package worker

import (
	"context"
	"sync"
	"time"

	"teamsync/internal/work/escalation"
)

// escalate takes the teams' escalation steps for as long as this replica leads.
func (w *Worker) escalate(ctx context.Context) {
	e := &escalation.Escalator{
		Engine: w.engine, Store: w.store, Writer: w.writer, Log: w.log, HearsWrites: w.hearsWrites,
		DryRun: w.cfg.DryRun, NoPriority: w.helper == nil,
	}
	var wg sync.WaitGroup
	defer wg.Wait()
	wg.Go(func() {
		w.repeat(ctx, loop{name: "prune escalations", interval: time.Hour, spare: true}, once(e.Prune))
	})
	w.whenReady(ctx, loop{name: "escalate tasks", interval: time.Second, spare: true}, e.Pass)
}
