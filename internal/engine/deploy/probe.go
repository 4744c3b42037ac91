package deploy

import (
	"context"
	"errors"
	"fmt"

	"teamsync/camunda"
)

// ProbeKey is the key of a process that is deployed for one run, and then removed.
const ProbeKey = "teamsync.probe"

// ProbeRights are those that starting it takes.
var ProbeRights = []camunda.Right{
	{Resource: camunda.ResourceProcessInstance, ID: "*", Permission: "CREATE"},
	{Resource: camunda.ResourceProcessDefinition, ID: ProbeKey, Permission: "CREATE_INSTANCE"},
}

const probeModel = `<?xml version="1.0" encoding="UTF-8"?>
<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" xmlns:camunda="http://camunda.org/schema/1.0/bpmn" targetNamespace="urn:teamsync">
  <process id="` + ProbeKey + `" name="teamsync: probe" isExecutable="true" camunda:historyTimeToLive="1" camunda:isStartableInTasklist="false">
    <documentation>teamsync deploys this for a moment, to check the engine. It may be deleted.</documentation>
    %s
  </process>
</definitions>`

// WithProbe deploys a process with these elements for fn. Afterwards it removes the
// process with its instances and their history, even if ctx has ended.
func WithProbe(ctx context.Context, engine *camunda.Client, elements string, fn func(camunda.Definition) error) error {
	probe, err := engine.DeployProcess(ctx, camunda.Deployment{
		Name: ProbeKey, File: ProbeKey + ".bpmn", Model: fmt.Appendf(nil, probeModel, elements), Force: true,
	})
	if err != nil {
		return err
	}
	err = fn(probe)
	ctx = context.WithoutCancel(ctx)
	purgeErr := engine.PurgeDeployment(ctx, probe.DeploymentID)
	if errors.Is(purgeErr, camunda.ErrConflict) {
		purgeErr = engine.PurgeDeployment(ctx, probe.DeploymentID)
	}
	return errors.Join(err, purgeErr)
}
