package doctor

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"html"
	"regexp"
	"strings"

	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/setup"
	"teamsync/internal/engine/clock"
	"teamsync/internal/engine/deploy"
	"teamsync/internal/engine/write"
	"teamsync/worker"
)

func (e Engine) checkHelpers(ctx context.Context) (findings []Finding, err error) {
	var harm *setup.Harm
	if e.Writes == worker.WritesGuarded {
		var found Finding
		found, harm, err = e.checkWriteHelper(ctx)
		if err != nil {
			return nil, err
		}
		findings = append(findings, found)
	} else if missing, err := e.Client.MissingRights(ctx, deploy.ProbeRights); err != nil {
		return nil, err
	} else if len(missing) > 0 {
		harm = &deploy.Unknown
	}
	if fetches, err := e.Client.CanFetch(ctx, bpmn.TaskCreatedKey); err != nil {
		return findings, err
	} else if !fetches {
		harm = &deploy.Unfetched
	}
	found, err := e.checkListenerHelper(ctx, harm)
	if err != nil {
		return findings, err
	}
	return append(findings, found), nil
}

// checkWriteHelper runs the helper if it is the right one, and so also learns what harm
// the listener's helper would do.
func (e Engine) checkWriteHelper(ctx context.Context) (Finding, *setup.Harm, error) {
	found, deployed, err := e.checkHelper(ctx, bpmn.WriteHelper(e.User))
	if err != nil || found.Severity != OK {
		return found, nil, err
	}
	writer := write.NewGuarded(e.Client, &clock.Clock{}, e.User)
	writer.Use(deployed.ID)
	engine, err := writer.Setup(ctx)
	switch harm := deploy.NoStart(err); {
	case harm != nil:
		return Finding{Severity: Error, Message: harm.Cause, Fix: harm.Fix}, harm, nil
	case err != nil:
		return Finding{Severity: Error, Message: bpmn.WriteKey + " does not run: " + err.Error(), Fix: "grant the missing rights, or else " + blockedFix}, nil, nil
	case engine == nil:
		return found, &deploy.Unknown, nil
	}
	updates, updatesErr := e.Client.CanUpdateTasks(ctx)
	reads, readsErr := e.Client.CanReadVariables(ctx)
	switch {
	case engine.ChecksCustomCode && !updates:
		found = Finding{
			Severity: Error, Message: "the engine has authorizationEnabledForCustomCode on, so without UPDATE_TASK nothing is written",
			Fix: `run the commands under "Plain writes" in docs/engine-rights.md`,
		}
	case engine.ChecksVariables && !reads:
		found = variablesHidden
	}
	return found, engine.Harm(), cmp.Or(updatesErr, readsErr)
}

var variablesHidden = Finding{
	Severity: Error, Message: "the engine has enforceSpecificVariablePermission on, so without READ_INSTANCE_VARIABLE the tasks' teams cannot be read",
	Fix: `run the commands under "Variables" in docs/engine-rights.md`,
}

func (e Engine) checkListenerHelper(ctx context.Context, harm *setup.Harm) (Finding, error) {
	found, deployed, err := e.checkHelper(ctx, bpmn.TaskCreatedHelper())
	if err != nil {
		return found, err
	}
	off := deployed == nil || bytes.Equal(deployed.model, deploy.Retired.XML)
	switch {
	case harm == nil || e.AlwaysListener:
		if off && deployed != nil {
			found.Message = bpmn.TaskCreatedKey + " is switched off, so new tasks wait for the poll"
			found.Fix = "start teamsync serve; if it runs, its log says why it does not deploy the helper"
		}
	case off:
		found = Finding{Severity: Warning, Message: bpmn.TaskCreatedKey + " is not deployed, so new tasks wait for the poll: " + harm.Cause, Fix: harm.Fix}
	case harm != &deploy.Unknown && !deployed.Suspended:
		found = Finding{
			Severity: Error, Message: bpmn.TaskCreatedKey + " is deployed, but " + harm.Cause,
			Fix: "restart teamsync serve from this release, which switches it off; or " + harm.Fix,
		}
	}
	return found, nil
}

// deployedHelper is the latest version of a helper.
type deployedHelper struct {
	camunda.Definition
	model []byte
}

// checkHelper returns nil for a helper that is not deployed.
func (e Engine) checkHelper(ctx context.Context, want bpmn.Helper) (Finding, *deployedHelper, error) {
	latest, err := e.latest(ctx, want.Key)
	if latest == nil {
		return Finding{
			Severity: Warning, Message: want.Key + " is not deployed, or is hidden from this user",
			Fix: "start teamsync serve, which deploys it",
		}, nil, err
	}
	deployed := &deployedHelper{Definition: *latest}
	deployed.model, err = e.Client.Model(ctx, latest.ID)
	return e.judgeHelper(deployed, want), deployed, err
}

// latest returns nil for a helper that the engine does not show.
func (e Engine) latest(ctx context.Context, key string) (*camunda.Definition, error) {
	definitions, err := e.Client.Definitions(ctx, camunda.DefinitionQuery{Keys: []string{key}, LatestOnly: true, WithoutTenant: true})
	if len(definitions) == 0 {
		return nil, err
	}
	return &definitions[0], err
}

func (e Engine) judgeHelper(deployed *deployedHelper, want bpmn.Helper) Finding {
	if deployed.Suspended {
		found := Finding{
			Severity: Warning, Message: want.Key + " is suspended, so new tasks wait for the poll",
			Fix: fmt.Sprintf(`activate it in Cockpit, or PUT {"suspended": false} to /process-definition/key/%s/suspended`, want.Key),
		}
		if want.Key == bpmn.WriteKey {
			found.Severity, found.Message = Error, want.Key+" is suspended, so nothing is written"
		}
		return found
	}

	if user, known := servedUser(deployed.model); known && user != e.User {
		return Finding{
			Severity: Error, Message: fmt.Sprintf("%s serves %s, not %s", want.Key, describeUser(user), describeUser(e.User)),
			Fix: "give the --engine-user that the service runs with; to change that user, restart every replica with the new one",
		}
	}
	if !bytes.Equal(deployed.model, want.XML) {
		return Finding{
			Severity: Warning, Message: fmt.Sprintf("%s version %d is not the one that this release deploys", want.Key, deployed.Version),
			Fix: "restart teamsync serve from this release; if no other release ran, find out who deployed it",
		}
	}
	return ok("%s version %d", want.Key, deployed.Version)
}

var callerCheck = regexp.MustCompile(`\$\{(?:empty authenticatedUserId|authenticatedUserId == '((?:[^'\\]|\\.)*)')`)

// servedUser reads from a write helper whom it was made for.
func servedUser(model []byte) (user string, known bool) {
	match := callerCheck.FindStringSubmatch(html.UnescapeString(string(model)))
	if match == nil {
		return "", false
	}
	return strings.NewReplacer(`\\`, `\`, `\'`, `'`).Replace(match[1]), true
}

func describeUser(user string) string {
	if user == "" {
		return "callers who do not sign in"
	}
	return fmt.Sprintf("the user %q", user)
}
