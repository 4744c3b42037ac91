package camunda

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"teamsync/internal/base/lists"
)

// The engine's numbers for the resources that decide who may do what.
const (
	resourceMembership       Resource = 3
	resourceAuthorization    Resource = 4
	resourceFilter           Resource = 5
	resourceTenantMembership Resource = 12
	resourceSystem           Resource = 21
)

// The kinds of authorization.
const (
	grantToAll = 0
	grantToOne = 1
)

type grant struct {
	ID          string   `json:"id,omitempty"`
	Group       string   `json:"groupId,omitempty"`
	Type        int      `json:"type"`
	User        string   `json:"userId,omitempty"`
	Resource    Resource `json:"resourceType"`
	ResourceID  string   `json:"resourceId"`
	Permissions []string `json:"permissions"`
}

// GroupRights are the rights that keeping groups takes. Without those to read, the
// engine answers as if there were nothing.
func GroupRights() []Right {
	return []Right{
		{ResourceUser, "*", "READ"},
		{ResourceGroup, "*", "READ"}, {ResourceGroup, "*", "CREATE"}, {ResourceGroup, "*", "UPDATE"}, {ResourceGroup, "*", "DELETE"},
		{resourceMembership, "*", "CREATE"}, {resourceMembership, "*", "DELETE"},
		{resourceAuthorization, "*", "READ"},
	}
}

// MissingGroupRights names those of GroupRights that we lack.
func (c *Client) MissingGroupRights(ctx context.Context) ([]string, error) {
	return c.MissingRights(ctx, GroupRights())
}

// IsAdminGroup reports whether this is the administrators' group of Camunda 7 or
// of one of its forks.
func IsAdminGroup(id string) bool {
	return slices.Contains([]string{"camunda-admin", "operaton-admin", "fluxnova-admin", "eximeebpms-admin"}, id)
}

// MakesAdministrators reports whether the members of a group with this id could
// change users, groups, tenants or rights, or could deploy, since a model's code
// may do anything. The group need not exist: grants outlive it. The engine does
// not tell which groups its adminGroups setting adds.
func (c *Client) MakesAdministrators(ctx context.Context, group string) (bool, error) {
	if IsAdminGroup(strings.ToLower(group)) { // some databases ignore letter case
		return true, nil
	}
	grants, err := identities[grant](ctx, c, "list authorizations", "/authorization", "resourceId", map[string]string{"groupIdIn": group})
	powerful := []Resource{
		ResourceUser, ResourceGroup, resourceMembership, ResourceTenant, resourceTenantMembership,
		resourceAuthorization, resourceSystem, ResourceDeployment,
	}
	return slices.ContainsFunc(grants, func(g grant) bool {
		writes := slices.ContainsFunc(g.Permissions, func(p string) bool { return p != "READ" && p != "NONE" })
		return g.Type == grantToOne && writes && slices.Contains(powerful, g.Resource)
	}), err
}

// OtherAdminGroups returns the groups, beside those of IsAdminGroup, that seem to be the administrators', as
// far as we may read them: those that may grant any right, and those of the type that the engine's own has.
func (c *Client) OtherAdminGroups(ctx context.Context) ([]string, error) {
	system, err := c.GroupsOfType(ctx, "SYSTEM")
	if err != nil {
		return nil, err
	}
	ids := lists.Map(system, func(group Group) string { return group.ID })
	grants, err := identities[grant](ctx, c, "list authorizations", "/authorization", "resourceId", map[string]string{
		"resourceType": strconv.Itoa(int(resourceAuthorization)), "resourceId": "*",
	})
	for _, g := range grants {
		if g.Type == grantToOne && g.Group != "" && (slices.Contains(g.Permissions, "ALL") || slices.Contains(g.Permissions, "CREATE")) {
			ids = append(ids, g.Group)
		}
	}
	return slices.DeleteFunc(lists.SortedSet(ids), IsAdminGroup), err
}
