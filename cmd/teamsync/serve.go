package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/gin-gonic/gin"
	"golang.org/x/sync/errgroup"

	"teamsync/camunda"
	"teamsync/internal/base/database"
	"teamsync/internal/base/loop"
	"teamsync/internal/command/doctor"
	"teamsync/internal/web/metrics"
	"teamsync/internal/web/operations"
	"teamsync/internal/web/server"
	"teamsync/internal/web/signin"
	"teamsync/internal/work/access"
	"teamsync/internal/work/directory"
	"teamsync/internal/work/mirror"
	"teamsync/store"
	"teamsync/webhooks"
	"teamsync/worker"
)

type serveCmd struct {
	configFlags
	listenFlags
	DryRun bool `help:"Log what would be written, and change nothing in the engine."`

	Writes               worker.Writes `default:"guarded" enum:"guarded,rest" help:"guarded, or rest where the write helper may not be deployed. rest can overwrite a manual assignment."`
	PollInterval         time.Duration `default:"500ms" help:"How often to look for tasks that have no listener."`
	SweepInterval        time.Duration `default:"10m"   help:"How often to compare every open task with the engine. A long sweep comes less often."`
	Retention            time.Duration `default:"720h"  help:"How long changes, decisions and webhook ids are kept."`
	KeepClosedCases      time.Duration `placeholder:"DURATION" help:"How long a closed case without open tasks is kept, such as 8760h (default: for ever)."`
	KeepAudit            time.Duration `placeholder:"DURATION" help:"How long the audit trail and teams' histories are kept (default: for ever)."`
	AlwaysReadCandidates bool          `help:"Ask the engine for every new task's candidates. Needed if an engine plugin adds some."`

	listenerFlags
	engineFlags
	databaseFlags

	DatabaseConnections int `group:"Database" default:"15" help:"The most that this replica opens, for all purposes together. At least 5."`

	webhookFlags

	WebhookRate int `group:"Webhooks" default:"20000" help:"Most requests a second."`

	apiFlags
	directoryFlags
	consoleFlags
	integrationFlags
	mailFlags
	metricsFlags
	logFlags
}

func (*serveCmd) Help() string {
	return `Every flag is also an environment variable: --webhook-secret is TEAMSYNC_WEBHOOK_SECRET.

Example:

	teamsync serve --engine http://localhost:8080/engine-rest --config examples/permit/config`
}

// service is what the parts of serve are wired to.
type service struct {
	cmd     *serveCmd
	log     *slog.Logger
	metrics *metrics.Metrics
	store   *store.Store
	engine  *camunda.Client
	router  *gin.Engine
	// keycloak is nil if the directory is the engine's.
	keycloak *directory.Keycloak

	// wire makes these, in this order.
	rules  *access.Rules
	signIn *signin.SignIn
	worker *worker.Worker
	mirror *mirror.Mirror

	// loops and servers run beside the HTTP server until their context ends.
	loops   []loop.Loop
	servers []func(context.Context) error
}

func (c *serveCmd) Run(ctx context.Context) error {
	log := c.logger()
	slog.SetDefault(log)

	// All that can be wrong in the settings shows before a database is started.
	if c.DatabaseConnections < database.FewestConnections {
		return fmt.Errorf("--database-connections must be at least %d", database.FewestConnections)
	}
	if c.KeepClosedCases < 0 || c.KeepAudit < 0 {
		return errors.New("--keep-closed-cases and --keep-audit cannot be negative")
	}
	seed, err := c.readSeed(ctx, log)
	if err != nil {
		return err
	}
	engineConfig, err := c.config()
	if err != nil {
		return err
	}
	counts := metrics.New(version)
	engineConfig.OnCall = counts.OnCall
	engine, err := camunda.New(engineConfig)
	if err != nil {
		return err
	}
	keycloak, err := c.keycloak(c.oidc())
	if err != nil {
		return err
	}
	listener, err := c.listen(ctx, log)
	if err != nil {
		return err
	}
	front := server.NewFront(log)
	group, ctx := errgroup.WithContext(ctx)
	drained := make(chan struct{})
	group.Go(func() error {
		defer close(drained)
		return server.Serve(ctx, listener, front)
	})
	group.Go(func() error {
		return c.withConnections(ctx, c.DatabaseConnections, func(db *store.Store) error {
			s := &service{cmd: c, log: log, metrics: counts, store: db, engine: engine, keycloak: keycloak, router: server.NewRouter(log)}
			if err := s.wire(ctx, seed); err != nil {
				return err
			}
			front.Open(server.Behind(c.TrustedProxies, s.router))
			log.InfoContext(ctx, "serving", "url", c.url(listener), "version", version, "dry_run", c.DryRun)
			if err := s.run(ctx); err != nil {
				return err
			}
			<-drained // the last requests need the database
			log.InfoContext(ctx, "stopped")
			return nil
		})
	})
	err = group.Wait()
	if errors.Is(err, context.Canceled) {
		return nil // stopped while starting
	}
	return err
}

