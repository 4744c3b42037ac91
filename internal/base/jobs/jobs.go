// Package jobs runs River for outgoing webhooks and mail. Another application may keep
// its jobs in the same tables. So each kind of job is worked and tended by itself, and
// we migrate only tables that we made.
package jobs

import (
	"context"
	"database/sql"
	"log/slog"
	"sync"
	"time"

	"teamsync/internal/base/loop"
	"teamsync/internal/base/wait"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
)

// MaxAttempts spans almost three days, as River pauses n⁴ seconds after the nth.
const MaxAttempts = 17

// Config says how one kind of job is worked.
type Config struct {
	Queues []string
	// Parallel is how many jobs of each queue run at once.
	Parallel int
	// Timeout is for one attempt. After a minute its replica is taken for dead, unless it calls StillWorking.
	Timeout time.Duration
	// Loops gets the queue's own troubles.
	Loops loop.Runner
}

// Work works off the jobs of one kind until ctx ends, then lets the attempts in flight
// finish. Replicas share the work.
func Work[T river.JobArgs](ctx context.Context, db *sql.DB, worker river.Worker[T], cfg Config) error {
	workers := river.NewWorkers()
	river.AddWorker(workers, worker)
	queues := make(map[string]river.QueueConfig)
	for _, name := range cfg.Queues {
		queues[name] = river.QueueConfig{MaxWorkers: cfg.Parallel}
	}

	client, err := river.NewClient(riverdatabasesql.New(db), &river.Config{
		Workers: workers, Queues: queues, Logger: slog.New(warningsOnly{cfg.Loops.Log.Handler()}),
		// With lib/pq River cannot listen, so this is also the delay of a job.
		PollOnly: true, FetchPollInterval: time.Second,
		FetchCooldown:   5 * time.Millisecond,
		JobTimeout:      cfg.Timeout,
		SoftStopTimeout: min(cfg.Timeout, 40*time.Second),
		// The jobs of other applications are left alone: see below.
		FetchOnlyKnownKinds: true, LeaderElectionDisabled: true,
	})
	if err == nil {
		err = client.Start(ctx)
	}
	if err != nil && ctx.Err() == nil {
		return err
	}
	if err == nil {
		// This stands in for River's leader. That one would tend the jobs of other
		// applications by our settings, and keep theirs from leading.
		var args T
		tend := func(ctx context.Context) error { return doChores(ctx, db, args.Kind()) }
		cfg.Loops.Run(ctx, loop.Loop{Name: "tend the jobs " + args.Kind(), Interval: 2 * time.Second, Pass: loop.Once(tend)})
		<-client.Stopped()
	}
	return nil
}

// StillWorking keeps a long attempt from being made a second time, until the returned function is called.
func StillWorking(ctx context.Context, db *sql.DB, jobID int64) (done func()) {
	ctx, cancel := context.WithCancel(ctx)
	var renewing sync.WaitGroup
	renewing.Go(func() {
		for wait.Sleep(ctx, 15*time.Second); ctx.Err() == nil; wait.Sleep(ctx, 15*time.Second) {
			_ = renew(ctx, db, jobID) // the next is soon enough
		}
	})
	return func() {
		cancel()
		renewing.Wait()
	}
}

// warningsOnly keeps River's running commentary out of the log.
type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}
