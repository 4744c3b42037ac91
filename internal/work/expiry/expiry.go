// Package expiry deletes closed cases and the audit trail once they are older than the operator
// wants them kept. Unless asked to, it deletes nothing.
package expiry

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"teamsync/internal/base/audit"
	"teamsync/internal/base/loop"
	"teamsync/internal/base/taskindex"
	"teamsync/internal/base/wait"
	"teamsync/store"
)

// Config needs all of its fields.
type Config struct {
	Store  *store.Store
	Log    *slog.Logger
	Census *taskindex.Census
	// Cases and Audit are how long those are kept. Zero is for ever.
	Cases, Audit time.Duration
}

const (
	perPass = 50_000
	// perTransaction is small, since no task can be indexed while cases are forgotten.
	perTransaction = 200
)

// Loops are for the leader.
func Loops(cfg Config) (loops []loop.Loop) {
	if cfg.Cases > 0 {
		loops = append(loops, loop.Loop{Name: "forget closed cases", Interval: interval(cfg.Cases), Pass: cfg.forgetCases})
	}
	if cfg.Audit > 0 {
		loops = append(loops, loop.Loop{Name: "prune the audit trail", Interval: interval(cfg.Audit), Pass: cfg.pruneAudit})
	}
	return loops
}

func interval(keep time.Duration) time.Duration { return min(max(keep/10, time.Second), time.Hour) }

func (cfg Config) forgetCases(ctx context.Context) (again bool, err error) {
	if complete, err := cfg.Census.Complete(ctx, cfg.Store.DB()); !complete {
		wait.Sleep(ctx, time.Second)
		return true, err
	}
	before := time.Now().Add(-cfg.Cases)
	due, err := dueCases(ctx, cfg.Store, before, perPass)
	if err != nil {
		return false, err
	}
	var forgotten int
	defer func() {
		if forgotten > 0 {
			cfg.Log.InfoContext(ctx, "forgot closed cases", "cases", forgotten)
		}
	}()
	for refs := range slices.Chunk(due, perTransaction) {
		start := time.Now()
		n, err := forget(ctx, cfg.Store, before, refs)
		if err != nil {
			return false, err
		}
		forgotten += n
		wait.Sleep(ctx, 3*time.Since(start)) // new tasks get most of the time
	}
	return len(due) == perPass && forgotten > 0, nil
}

func (cfg Config) pruneAudit(ctx context.Context) (again bool, err error) {
	pruned, err := audit.Prune(ctx, cfg.Store.DB(), time.Now().Add(-cfg.Audit), perPass)
	if pruned > 0 {
		cfg.Log.InfoContext(ctx, "pruned the audit trail", "edits", pruned)
	}
	return pruned == perPass, err
}
