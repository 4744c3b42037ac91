// Package deploy keeps teamsync's helper processes deployed in the engine.
package deploy

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"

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
	// ours has, by key, the definition that we deployed or found to be right.
	ours map[string]camunda.Definition
	// listenerSuspended is as of the last check.
	listenerSuspended bool
}

// New does not call the engine.
func New(cfg Config) *Deployer {
	d := &Deployer{Config: cfg, ours: map[string]camunda.Definition{}}
	if cfg.Writer != nil {
		d.writeHelper = new(bpmn.WriteHelper(cfg.EngineUser))
	}
	return d
}

// Ensure deploys each helper that is missing, or differs from ours at the start.
// It costs one call when all is well.
//
// It never deploys on top of a suspended version, since the new one would be active and
// somebody meant that. And a newer version on top of ours is another replica's, in an upgrade:
// deploying over that would start a tug of war.
func (d *Deployer) Ensure(ctx context.Context) error {
	all, err := d.lookUp(ctx)
	if err != nil {
		return err
	}
	if err := d.ensureListener(ctx, all[bpmn.TaskCreatedKey]); err != nil {
		return fmt.Errorf("helper %s: %w", bpmn.TaskCreatedKey, err)
	}
	return d.ensureWriter(ctx, all[bpmn.WriteKey])
}

// ensureListener goes by the latest version, which is the one that a message starts.
func (d *Deployer) ensureListener(ctx context.Context, deployed versions) error {
	latest, ours := deployed.latest(), d.ours[bpmn.TaskCreatedKey]
	if latest.Suspended && !d.listenerSuspended {
		d.Log.WarnContext(ctx, "helper is suspended: new tasks are found by the poll alone", "helper", bpmn.TaskCreatedKey)
	}
	d.listenerSuspended = latest.Suspended
	unwanted := d.listener == nil || d.listener == Retired && latest.ID == ""
	if unwanted || latest.Suspended || ours.ID != "" && (latest.ID == ours.ID || latest.Version > ours.Version) {
		return nil
	}
	return d.keep(ctx, *d.listener, latest)
}

// ensureWriter goes by our version, which is the one that we start.
func (d *Deployer) ensureWriter(ctx context.Context, deployed versions) error {
	if d.writeHelper == nil {
		return nil
	}
	ours, exists := deployed.find(d.ours[bpmn.WriteKey].ID)
	if ours.Suspended || deployed.latest().Suspended {
		d.Writer.Use("")
		return fmt.Errorf("helper %s is suspended: nothing is written until it is activated", bpmn.WriteKey)
	}
	if !exists {
		if err := d.keep(ctx, *d.writeHelper, deployed.latest()); err != nil {
			return fmt.Errorf("helper %s: %w", bpmn.WriteKey, err)
		}
	}
	d.Writer.Use(d.ours[bpmn.WriteKey].ID)
	return nil
}

// versions are the definitions of one helper, oldest first.
type versions []camunda.Definition

// latest is zero if there is none.
func (v versions) latest() camunda.Definition {
	if len(v) == 0 {
		return camunda.Definition{}
	}
	return v[len(v)-1]
}

func (v versions) find(id string) (camunda.Definition, bool) {
	i := slices.IndexFunc(v, func(definition camunda.Definition) bool { return definition.ID == id })
	return v[:i+1].latest(), i >= 0
}

func (d *Deployer) lookUp(ctx context.Context) (map[string]versions, error) {
	definitions, err := d.Engine.Definitions(ctx, camunda.DefinitionQuery{Keys: []string{bpmn.TaskCreatedKey, bpmn.WriteKey}, WithoutTenant: true})
	slices.SortFunc(definitions, func(a, b camunda.Definition) int { return a.Version - b.Version })
	byKey := make(map[string]versions)
	for _, definition := range definitions {
		byKey[definition.Key] = append(byKey[definition.Key], definition)
	}
	return byKey, err
}

func (d *Deployer) keep(ctx context.Context, helper bpmn.Helper, latest camunda.Definition) error {
	ours, err := d.deploy(ctx, helper, latest)
	if err == nil {
		d.ours[helper.Key] = ours
	}
	return err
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
		latest = all[helper.Key].latest()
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
