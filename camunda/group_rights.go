package camunda

import (
	"context"
	"slices"
	"strings"
)

// The engine's numbers for the resources that decide who may do what.
const (
	resourceUser          Resource = 1
	resourceGroup         Resource = 2
	resourceMembership    Resource = 3
	resourceAuthorization Resource = 4
	resourceFilter        Resource = 5
	resourceSystem        Resource = 21
)

// The kinds of authorization.
const (
	grantToAll = 0
	grantToOne = 1
)

type grant struct {
	Type        int      `json:"type"`
	User        string   `json:"userId"`
	Resource    Resource `json:"resourceType"`
	ResourceID  string   `json:"resourceId"`
	Permissions []string `json:"permissions"`
}

// MissingGroupRights names the rights that keeping groups takes and we lack.
// Without those to read, the engine answers as if there were nothing.
func (c *Client) MissingGroupRights(ctx context.Context) ([]string, error) {
	var missing []string
	for _, need := range []struct {
		resource          Resource
		name, permissions string
	}{
		{resourceGroup, "Group", "READ CREATE UPDATE DELETE"},
		{resourceMembership, "Group Membership", "CREATE DELETE"},
		{resourceUser, "User", "READ"},
		{resourceAuthorization, "Authorization", "READ"},
	} {
		for permission := range strings.FieldsSeq(need.permissions) {
			has, err := c.Has(ctx, Right{need.resource, "*", permission})
			if err != nil {
				return nil, err
			}
			if !has {
				missing = append(missing, permission+" on "+need.name+" *")
			}
		}
	}
	return missing, nil
}

// MakesAdministrators reports whether the members of a group with this id could
// change users, groups or rights. The group need not exist: grants outlive it.
// The engine does not tell which groups its adminGroups setting adds.
func (c *Client) MakesAdministrators(ctx context.Context, group string) (bool, error) {
	if group == "camunda-admin" || group == "operaton-admin" {
		return true, nil
	}
	grants, err := identities[grant](ctx, c, "list authorizations", "/authorization", "resourceId", map[string]string{"groupIdIn": group})
	powerful := []Resource{resourceUser, resourceGroup, resourceMembership, resourceAuthorization, resourceSystem}
	return slices.ContainsFunc(grants, func(g grant) bool {
		writes := slices.ContainsFunc(g.Permissions, func(p string) bool { return p != "READ" && p != "NONE" })
		return g.Type == grantToOne && writes && slices.Contains(powerful, g.Resource)
	}), err
}
