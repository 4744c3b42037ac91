package camunda

import (
	"context"

	"teamsync/internal/base/lists"
)

// Tenant is what the engine's identity service tells of a tenant id.
type Tenant struct {
	Exists bool
	// Hidden says that we may not read it, so it may exist all the same.
	Hidden bool
	// Members are the ids of its users, and of the users of its groups.
	Members []string
}

// Tenant takes READ on the tenant, and leaves out the users and groups that we
// may not read.
func (c *Client) Tenant(ctx context.Context, id string) (Tenant, error) {
	found, err := identities[struct{}](ctx, c, "read tenant", "/tenant", "id", map[string]string{"id": id})
	if err != nil {
		return Tenant{}, err
	}
	if len(found) == 0 {
		readable, err := c.Has(ctx, Right{ResourceTenant, id, "READ"})
		return Tenant{Hidden: !readable}, err
	}
	members, err := c.userIDs(ctx, "memberOfTenant", id)
	if err != nil {
		return Tenant{}, err
	}
	groups, err := c.Groups(ctx, GroupQuery{MemberOfTenant: id})
	if err != nil {
		return Tenant{}, err
	}
	for _, group := range groups {
		users, err := c.GroupMembers(ctx, group.ID)
		if err != nil {
			return Tenant{}, err
		}
		members = append(members, users...)
	}
	return Tenant{Exists: true, Members: lists.SortedSet(members)}, nil
}

// TenantsOfGroup returns the ids of the tenants that a group is a member of, and that we may read.
func (c *Client) TenantsOfGroup(ctx context.Context, group string) ([]string, error) {
	type tenant struct{ ID string }
	found, err := identities[tenant](ctx, c, "list tenants", "/tenant", "id", map[string]string{"groupMember": group})
	return lists.Map(found, func(t tenant) string { return t.ID }), err
}