func (s *service) wire(ctx context.Context, seed store.Seed) error {
	c := s.cmd
	applied, err := s.applySeed(ctx, seed)
	if err != nil {
		return err
	}
	s.log.InfoContext(ctx, "read configuration", "teams", len(seed.Teams), "case_definitions", len(seed.CaseDefinitions), "new_or_changed", applied)

	if err := s.wireAccess(ctx); err != nil {
		return err
	}
	s.worker, err = worker.New(worker.Config{
		Engine: s.engine, Store: s.store, Log: s.log, Hooks: s.metrics.Hooks(),
		Assignable:  operations.Assignable(s.rules, s.store, s.signIn.Directory),
		MayTakeCase: operations.MayTakeCase(s.rules, s.store, s.signIn.Directory),
		Uncovered:   operations.Uncovered(s.rules, s.store, s.engine),
		EngineUser:  c.EngineUser, Writes: c.Writes, DryRun: c.DryRun, AlwaysReadCandidates: c.AlwaysReadCandidates,
		AlwaysDeployListener: c.AlwaysDeployListener,
		// The other half stays free for new tasks, polls and people.
		Lanes:        max(c.EngineConcurrency/2, 1),
		PollInterval: c.PollInterval, SweepInterval: c.SweepInterval, Retention: c.Retention, KeepClosedCases: c.KeepClosedCases, KeepAudit: c.KeepAudit,
	})
	if err != nil {
		return err
	}
	if c.Writes == worker.WritesREST {
		s.log.WarnContext(ctx, "with --writes rest, a manual assignment in the moment between a read and a write is lost")
	}

	server.MountHealth(s.router, s.store, s.worker)
	if err := s.mountMetrics(ctx); err != nil {
		return err
	}
	if err := s.mountWebhooks(ctx); err != nil {
		return err
	}
	if err := s.wireIntegrations(ctx); err != nil {
		return err
	}
	s.loops = append(s.loops, directory.Loop(directory.Config{
		Store: s.store, Log: s.log, Engine: s.engine, EngineUser: c.EngineUser, Keycloak: s.keycloak, DryRun: c.DryRun,
	}))
	return s.wireOperations(ctx)
}

func (s *service) mountWebhooks(ctx context.Context) error {
	secrets, token, err := s.cmd.credentials()
	if err != nil {
		return err
	}
	for _, found := range doctor.WebhookSecrets(secrets, token) {
		s.log.WarnContext(ctx, "a webhook credential is not safe", "problem", found.Message, "fix", found.Fix)
	}
	if len(secrets) == 0 {
		made, err := s.store.EnsureSecret(ctx, madeSecret, newWebhookSecret())
		if err != nil {
			return err
		}
		secrets = []string{made}
		s.log.InfoContext(ctx, "no --webhook-secret was given, so one was made: print it with 'teamsync secret' and the same --database or --data-dir")
	}
	return webhooks.Mount(s.router, webhooks.Config{Store: s.store, Secrets: secrets, Token: token, Rate: s.cmd.WebhookRate})
}

// run does the work in the background until ctx ends.
func (s *service) run(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { s.worker.Run(ctx); return nil })
	group.Go(func() error { s.store.Loops(s.log).Run(ctx, s.loops...); return nil })
	for _, serve := range s.servers {
		group.Go(func() error { return serve(ctx) })
	}
	return group.Wait()
}
