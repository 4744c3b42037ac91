package doctor

import (
	"context"
	"fmt"
	"slices"

	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/english"
	"teamsync/internal/base/lists"
	"teamsync/internal/engine/models"
)

func (e Engine) checkListener(ctx context.Context) ([]Finding, error) {
	all, err := models.ReadHooks(ctx, e.Client)
	if err != nil {
		return nil, err
	}
	var unreadable, lacking alike
	hooked, unhooked := 0, 0
	for _, c := range all {
		hooked, unhooked = hooked+c.Hooked, unhooked+len(c.Unhooked)
		name := versionOf(c.Definition)
		if c.Err != nil {
			unreadable.add(name, Finding{
				Severity: Warning, Message: fmt.Sprintf("%s cannot be read, so its candidate groups count in alphabetical order: %v", name, c.Err),
				Fix: "deploy it in UTF-8, or grant READ on its deployment",
			})
		} else if len(c.Unhooked) > 0 {
			lacking.add(name, listing(Finding{
				Severity: Warning, Message: name + " lacks the listener, so these wait for the poll: ",
				Fix: fmt.Sprintf("run teamsync bpmn hook -w on %q, and deploy it again", c.Resource),
			}, lists.Map(c.Unhooked, func(task bpmn.UserTask) string { return task.ID })))
		}
	}
	findings := slices.Concat(
		unreadable.summary("%d processes cannot be read, so their candidate groups count in alphabetical order: %s",
			"deploy them in UTF-8, or grant READ on their deployments"),
		lacking.summary(english.Count(unhooked, "task")+" in %d processes lack the listener, so they wait for the poll: %s",
			"if that is too slow, run teamsync bpmn hook -w on their files, and deploy them again"))
	if len(findings) == 0 {
		findings = append(findings, ok("no task with candidate groups lacks it (%s)", english.Count(hooked, "hooked task")))
	}
	return findings, nil
}

func versionOf(d camunda.Definition) string {
	name := fmt.Sprintf("%s version %d", d.Key, d.Version)
	if d.TenantID != "" {
		name += " of tenant " + d.TenantID
	}
	return name
}
