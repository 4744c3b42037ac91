package camunda

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/url"
	"strconv"

	"teamsync/internal/base/lists"
)

// Resource is a kind of thing that the engine grants rights on.
type Resource int

// The engine's numbers for the resources that teamsync needs.
const (
	ResourceUser              Resource = 1
	ResourceGroup             Resource = 2
	ResourceProcessDefinition Resource = 6
	ResourceTask              Resource = 7
	ResourceProcessInstance   Resource = 8
	ResourceDeployment        Resource = 9
	ResourceTenant            Resource = 11
)

var resourceNames = map[Resource]string{
	ResourceUser: "User", ResourceGroup: "Group", resourceMembership: "Group Membership", resourceAuthorization: "Authorization",
	ResourceProcessDefinition: "Process Definition", ResourceTask: "Task", ResourceProcessInstance: "Process Instance",
	ResourceDeployment: "Deployment", ResourceTenant: "Tenant",
}

func (r Resource) String() string { return cmp.Or(resourceNames[r], "resource "+strconv.Itoa(int(r))) }

// Right is a permission on one resource, or on all of a kind if ID is "*".
type Right struct {
	Resource   Resource
	ID         string
	Permission string
}

func (r Right) String() string { return r.Permission + " on " + r.Resource.String() + " " + r.ID }

// Has reports whether we have a right. With no sign-in, anybody has all.
func (c *Client) Has(ctx context.Context, right Right) (bool, error) {
	has, err := c.checkRight(ctx, right.Resource, right.Permission, url.Values{"resourceId": {right.ID}})
	if e, ok := errors.AsType[*Error](err); ok && e.Status == http.StatusUnauthorized && !e.refusesSignIn() {
		return true, nil
	}
	return has, err
}

// checkRight asks about a permission on a kind of resource. query says on which, or for whom.
func (c *Client) checkRight(ctx context.Context, resource Resource, permission string, query url.Values) (bool, error) {
	query.Set("permissionName", permission)
	query.Set("resourceName", resource.String())
	query.Set("resourceType", strconv.Itoa(int(resource)))
	check, err := answerOf[struct{ Authorized bool }](ctx, c, get("check right", "/authorization/check").with(query))
	return check.Authorized, err
}

// MissingRights names those of the rights that we lack.
func (c *Client) MissingRights(ctx context.Context, rights []Right) ([]string, error) {
	var missing []string
	for _, right := range rights {
		if has, err := c.Has(ctx, right); err != nil {
			return nil, err
		} else if !has {
			missing = append(missing, right.String())
		}
	}
	return missing, nil
}

// CanReadTasks tells an engine with no tasks from one that hides them, which
// answer queries alike.
func (c *Client) CanReadTasks(ctx context.Context) (bool, error) {
	if has, err := c.hasAnyRight(ctx, []Right{{ResourceProcessDefinition, "*", "READ_TASK"}, {ResourceTask, "*", "READ"}}); has || err != nil {
		return has, err
	}
	// Rights may also come by single definitions, or by being an administrator.
	return c.HasOpenTasks(ctx)
}

// CanUpdateTasks reports whether we may assign the tasks of any process at all.
func (c *Client) CanUpdateTasks(ctx context.Context) (bool, error) {
	rights := []Right{{ResourceProcessDefinition, "*", "UPDATE_TASK"}, {ResourceTask, "*", "UPDATE"}}
	if has, err := c.hasAnyRight(ctx, rights); has || err != nil {
		return has, err
	}
	definitions, err := c.Definitions(ctx, DefinitionQuery{LatestOnly: true})
	if err != nil {
		return false, err
	}
	rights = lists.Map(definitions, func(d Definition) Right { return Right{ResourceProcessDefinition, d.Key, "UPDATE_TASK"} })
	return c.hasAnyRight(ctx, rights)
}

func (c *Client) hasAnyRight(ctx context.Context, rights []Right) (bool, error) {
	for _, right := range rights {
		if has, err := c.Has(ctx, right); has || err != nil {
			return has, err
		}
	}
	return false, nil
}

// CanFetch reports whether we may fetch and complete the external tasks of a process.
func (c *Client) CanFetch(ctx context.Context, processKey string) (bool, error) {
	return c.hasAnyRight(ctx, []Right{{ResourceProcessDefinition, processKey, "UPDATE_INSTANCE"}, {ResourceProcessInstance, "*", "UPDATE"}})
}

// CanReadVariables is for an engine with enforceSpecificVariablePermission, which answers
// as if there were none.
func (c *Client) CanReadVariables(ctx context.Context) (bool, error) {
	if has, err := c.Has(ctx, Right{ResourceProcessDefinition, "*", "READ_INSTANCE_VARIABLE"}); has || err != nil {
		return has, err
	}
	// The right may also come by single definitions, or by being an administrator.
	return c.hasAny(ctx, "/variable-instance", url.Values{"deserializeValues": {"false"}})
}
