package doctor

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/wait"
	"teamsync/internal/engine/deploy"
	"teamsync/store"
)

// probePatience is how long the service may take. It covers a poll that comes late.
const probePatience = 20 * time.Second

// probeTask is a hooked task with a candidate group, as those of a user's model are.
var probeTask = `<startEvent id="start" />
    <sequenceFlow id="flow" sourceRef="start" targetRef="probe" />
    <userTask id="probe" name="teamsync doctor --probe" camunda:candidateGroups="` + deploy.ProbeKey + `">
      <extensionElements><camunda:taskListener event="create" expression="` + bpmn.Listener + `" /></extensionElements>
    </userTask>`

// Probe sends one case and one task through the running service, and removes them again.
func (e Engine) Probe(ctx context.Context, db *store.Store) Report {
	if missing, err := e.Client.MissingRights(ctx, deploy.ProbeRights); err == nil && len(missing) > 0 {
		return named("probe", Finding{
			Severity: Error, Message: "without " + strings.Join(missing, ", ") + ", the probe cannot start its task",
			Fix: `run the commands under "Probe" in docs/engine-rights.md`,
		})
	}
	// The engine counts each assignee's name in a licence's metrics, so this adds at most one.
	p := probe{engine: e.Client, db: db, id: deploy.ProbeKey + "-" + rand.Text()[:8], assignee: cmp.Or(e.User, "teamsync")}
	var found Finding
	err := deploy.WithProbe(ctx, e.Client, probeTask, func(process camunda.Definition) (err error) {
		found, err = p.run(ctx, process)
		return err
	})
	err = errors.Join(err, p.forget(context.WithoutCancel(ctx)))
	if err != nil {
		found = Finding{Severity: Error, Message: "the probe broke off: " + err.Error(), Fix: "mend what the other checks found, and run it again"}
	}
	return named("probe", found)
}

// probe is one run. Its id names both the case and its definition.
type probe struct {
	engine       *camunda.Client
	db           *store.Store
	id, assignee string
	taskID       string
}

func (p *probe) run(ctx context.Context, process camunda.Definition) (Finding, error) {
	if _, err := p.engine.Start(ctx, camunda.Start{DefinitionID: process.ID, BusinessKey: p.id}); err != nil {
		return Finding{}, err
	}
	// A TenantIdProvider may have given the instance a tenant, which the case must share.
	instances, err := p.engine.SomeInstances(ctx, process.ID)
	if err != nil || len(instances) == 0 {
		return Finding{}, cmp.Or(err, errors.New("the engine does not show the instance that it started"))
	}
	ref, start := assignment.CaseRef{TenantID: instances[0].TenantID, ID: p.id}, time.Now()
	if err := addProbeDefinition(ctx, p.db, p.id); err != nil {
		return Finding{}, err
	}
	err = p.db.Accept(ctx, store.Delivery{Source: store.SourceWebhook, Events: []store.Event{
		{Case: ref, DefinitionKey: p.id, To: assignment.Patch{Assignee: &p.assignee}},
	}})
	for ; err == nil && time.Since(start) < probePatience; wait.Sleep(ctx, 50*time.Millisecond) {
		var found *Finding
		found, err = p.look(ctx, ref, start)
		if found != nil {
			return *found, err
		}
	}
	return Finding{
		Severity: Error, Message: fmt.Sprintf("the probe's task was not assigned within %s", probePatience),
		Fix: "see that teamsync serve runs on this database and this engine, not as a dry run, and what its /readyz says",
	}, err
}

// look returns nil while the service has not settled the task.
func (p *probe) look(ctx context.Context, ref assignment.CaseRef, start time.Time) (*Finding, error) {
	tasks, err := p.engine.CaseTasks(ctx, camunda.CaseTaskQuery{TenantID: ref.TenantID, BusinessKey: ref.ID, Keys: []string{"probe"}})
	if err != nil || len(tasks) == 0 {
		return nil, err
	}
	task := slices.Collect(maps.Values(tasks))[0]
	p.taskID = task.ID
	if task.Assignee == p.assignee {
		return new(ok("a new task got its case's assignee in %s", time.Since(start).Round(10*time.Millisecond))), nil
	}
	if stuck, err := p.db.StuckTask(ctx, task.ID); err == nil {
		return &Finding{Severity: Error, Message: "the probe's task is stuck: " + stuck.Error, Fix: blockedFix}, nil
	}
	decisions, err := p.db.Decisions(ctx, task.ID)
	if i := slices.IndexFunc(decisions, func(d store.Decision) bool { return d.Rule == assignment.RuleBarred }); i >= 0 {
		return &Finding{
			Severity: Note, Message: "the service found the task and its case, but wrote nothing: " + decisions[i].Reason,
			Fix: "to try the write too, let the access rules make " + p.assignee + " assignable to tasks of the process " + deploy.ProbeKey,
		}, nil
	}
	return nil, err
}

// forget waits a moment for a worker that still holds the task, and would store it again.
func (p *probe) forget(ctx context.Context) error {
	for start := time.Now(); time.Since(start) < 2*time.Second; wait.Sleep(ctx, 50*time.Millisecond) {
		if leased, err := p.db.ClaimedTasks(ctx); err != nil || !leased[p.taskID] {
			break
		}
	}
	return forgetProbe(ctx, p.db, p.id, p.taskID)
}

// Serving reports whether the checks found a service at work on a database of this release.
func (r Report) Serving() bool {
	return slices.ContainsFunc(r, func(f Finding) bool { return f.Check == "service" && f.Severity == OK })
}

// NotProbed is the report of a probe that has no service to go through.
func NotProbed() Report {
	return named("probe", Finding{
		Severity: Error, Message: "no service of this release is at work on this database",
		Fix: "start teamsync serve, wait until it is ready, and give doctor the same --database or --data-dir",
	})
}
