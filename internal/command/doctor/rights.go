package doctor

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/internal/engine/deploy"
	"teamsync/worker"
)

// RightSet is the engine rights for one purpose.
type RightSet struct {
	// Name is its heading in docs/engine-rights.md.
	Name   string
	Rights []camunda.Right
	// without says what does not work.
	without string
	// lack is how bad that is for each way of writing. It is not checked for any other.
	lack map[worker.Writes]Severity
}

func always(lack Severity) map[worker.Writes]Severity {
	return map[worker.Writes]Severity{worker.WritesGuarded: lack, worker.WritesREST: lack}
}

func on(resource camunda.Resource, id string, permissions ...string) []camunda.Right {
	return lists.Map(permissions, func(p string) camunda.Right { return camunda.Right{Resource: resource, ID: id, Permission: p} })
}

const processes = camunda.ResourceProcessDefinition

// writeRights let a user start the write helper.
var writeRights = slices.Concat(on(camunda.ResourceProcessInstance, "*", "CREATE"), on(processes, bpmn.WriteKey, "CREATE_INSTANCE"))

// RightSets are all the rights that teamsync can use. A test holds docs/engine-rights.md to them.
var RightSets = []RightSet{{
	Name: "Every installation", without: "the service cannot do its job", lack: always(Error),
	Rights: slices.Concat(
		on(camunda.ResourceDeployment, "*", "CREATE"),
		on(processes, "*", "READ", "READ_TASK", "READ_INSTANCE"),
		on(processes, bpmn.TaskCreatedKey, "UPDATE_INSTANCE")),
}, {
	Name: "Guarded writes", without: "nothing is written", lack: map[worker.Writes]Severity{worker.WritesGuarded: Error},
	Rights: writeRights,
}, {
	Name: "History", without: "finished tasks are noticed late", lack: always(Warning),
	Rights: on(processes, "*", "READ_HISTORY"),
}, {
	Name: "Plain writes", without: "--writes rest fails",
	lack:   map[worker.Writes]Severity{worker.WritesGuarded: Note, worker.WritesREST: Error},
	Rights: on(processes, "*", "UPDATE_TASK"),
}, {
	Name: "Topics", without: "the topics are served only in processes that grant it singly", lack: always(Note),
	Rights: on(processes, "*", "UPDATE_INSTANCE"),
}, {
	Name: "User list", without: "the engine's users are not listed, and cannot sign in with a password", lack: always(Note),
	Rights: slices.Concat(on(camunda.ResourceUser, "*", "READ"), on(camunda.ResourceGroup, "*", "READ")),
}, {
	Name: "Tenant members", without: "the work of tenants is closed to all but administrators", lack: always(Note),
	Rights: slices.Concat(on(camunda.ResourceTenant, "*", "READ"), on(camunda.ResourceUser, "*", "READ"), on(camunda.ResourceGroup, "*", "READ")),
}, {
	Name: "Group mirror", without: "teams cannot be mirrored to groups", lack: always(Note),
	Rights: camunda.GroupRights(),
}, {
	Name:   "Variables",
	Rights: on(processes, "*", "READ_INSTANCE_VARIABLE", "READ_TASK_VARIABLE", "READ_HISTORY_VARIABLE"),
}, {
	Name:   "Team grants",
	Rights: camunda.GrantRights(),
}, {
	Name:   "Probe",
	Rights: deploy.ProbeRights,
}, {
	Name:   "Uninstall",
	Rights: on(processes, bpmn.TaskCreatedKey, "DELETE_INSTANCE"),
}}

func (e Engine) checkRights(ctx context.Context) (findings []Finding, err error) {
	var optional alike
	for _, set := range RightSets {
		severity, checked := set.lack[e.Writes]
		if !checked {
			continue
		}
		missing, err := e.Client.MissingRights(ctx, set.Rights)
		if err != nil {
			return findings, err
		}
		if len(missing) == 0 {
			continue
		}
		found := Finding{
			Severity: severity, Message: fmt.Sprintf("without %s, %s", strings.Join(missing, ", "), set.without),
			Fix: fmt.Sprintf("run the commands under %q in docs/engine-rights.md", set.Name),
		}
		if severity == Note {
			found.Fix = "if you need that, " + found.Fix
			optional.add(strconv.Quote(set.Name), found)
		} else {
			findings = append(findings, found)
		}
	}
	if len(findings) == 0 {
		findings = append(findings, ok("enough to assign tasks"))
	}
	return append(findings, optional.summary("%d optional sets of rights are missing: %s",
		"if you need one, run the commands under its name in docs/engine-rights.md")...), nil
}
