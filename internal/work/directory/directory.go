// Package directory has teams follow groups in the engine's identity service or in
// Keycloak, and has refused tasks catch up with their people. See docs/teams.md.
package directory

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"teamsync/camunda"
	"teamsync/internal/base/database"
	"teamsync/internal/base/wait"
	"teamsync/store"
)

const (
	// tick is how often the database is asked for news.
	tick = 2 * time.Second
	// readInterval leaves time for a slow reading within a minute.
	readInterval = 20 * time.Second
)

// Config says which directory to follow.
type Config struct {
	Store  *store.Store
	Log    *slog.Logger
	Engine *camunda.Client
	// Keycloak, if set, is the directory in place of the engine.
	Keycloak *Keycloak
	// DryRun leaves refused tasks as they are.
	DryRun bool
}

// Run follows the directory until ctx ends. One replica does the work, and the others
// stand by.
func Run(ctx context.Context, cfg Config) {
	for ; ctx.Err() == nil; wait.Sleep(ctx, tick) {
		// The worker reports a database that is away.
		_, _ = database.DirectoryLock.TryHold(ctx, cfg.Store.DB(), func(ctx context.Context) error {
			var loops sync.WaitGroup
			for _, l := range cfg.loops() {
				loops.Go(func() { l.run(ctx, cfg.Log) })
			}
			loops.Wait()
			return nil
		})
	}
}

// loop is work that is done again and again.
type loop struct {
	work string
	pass func(context.Context) error
	// The pause is the longer of minPause and rest times what the pass took.
	minPause time.Duration
	rest     int
}

func (cfg Config) loops() []loop {
	loops := []loop{{work: "keep the teams' members", pass: newMembers(cfg).pass, minPause: tick}}
	if cfg.Keycloak.FeedsUserList() {
		loops = append(loops, loop{work: readingUsers, pass: userList{cfg.Store, cfg.Keycloak}.pass, minPause: readInterval, rest: 4})
	}
	if !cfg.DryRun {
		loops = append(loops, loop{work: "look at refused tasks", pass: (&catchUp{db: cfg.Store}).pass, minPause: tick, rest: 10})
	}
	return loops
}

func (l loop) run(ctx context.Context, log *slog.Logger) {
	wait.Repeat(ctx, func(ctx context.Context) (time.Duration, error) {
		start := time.Now()
		if err := l.pass(ctx); err != nil {
			return l.minPause, err
		}
		return max(l.minPause, time.Duration(l.rest)*time.Since(start)), nil
	}, func(err error) {
		log.WarnContext(ctx, "following the directory failed, will retry", "work", l.work, "error", err)
	})
}
