// Package worker keeps the engine's open tasks in step with their cases.
//
// The listener, the poll, the sweep and case changes all only put tasks in the
// store's queue. From there one path takes over: read what is, decide, write
// what differs, record.
package worker

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/base/database"
	"teamsync/internal/base/loop"
	"teamsync/internal/base/wait"
	"teamsync/internal/engine/clock"
	"teamsync/internal/engine/deploy"
	"teamsync/internal/engine/lineage"
	"teamsync/internal/engine/models"
	"teamsync/internal/engine/topics"
	"teamsync/internal/engine/write"
	"teamsync/internal/work/restore"
	"teamsync/internal/work/sharing"
	"teamsync/store"
)

// Writes is a way of writing to tasks.
type Writes string

const (
	// WritesGuarded compares and writes in one engine transaction, through the
	// write helper.
	WritesGuarded Writes = "guarded"
	// WritesREST needs no write helper, but can overwrite a manual assignment
	// that lands between its last read and its write.
	WritesREST Writes = "rest"
)

// Config configures a Worker. Only Engine and Store are required.
type Config struct {
	Engine *camunda.Client
	Store  *store.Store
	Log    *slog.Logger

	// EngineUser is who the engine takes us for. The write helper serves nobody else.
	EngineUser string
	// Writes is WritesGuarded by default.
	Writes Writes
	// DryRun logs writes and leaves them for a real run. It changes nothing in
	// the engine.
	DryRun bool
	// AlwaysReadCandidates asks the engine for every new task's candidates, even
	// where the model spells them out. Set it if a plugin adds candidates.
	AlwaysReadCandidates bool

	// AlwaysDeployListener deploys the listener's helper even where that is not known to
	// be harmless.
	AlwaysDeployListener bool
	// Lanes is how many batches are worked on at once, besides one that is kept
	// free for new tasks. The default is 4.
	Lanes int
	// PollInterval is the longest that a task without the listener goes
	// unnoticed. The default is 500 ms.
	PollInterval time.Duration
	// SweepInterval is the time between full comparisons with the engine, which
	// read every open task. It grows if they take over a twelfth of it. The default is 10 minutes.
	SweepInterval time.Duration
	// Retention is how long changes, decisions and delivery ids are kept, and
	// so how late an event may be. The default is 30 days.
	Retention time.Duration
	// KeepClosedCases and KeepAudit are how long those are kept. The default is for ever.
	KeepClosedCases, KeepAudit time.Duration

	// Assignable, if set, is asked before anybody is given a task.
	Assignable Screen
	// MayTakeCase, if set, is asked before a claim gives somebody a case.
	MayTakeCase func(ctx context.Context, ref assignment.CaseRef, username string) (bool, error)
	// Uncovered, if set, is asked before an absence that somebody else entered covers tasks.
	// It returns for each "" or a sentence on why the absence does not reach it.
	Uncovered func(ctx context.Context, absenceID int64, tasks []store.Task) (reasons []string, err error)
	Hooks     Hooks
}

// Hooks report what the worker does. Any may be nil, and none may block.
type Hooks struct {
	// Decided hears of each decision once it is recorded.
	Decided func(store.Decision)
	// Conflict hears of each write that a concurrent change prevented.
	Conflict func()
	// Polled hears of each poll that succeeded.
	Polled func()
}

// Worker is one replica. Any number can share a database and an engine.
type Worker struct {
	cfg    Config
	id     string
	engine *camunda.Client
	store  *store.Store
	log    *slog.Logger

	sender write.Sender
	// helper is nil unless writes are guarded.
	helper   *write.Guarded
	deployer *deploy.Deployer
	restores *restore.Watch
	models   *models.Cache
	finder   *lineage.Finder
	chooser  *sharing.Chooser
	clock    *clock.Clock
	health   *health
	loops    loop.Runner

	wakeChanges, wakeExpress, wakeLanes, wakeSweep wait.Signal
	// expressIdle is sent whenever the lane for new tasks finds none.
	expressIdle wait.Signal
}

