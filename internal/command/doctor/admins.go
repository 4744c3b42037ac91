package doctor

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"teamsync/camunda"
)

// checkAdmins suggests no group once the operator has named some, or where roles come from tokens.
func (e Engine) checkAdmins(ctx context.Context) ([]Finding, error) {
	if e.OIDC || len(e.AdminGroups) > 0 {
		return e.checkAdminGroups(ctx)
	}
	others, err := e.Client.OtherAdminGroups(ctx)
	if len(others) == 0 {
		return nil, err
	}
	const fix = "if they are to have ROLE_ADMIN, run the service with --admin-group "
	found := listing(Finding{
		Severity: Note, Message: "the engine seems to have administrators who are none here, in ", Fix: fix + strings.Join(others, ","),
	}, quoted(others))
	if found.whole != nil {
		found.Fix = fix + "and their groups"
	}
	return []Finding{found}, err
}

func (e Engine) checkAdminGroups(ctx context.Context) ([]Finding, error) {
	var missing alike
	var failure error
	for _, id := range e.AdminGroups {
		group, err := e.Client.Group(ctx, id)
		if err != nil && !errors.Is(err, camunda.ErrNotFound) {
			failure = err
			break
		}
		if group.ID != id {
			missing.add(strconv.Quote(id), Finding{
				Severity: Warning, Message: fmt.Sprintf("the engine shows no group %q, so nobody has ROLE_ADMIN through it", id),
				Fix: "give --admin-group the group's id as the engine spells it, and let the engine user read the group",
			})
		}
	}
	return missing.summary("the engine does not show %d groups, so nobody has ROLE_ADMIN through them: %s", ""), failure
}
