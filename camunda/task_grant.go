package camunda

import (
	"context"
	"slices"
	"strconv"

	"teamsync/internal/base/lists"
)

// TaskGrant is what a group may do to one task. The engine keeps one for each group and task.
type TaskGrant struct {
	TaskID, Group string
	Permissions   []string

	// id is empty if the engine has none.
	id string
}

// GrantRights are the rights that changing a TaskGrant takes.
func GrantRights() []Right {
	return lists.Map([]string{"READ", "CREATE", "UPDATE", "DELETE"}, func(p string) Right { return Right{resourceAuthorization, "*", p} })
}

// TaskGrant has no permissions if the group has been given none.
func (c *Client) TaskGrant(ctx context.Context, taskID, group string) (TaskGrant, error) {
	// The filter for groups would split a name at its commas.
	grants, err := identities[grant](ctx, c, "list authorizations", "/authorization", "resourceId",
		map[string]string{"type": strconv.Itoa(grantToOne), "resourceType": strconv.Itoa(int(ResourceTask)), "resourceId": taskID})
	found := TaskGrant{TaskID: taskID, Group: group}
	if i := slices.IndexFunc(grants, func(g grant) bool { return g.Group == group }); i >= 0 {
		found.id, found.Permissions = grants[i].ID, lists.Without(grants[i].Permissions, []string{"NONE"})
	}
	return found, err
}

// SetTaskGrant gives a grant that has just been read these permissions and no others.
func (c *Client) SetTaskGrant(ctx context.Context, g TaskGrant, permissions []string) error {
	body := grant{Type: grantToOne, Group: g.Group, Resource: ResourceTask, ResourceID: g.TaskID, Permissions: permissions}
	switch {
	case slices.Equal(lists.SortedSet(permissions), lists.SortedSet(g.Permissions)):
		return nil
	case g.id == "":
		return c.do(ctx, post("grant rights", "/authorization/create", body))
	case len(permissions) == 0:
		return c.do(ctx, remove("revoke rights", pathOf("authorization", g.id)))
	}
	return c.do(ctx, put("change rights", pathOf("authorization", g.id), body))
}
