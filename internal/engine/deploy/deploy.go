// Package deploy keeps teamsync's helper processes deployed in the engine.
package deploy

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"

	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/setup"
	"teamsync/internal/engine/write"
)

// Config says which helpers the engine is to have.
type Config struct {
	Engine *camunda.Client
	Log    *slog.Logger
	// Writer is told which write helper to use. Without one, that helper is not deployed.
	Writer     *write.Guarded
	EngineUser string
	// AlwaysListener deploys the listener's helper even if it is not known to be harmless.
	AlwaysListener bool
}

// Deployer is for one goroutine.
type Deployer struct {
	Config
	// writeHelper and listener are the helpers to keep. Until Review has decided on the
	// listener's, whatever the engine has stays.
	writeHelper, listener *bpmn.Helper
	// harm is the last one that was logged.
	harm setup.Harm
	// latest has, by key, the newest definition as of the last check.
	latest map[string]camunda.Definition
}

// New does not call the engine.
func New(cfg Config) *Deployer {
	d := &Deployer{Config: cfg, latest: map[string]camunda.Definition{}}
	if cfg.Writer != nil {
		d.writeHelper = new(bpmn.WriteHelper(cfg.EngineUser))
	}
	return d
}

// Ensure deploys each helper that is missing, or differs from ours at the start.
// It costs one call when all is well.
func (d *Deployer) Ensure(ctx context.Context) error {
	latest, err := d.lookUp(ctx)
	if err != nil {
		return err
	}
	for _, helper := range []*bpmn.Helper{d.listener, d.writeHelper} {
		if helper == nil || helper == Retired && latest[helper.Key].ID == "" {
			continue
		}
		now, before := latest[helper.Key], d.latest[helper.Key]
		// A newer version on top of ours is another replica's, in an upgrade.
		// Deploying over it would start a tug of war.
		if before.ID == "" || now.ID != before.ID && now.Version <= before.Version {
			now, err = d.deploy(ctx, *helper, now)
			if err != nil {
				return fmt.Errorf("helper %s: %w", helper.Key, err)
			}
			if helper.Key == bpmn.WriteKey {
				d.Writer.Use(now.ID)
			}
		}
		d.latest[helper.Key] = now

		// Somebody meant this, so it is not undone.
		if now.Suspended && helper.Key == bpmn.WriteKey {
			return fmt.Errorf("helper %s is suspended: nothing is written until it is activated", helper.Key)
		}
		if now.Suspended && !before.Suspended {
			d.Log.WarnContext(ctx, "helper is suspended: new tasks are found by the poll alone", "helper", helper.Key)
		}
	}
	return nil
}

func (d *Deployer) lookUp(ctx context.Context) (map[string]camunda.Definition, error) {
	definitions, err := d.Engine.Definitions(ctx, camunda.DefinitionQuery{
		Keys: []string{bpmn.TaskCreatedKey, bpmn.WriteKey}, LatestOnly: true, WithoutTenant: true,
	})
	latest := make(map[string]camunda.Definition)
	for _, definition := range definitions {
		latest[definition.Key] = definition
	}
	return latest, err
}

// deploy returns a definition with the helper's XML, adding one only if need be.
func (d *Deployer) deploy(ctx context.Context, helper bpmn.Helper, latest camunda.Definition) (camunda.Definition, error) {
	// The engine's duplicate filter keeps replicas that start together from adding
	// two. It also ignores a definition that was deleted from its deployment,
	// which takes force.
	for try := 0; ; try++ {
		if latest.ID != "" {
			model, err := d.Engine.Model(ctx, latest.ID)
			if err != nil || bytes.Equal(model, helper.XML) {
				return latest, err
			}
		} else if err := d.mustSeeDefinitions(ctx); err != nil {
			return latest, err
		}
		if try == 2 {
			return latest, errors.New("it was deployed, but the engine does not list it")
		}

		err := d.Engine.Deploy(ctx, camunda.Deployment{Name: helper.Key, File: helper.Key + ".bpmn", Model: helper.XML, Force: try > 0})
		if err != nil {
			return latest, err
		}
		d.Log.InfoContext(ctx, "deployed helper", "helper", helper.Key, "switched_off", bytes.Equal(helper.XML, Retired.XML))
		all, err := d.lookUp(ctx)
		if err != nil {
			return latest, err
		}
		latest = all[helper.Key]
	}
}

// mustSeeDefinitions keeps a helper that is only hidden from being deployed
// over and over.
func (d *Deployer) mustSeeDefinitions(ctx context.Context) error {
	right := camunda.Right{Resource: camunda.ResourceProcessDefinition, ID: "*", Permission: "READ"}
	has, err := d.Engine.Has(ctx, right)
	if err == nil && !has {
		return fmt.Errorf("%w: the engine user lacks %s", camunda.ErrDenied, right)
	}
	return err
}
