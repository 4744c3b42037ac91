package main

import (
	"context"
	"errors"
	"os"
	"slices"

	"teamsync/camunda"
	"teamsync/internal/base/postgres"
	"teamsync/internal/command/doctor"
	"teamsync/store"
	"teamsync/worker"
)

type doctorCmd struct {
	Writes worker.Writes `default:"guarded" enum:"guarded,rest" help:"How the service writes: guarded or rest."`
	Probe  bool          `env:"-" help:"Also send a throw-away case and task through the running service, and remove them."`
	Strict bool          `help:"Fail on warnings too."`
	All    bool          `env:"-" help:"Print every finding, in place of a count and a few examples."`
	JSON   bool          `help:"Print every finding as JSON."`

	OIDCIssuer string `group:"Sign-in" name:"oidc-issuer" placeholder:"URL" help:"The service's identity provider, if any. Roles then come from there."`

	adminFlags
	configFlags
	listenerFlags
	engineFlags
	databaseFlags
	webhookFlags
	grantFlags
}

func (doctorCmd) Help() string {
	return `Give it the flags or TEAMSYNC_* variables that the service runs with. It changes nothing,
but runs the write helper once with nothing to write.
The exit code is 1 if it finds an error, and otherwise 0.

Example:

	teamsync doctor --engine http://localhost:8080/engine-rest`
}

func (c doctorCmd) Run(ctx context.Context) error {
	client, err := c.client()
	if err != nil {
		return err
	}
	report, err := c.checkDatabase(ctx, client)
	if err != nil {
		return err
	}
	secrets, token, err := c.credentials()
	if err != nil {
		return err
	}
	report = append(report, doctor.WebhookSecrets(secrets, token)...)
	engine := doctor.Engine{
		Client: client, User: c.EngineUser, Writes: c.Writes, AlwaysListener: c.AlwaysDeployListener, AdminGroups: c.AdminGroup, OIDC: c.OIDCIssuer != "",
	}
	report = append(report, engine.Check(ctx)...)
	if c.Probe {
		report = append(report, c.probe(ctx, engine, report)...)
	}

	if c.All || c.JSON {
		report = report.All()
	}
	write := report.WriteText
	if c.JSON {
		write = report.WriteJSON
	}
	return errors.Join(write(os.Stdout), report.Verdict(c.Strict))
}

// checkDatabase does not use withStore, which would make and migrate one.
func (c doctorCmd) checkDatabase(ctx context.Context, engine *camunda.Client) (doctor.Report, error) {
	rules, err := c.readRules()
	if err != nil {
		return nil, err
	}
	check := func(url string) doctor.Report {
		cfg := store.Config{URL: url}
		return slices.Concat(doctor.Database(ctx, cfg), doctor.Restores(ctx, cfg, engine), doctor.Content(ctx, rules, cfg), doctor.Directory(ctx, cfg),
			doctor.People(ctx, cfg, engine, c.GrantTeams))
	}
	url, err := secret("database", c.Database, c.DatabaseFile)
	switch {
	case err != nil:
		return nil, err
	case url != "":
		return check(url), nil
	case !c.exists():
		return doctor.NoDatabase(c.DataDir), nil
	}
	embedded, err := postgres.Open(ctx, postgres.Config{Dir: c.DataDir})
	if err != nil {
		return doctor.UnreachableDatabase(err), nil
	}
	report := check(embedded.URL())
	return report, embedded.Close()
}

// probe needs a service that runs, which also means a database that opening leaves as it is.
func (c doctorCmd) probe(ctx context.Context, engine doctor.Engine, sofar doctor.Report) (report doctor.Report) {
	if !sofar.Serving() {
		return doctor.NotProbed()
	}
	err := c.withExistingStore(ctx, func(db *store.Store) error {
		report = engine.Probe(ctx, db)
		return nil
	})
	if err != nil {
		report = append(report, doctor.UnreachableDatabase(err)...)
	}
	return report
}
