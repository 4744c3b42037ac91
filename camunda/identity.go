package camunda

import (
	"context"
	"net/url"

	"teamsync/internal/base/lists"
)

// User is somebody whom the engine's identity service knows.
type User struct {
	ID        string `json:"id"`
	FirstName string `json:"firstName"`
	LastName  string `json:"lastName"`
	Email     string `json:"email"`
}

// UserQuery selects users. The zero value selects all that we may read.
type UserQuery struct {
	ID            string
	MemberOfGroup string
}

// VerifyPassword reports whether the engine takes this password for this user.
func (c *Client) VerifyPassword(ctx context.Context, username, password string) (bool, error) {
	result, err := answerOf[struct{ Authenticated bool }](ctx, c, post("verify password", "/identity/verify", map[string]string{"username": username, "password": password}))
	return result.Authenticated, err
}

// Users returns the selected users.
func (c *Client) Users(ctx context.Context, query UserQuery) ([]User, error) {
	return identities[User](ctx, c, "list users", "/user", "userId", map[string]string{"id": query.ID, "memberOfGroup": query.MemberOfGroup})
}

// GroupQuery selects groups. The zero value selects all that we may read.
type GroupQuery struct {
	Member         string
	MemberOfTenant string
}

// Groups returns the selected groups.
func (c *Client) Groups(ctx context.Context, query GroupQuery) ([]Group, error) {
	return identities[Group](ctx, c, "list groups", "/group", "id", map[string]string{"member": query.Member, "memberOfTenant": query.MemberOfTenant})
}

// GroupIDs returns the groups of a member, or with no member all that we may read.
func (c *Client) GroupIDs(ctx context.Context, member string) ([]string, error) {
	groups, err := c.Groups(ctx, GroupQuery{Member: member})
	return lists.Map(groups, func(group Group) string { return group.ID }), err
}

// identities reads all pages of a list, leaving out the filters that are empty.
func identities[T any](ctx context.Context, c *Client, operation, path, sortBy string, filters map[string]string) ([]T, error) {
	query := url.Values{"sortBy": {sortBy}, "sortOrder": {"asc"}}
	for name, value := range filters {
		if value != "" {
			query.Set(name, value)
		}
	}
	return allOf[T](ctx, c, get(operation, path).with(query))
}