// New checks cfg and returns a worker, which does nothing until it is Run.
func New(cfg Config) (*Worker, error) {
	cfg.Log = cmp.Or(cfg.Log, slog.Default())
	cfg.Writes = cmp.Or(cfg.Writes, WritesGuarded)
	cfg.Lanes = cmp.Or(cfg.Lanes, 4)
	cfg.PollInterval = cmp.Or(cfg.PollInterval, 500*time.Millisecond)
	cfg.SweepInterval = cmp.Or(cfg.SweepInterval, 10*time.Minute)
	cfg.Retention = cmp.Or(cfg.Retention, 30*24*time.Hour)
	switch {
	case cfg.Engine == nil || cfg.Store == nil:
		return nil, errors.New("the worker needs an engine and a store")
	case cfg.Writes != WritesGuarded && cfg.Writes != WritesREST:
		return nil, fmt.Errorf("writes must be %q or %q, not %q", WritesGuarded, WritesREST, cfg.Writes)
	case cfg.Lanes < 0 || cfg.PollInterval < 0 || cfg.SweepInterval < 0 || cfg.Retention < 0:
		return nil, errors.New("lanes, intervals and retention cannot be negative")
	}

	w := &Worker{
		cfg: cfg, id: "teamsync-" + rand.Text()[:8], engine: cfg.Engine, store: cfg.Store, log: cfg.Log,
		models: models.NewCache(cfg.Engine, cfg.Log), clock: &clock.Clock{}, health: newHealth(), loops: cfg.Store.Loops(cfg.Log),
		wakeChanges: wait.NewSignal(), wakeExpress: wait.NewSignal(), wakeLanes: wait.NewSignal(), wakeSweep: wait.NewSignal(),
		expressIdle: wait.NewSignal(),
	}
	w.finder = &lineage.Finder{Engine: w.engine, Store: w.store, Models: w.models, Opened: w.wakeChanges.Send}
	w.chooser = &sharing.Chooser{Engine: w.engine, Store: w.store, Finder: w.finder, Clock: w.clock, Assignable: cfg.Assignable.forTasks(), Uncovered: cfg.Uncovered}
	w.sender = write.Sender{Writer: write.REST{Engine: w.engine}, Clock: w.clock, Models: w.models}
	if cfg.Writes == WritesGuarded {
		w.helper = write.NewGuarded(w.engine, w.clock, cfg.EngineUser)
		w.sender.Writer = w.helper
	}
	w.restores = &restore.Watch{Engine: w.engine, Store: w.store, Log: w.log, Helper: w.helper}
	w.deployer = deploy.New(deploy.Config{
		Engine: w.engine, Log: w.log, Writer: w.helper, EngineUser: cfg.EngineUser, AlwaysListener: cfg.AlwaysDeployListener,
	})
	return w, nil
}

// Run works until ctx ends, finishes the batches in hand, and returns. It
// outlasts any failure of the engine or the database.
func (w *Worker) Run(ctx context.Context) {
	leader := w.loops.Leader("lead", database.LeaderLock, w.leaderLoops)
	leader.Vital = true
	loops := []loop.Loop{
		w.watchHealth(), w.restores.Loop(), w.whenReady(leader),
		{Name: "exchange failures", Interval: time.Second, Pass: loop.Once(w.loops.Monitor.Exchange)},
		{Name: "dispatch changes", Interval: time.Second, Pass: w.dispatch, Wake: w.wakeChanges, Vital: true},
		w.whenReady(loop.Loop{Name: "sync new tasks", Interval: laneIdle, Pass: w.expressLane, Wake: w.wakeExpress, Vital: true, Idles: true}),
	}
	for range w.cfg.Lanes {
		loops = append(loops, w.whenReady(loop.Loop{Name: "sync tasks", Interval: laneIdle, Pass: w.lane(store.PrioritySweep), Wake: w.wakeLanes, Vital: true, Idles: true}))
	}
	taken := newPile()
	if !w.cfg.DryRun {
		// Some engines let a worker id have only one long poll at a time.
		server := &topics.Server{Engine: w.engine, Store: w.store, Finder: w.finder, Log: w.log, WorkerID: w.id + "-topics"}
		loops = append(loops,
			// While the database fails, so do these tasks, and Cockpit shows why their processes wait.
			w.whenReady(longPolls("serve topics", server.Serve), restore.ErrNoBeat),
			w.evenIfUnready(longPolls("take announced tasks", w.takeAnnounced(taken))))
	}

	var beside sync.WaitGroup
	defer beside.Wait()
	defer close(taken.announcements)
	beside.Go(func() { w.completeAll(ctx, taken) })
	beside.Go(func() {
		_ = w.store.Listen(ctx, store.Wakers{Changes: w.wakeChanges.Send, NewTasks: w.wakeExpress.Send, Queue: w.wakeLanes.Send}) // always nil
	})
	w.loops.Run(ctx, loops...)
	w.restores.Close(ctx)
}

func (w *Worker) dispatch(ctx context.Context) (bool, error) {
	more, err := w.store.DispatchChanges(ctx)
	if err == nil {
		// Under a stream of changes, a short pause lets the next pass take many at once.
		wait.Sleep(ctx, 10*time.Millisecond)
	}
	return more, err
}
