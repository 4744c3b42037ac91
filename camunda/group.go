package camunda

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"teamsync/internal/base/lists"
)

// Why the engine refuses a change to its groups.
var (
	// ErrReadOnlyIdentities is an identity provider such as LDAP or Keycloak.
	ErrReadOnlyIdentities = errors.New("the engine's identity provider is read-only")
	// ErrNotWhitelisted is an id outside the engine's whitelist.
	ErrNotWhitelisted = errors.New("the engine's whitelist refuses the id")
)

// Group is a group of the engine's users.
type Group struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	Type string `json:"type"`
}

// Group returns one group, or ErrNotFound.
func (c *Client) Group(ctx context.Context, id string) (Group, error) {
	// A query, since /group/count and /group/create are not groups.
	group, err := firstOf[Group](ctx, c, get("read group", "/group").with(url.Values{"id": {id}}))
	if group == nil {
		return Group{}, cmp.Or(err, fmt.Errorf("group %s: %w", id, ErrNotFound))
	}
	return *group, nil
}

// GroupsOfType returns the groups of one type that we may read.
func (c *Client) GroupsOfType(ctx context.Context, groupType string) ([]Group, error) {
	groups, err := identities[Group](ctx, c, "list groups", "/group", "id", map[string]string{"type": groupType})
	// LDAP ignores the filter, and some databases its letter case.
	return slices.DeleteFunc(groups, func(g Group) bool { return g.Type != groupType }), err
}

// CreateGroup fails if the id is taken.
func (c *Client) CreateGroup(ctx context.Context, group Group) error {
	return c.changeGroup(ctx, post("create group", "/group/create", group))
}

// UpdateGroup sets a group's name and type.
func (c *Client) UpdateGroup(ctx context.Context, group Group) error {
	return c.changeGroup(ctx, put("update group", pathOf("group", group.ID), group))
}

// DeleteGroup deletes a group with its memberships.
func (c *Client) DeleteGroup(ctx context.Context, id string) error {
	return c.changeGroup(ctx, remove("delete group", pathOf("group", id)))
}

// AddGroupMember fails if the user is unknown, or a member already.
func (c *Client) AddGroupMember(ctx context.Context, group, user string) error {
	return c.changeGroup(ctx, put("add group member", pathOf("group", group, "members", user), nil))
}

// RemoveGroupMember does nothing for a user who is no member.
func (c *Client) RemoveGroupMember(ctx context.Context, group, user string) error {
	return c.changeGroup(ctx, remove("remove group member", pathOf("group", group, "members", user)))
}

func (c *Client) changeGroup(ctx context.Context, r request) error {
	err := c.do(ctx, r)
	switch e, ok := errors.AsType[*Error](err); {
	case ok && strings.Contains(e.Message, "is read-only"):
		return fmt.Errorf("%s: %w", r.operation, ErrReadOnlyIdentities)
	case ok && strings.Contains(e.Message, "not a valid resource identifier"):
		return fmt.Errorf("%s: %w", r.operation, ErrNotWhitelisted)
	}
	return err
}

// GroupMembers returns the ids of a group's users.
func (c *Client) GroupMembers(ctx context.Context, group string) ([]string, error) {
	return c.userIDs(ctx, "memberOfGroup", group)
}

// KnownUsers returns those of ids that are users of the engine.
func (c *Client) KnownUsers(ctx context.Context, ids []string) ([]string, error) {
	// A comma would split an id.
	ids = slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return strings.Contains(id, ",") })
	var known []string
	for len(ids) > 0 {
		chunk := ids[:fitInURL(ids)]
		ids = ids[len(chunk):]
		found, err := c.userIDs(ctx, "idIn", strings.Join(chunk, ","))
		if err != nil {
			return nil, err
		}
		// Some databases ignore letter case.
		known = append(known, slices.DeleteFunc(found, func(id string) bool { return !slices.Contains(chunk, id) })...)
	}
	return known, nil
}

// fitInURL is how many of ids go in one query: at least one.
func fitInURL(ids []string) int {
	room := 1500 // Tomcat takes 8 KB with all headers, and IIS a query of 2 KB
	for i, id := range ids {
		room -= len(url.QueryEscape(id + ","))
		if room < 0 {
			return max(i, 1)
		}
	}
	return len(ids)
}

func (c *Client) userIDs(ctx context.Context, filter, value string) ([]string, error) {
	users, err := identities[User](ctx, c, "list users", "/user", "userId", map[string]string{filter: value})
	return lists.Map(users, func(user User) string { return user.ID }), err
}
