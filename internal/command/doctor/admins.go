package doctor

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"teamsync/camunda"
	"teamsync/internal/base/english"
)

// checkAdmins suggests no group once the operator has named some, or where roles come from tokens.
func (e Engine) checkAdmins(ctx context.Context) (findings []Finding, err error) {
	for _, id := range e.AdminGroups {
		group, err := e.Client.Group(ctx, id)
		if err != nil && !errors.Is(err, camunda.ErrNotFound) {
			return findings, err
		}
		if group.ID != id {
			findings = append(findings, Finding{
				Severity: Warning, Message: fmt.Sprintf("the engine shows no group %q, so nobody has ROLE_ADMIN through it", id),
				Fix: "give --admin-group the group's id as the engine spells it, and let the engine user read the group",
			})
		}
	}
	if e.OIDC || len(e.AdminGroups) > 0 {
		return findings, nil
	}
	others, err := e.Client.OtherAdminGroups(ctx)
	if len(others) > 0 {
		findings = append(findings, Finding{
			Severity: Note, Message: fmt.Sprintf("the engine seems to have administrators in %s, who are none here", english.Quoted(others)),
			Fix: "if they are to have ROLE_ADMIN, run the service with --admin-group " + strings.Join(others, ","),
		})
	}
	return findings, err
}
