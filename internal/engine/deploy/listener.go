package deploy

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"html"

	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/setup"
	"teamsync/internal/engine/write"
)

//go:embed retired.bpmn
var retiredXML []byte

// Retired is a version of the listener's helper that no message starts. It is the safe
// way to switch the listener off: a helper that vanished while a listener was looking it
// up would fail that user's transaction, and suspending takes a right that we lack.
var Retired = &bpmn.Helper{Key: bpmn.TaskCreatedKey, XML: retiredXML}

var active = new(bpmn.TaskCreatedHelper())

// Unknown is the harm of an engine whose set-up cannot be read.
var Unknown = setup.Harm{
	Cause: "teamsync cannot tell whether the listener's helper is harmless in this engine",
	Fix: "with --writes rest, grant the engine user CREATE on Process Instance * and CREATE_INSTANCE on Process Definition " + ProbeKey +
		"; or give --always-deploy-listener, if the engine has neither authorizationEnabledForCustomCode nor a TenantIdProvider",
}

// NoStart is the harm of an engine that cannot run the helpers, or nil for any other error.
func NoStart(err error) *setup.Harm {
	switch {
	case errors.Is(err, write.ErrNoStart):
		return &setup.Harm{Cause: err.Error(), Fix: "if the engine has a TenantIdProvider, " + setup.ProviderFix + ", or run with --writes rest"}
	case errors.Is(err, write.ErrNotAtOnce):
		return &setup.Harm{Cause: err.Error(), Fix: `have the plugin pass over process keys that start with "teamsync.", or run with --writes rest`}
	}
	return nil
}

// Unfetched is the harm of an engine that hides the announcements from us.
var Unfetched = setup.Harm{
	Cause: "the engine user may not complete the instances of the listener's helper, which would pile up",
	Fix:   "grant UPDATE_INSTANCE on Process Definition " + bpmn.TaskCreatedKey,
}

// AwaitsGrant reports whether the last Review switched the listener off for want of a right.
func (d *Deployer) AwaitsGrant() bool { return d.listener == Retired && d.harm == Unfetched }

// Review reads the engine's set-up, and deploys or retires the listener's helper to suit
// it. It returns nil for a set-up that it cannot read. Ensure must have succeeded.
func (d *Deployer) Review(ctx context.Context) (*setup.Setup, error) {
	fetches, err := d.Engine.CanFetch(ctx, bpmn.TaskCreatedKey)
	if err != nil {
		return nil, err
	}
	found, err := d.readSetup(ctx)
	harm := NoStart(err)
	noStart := harm != nil
	switch {
	case noStart:
	case err != nil:
		return nil, err
	case !fetches:
		harm = &Unfetched
	case found == nil:
		harm = &Unknown
	default:
		harm = found.Harm()
	}

	want := active
	if harm != nil && !d.AlwaysListener {
		want = Retired
		if harm == &Unknown {
			want = nil // one that is there has presumably done no harm so far
		}
		if *harm != d.harm {
			d.Log.WarnContext(ctx, "not deploying the listener's helper: the poll finds new tasks", "cause", harm.Cause, "fix", harm.Fix)
		}
		d.harm = *harm
	}
	if want != d.listener {
		d.listener = want
		delete(d.ours, bpmn.TaskCreatedKey)
		if err := d.Ensure(ctx); err != nil {
			return found, err
		}
	}
	if noStart && d.Writer != nil {
		return nil, fmt.Errorf("%w; %s", err, harm.Fix)
	}
	return found, nil
}

func (d *Deployer) readSetup(ctx context.Context) (*setup.Setup, error) {
	if d.Writer != nil {
		return d.Writer.Setup(ctx)
	}
	if missing, err := d.Engine.MissingRights(ctx, ProbeRights); err != nil || len(missing) > 0 || d.AlwaysListener {
		return nil, err
	}
	var found *setup.Setup
	listener := fmt.Sprintf(`<camunda:executionListener event="start" expression="${execution.setVariable('%s', %s)}" />`,
		setup.Variable, html.EscapeString(setup.Expression(bpmn.TaskCreatedKey)))
	err := WithProbe(ctx, d.Engine, `<startEvent id="start"><extensionElements>`+listener+`</extensionElements></startEvent>`,
		func(probe camunda.Definition) error {
			variables, err := d.Engine.Start(ctx, camunda.Start{DefinitionID: probe.ID})
			found = setup.Parse(variables[setup.Variable].Text())
			return write.StartError(err)
		})
	return found, err
}
