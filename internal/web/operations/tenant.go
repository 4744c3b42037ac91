package operations

import (
	"context"
	"net/http"

	"teamsync/internal/problem"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// scope is what the rules let the user at, within the tenants that they reach.
func (o *Operations) scope(ctx context.Context, user store.User, action access.Action, resource store.Resource) (scope store.Scope, err error) {
	scope = o.rules.Scope(user, action, resource)
	if resource == store.ResourceTask || resource == store.ResourceCase {
		scope.Tenants, err = o.tenants.Reach(ctx, user)
	}
	return scope, err
}

// outsider has a problem for each of the tenants whose work the user does not reach.
func (o *Operations) outsider(ctx context.Context, user store.User, tenants []string) (map[string]error, error) {
	refusals := make(map[string]error)
	for _, tenant := range tenants {
		if _, asked := refusals[tenant]; asked {
			continue
		}
		bars, err := o.tenants.Bars(ctx, tenant, user)
		if err != nil {
			return nil, err
		}
		refusals[tenant] = nil
		if len(bars) > 0 {
			refusals[tenant] = problem.Of(http.StatusForbidden, bars[user.Username])
		}
	}
	return refusals, nil
}
