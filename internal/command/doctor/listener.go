package doctor

import (
	"context"
	"fmt"
	"strings"

	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/english"
	"teamsync/internal/base/lists"
	"teamsync/internal/engine/models"
)

func (e Engine) checkListener(ctx context.Context) (findings []Finding, err error) {
	all, err := models.ReadHooks(ctx, e.Client)
	if err != nil {
		return nil, err
	}
	hooked := 0
	for _, c := range all {
		hooked += c.Hooked
		name := versionOf(c.Definition)
		ids := lists.Map(c.Unhooked, func(task bpmn.UserTask) string { return task.ID })
		if c.Err != nil {
			findings = append(findings, Finding{
				Severity: Warning, Message: fmt.Sprintf("%s cannot be read, so its candidate groups count in alphabetical order: %v", name, c.Err),
				Fix: "deploy it in UTF-8, or grant READ on its deployment",
			})
		} else if len(ids) > 0 {
			findings = append(findings, Finding{
				Severity: Warning, Message: fmt.Sprintf("%s lacks the listener, so these wait for the poll: %s", name, strings.Join(ids, ", ")),
				Fix: fmt.Sprintf("run teamsync bpmn hook -w on %q, and deploy it again", c.Resource),
			})
		}
	}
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
