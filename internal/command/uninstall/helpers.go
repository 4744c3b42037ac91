package uninstall

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/wait"
	"teamsync/internal/engine/deploy"
)

// deployment is the helpers that were deployed together.
type deployment struct {
	id      string
	helpers []camunda.Definition
	// shared is set if it holds anything else.
	shared bool
}

// removeHelpers removes every version of both.
func (c Config) removeHelpers(ctx context.Context) error {
	helpers, err := c.findHelpers(ctx)
	if err != nil {
		return err
	}
	if len(helpers) == 0 {
		fmt.Fprintln(c.Out, "The engine has no helpers: nothing to remove.")
		return nil
	}
	if !c.DryRun && slices.ContainsFunc(helpers, func(d camunda.Definition) bool { return d.Key == bpmn.TaskCreatedKey }) {
		helpers, err = c.retire(ctx)
		if err != nil {
			return err
		}
	}
	deployments, err := c.group(ctx, helpers)
	if err != nil {
		return err
	}
	if c.DryRun {
		for _, d := range deployments {
			c.tell("Would remove", d)
		}
		return nil
	}
	for _, d := range deployments {
		if err := c.remove(ctx, d); err != nil {
			return err
		}
		c.tell("Removed", d)
	}
	fmt.Fprintln(c.Out, "Hooked models keep running. A teamsync that is still running deploys the helpers again.")
	return nil
}

// grace lets transactions commit that found the helper just before it was retired.
const grace = 2 * time.Second

// retire deploys deploy.Retired, and returns the helpers with it.
func (c Config) retire(ctx context.Context) ([]camunda.Definition, error) {
	err := c.Engine.Deploy(ctx, camunda.Deployment{Name: bpmn.TaskCreatedKey, File: bpmn.TaskCreatedKey + ".bpmn", Model: deploy.Retired.XML})
	if err != nil {
		return nil, err
	}
	fmt.Fprintf(c.Out, "Deployed an empty last version of %s, so that listeners no longer start it.\n", bpmn.TaskCreatedKey)
	wait.Sleep(ctx, grace)
	return c.findHelpers(ctx)
}

// findHelpers returns the oldest first: removing the newest would bring the one before it back into use.
func (c Config) findHelpers(ctx context.Context) ([]camunda.Definition, error) {
	keys := []string{bpmn.TaskCreatedKey, bpmn.WriteKey}
	helpers, err := c.Engine.Definitions(ctx, camunda.DefinitionQuery{Keys: keys})
	if err != nil {
		return nil, err
	}
	for _, key := range keys {
		if slices.ContainsFunc(helpers, func(d camunda.Definition) bool { return d.Key == key }) {
			continue
		}
		if err := c.mustSee(ctx, camunda.ResourceProcessDefinition, key); err != nil {
			return nil, err
		}
	}
	slices.SortFunc(helpers, func(a, b camunda.Definition) int {
		return cmp.Or(cmp.Compare(a.Version, b.Version), cmp.Compare(a.Key, b.Key))
	})
	return helpers, nil
}

// mustSee is needed since the engine answers alike for what is gone and what it hides.
func (c Config) mustSee(ctx context.Context, resource camunda.Resource, id string) error {
	right := camunda.Right{Resource: resource, ID: id, Permission: "READ"}
	if has, err := c.Engine.Has(ctx, right); !has {
		return cmp.Or(err, fmt.Errorf("%w: the engine user lacks %s", camunda.ErrDenied, right))
	}
	return nil
}

func (c Config) group(ctx context.Context, helpers []camunda.Definition) ([]*deployment, error) {
	var deployments []*deployment
	byID := map[string]*deployment{}
	for _, helper := range helpers {
		d := byID[helper.DeploymentID]
		if d == nil {
			d = &deployment{id: helper.DeploymentID}
			byID[d.id], deployments = d, append(deployments, d)
		}
		d.helpers = append(d.helpers, helper)
	}
	for _, d := range deployments {
		only, err := c.Engine.HoldsOnly(ctx, d.id, d.helpers)
		if err != nil {
			return nil, err
		}
		d.shared = !only
	}
	return deployments, nil
}

// remove does not use the engine's cascade, which would delete every instance
// and all their history in one transaction, however many there are.
func (c Config) remove(ctx context.Context, d *deployment) error {
	for _, helper := range d.helpers {
		if err := c.cancelInstances(ctx, helper); err != nil {
			return err
		}
		if d.shared {
			if err := c.Engine.DeleteDefinition(ctx, helper.ID); err != nil {
				return err
			}
		}
	}
	if d.shared {
		return nil
	}
	return c.Engine.DeleteDeployment(ctx, d.id)
}

func (c Config) cancelInstances(ctx context.Context, helper camunda.Definition) error {
	for cancelled := 0; ; {
		instances, err := c.Engine.SomeInstances(ctx, helper.ID)
		if err != nil || len(instances) == 0 {
			return err
		}
		// The client limits how many of these run at once.
		calls, ctx := errgroup.WithContext(ctx)
		for _, instance := range instances {
			calls.Go(func() error { return c.Engine.DeleteInstance(ctx, instance.ID) })
		}
		if err := calls.Wait(); err != nil {
			return err
		}
		cancelled += len(instances)
		fmt.Fprintf(c.Out, "Cancelled %d waiting instances of %s version %d.\n", cancelled, helper.Key, helper.Version)
	}
}

func (c Config) tell(verb string, d *deployment) {
	how := "with its deployment"
	if d.shared {
		how = fmt.Sprintf("but not deployment %s, which holds more", d.id)
	}
	for _, helper := range d.helpers {
		fmt.Fprintf(c.Out, "%s %s version %d, %s.\n", verb, helper.Key, helper.Version, how)
	}
}
