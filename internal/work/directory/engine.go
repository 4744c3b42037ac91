package directory

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"teamsync/camunda"
	"teamsync/internal/work/mirror"
)

// errMirrored is a group that would hand a team its own members back, at once or by
// way of another team, so that none of them could ever leave.
var errMirrored = errors.New("teamsync keeps it for a team, so it supplies no members")

// engine is the engine's identity service.
type engine struct{ client *camunda.Client }

// members first makes sure of what it may see, since the engine leaves out the rest
// without a word.
func (e engine) members(ctx context.Context, name string) ([]string, error) {
	group, err := e.client.Group(ctx, name)
	switch {
	case errors.Is(err, camunda.ErrNotFound), err == nil && !strings.EqualFold(group.ID, name):
		return nil, errors.New("the engine has no such group, or the engine user may not read it")
	case err != nil:
		return nil, err
	case group.Type == mirror.GroupType:
		return nil, errMirrored
	}
	right := camunda.Right{Resource: camunda.ResourceUser, ID: "*", Permission: "READ"}
	if has, err := e.client.Has(ctx, right); err != nil {
		return nil, err
	} else if !has {
		return nil, fmt.Errorf("the engine user needs %s to see all members", right)
	}
	return e.client.GroupMembers(ctx, group.ID)
}
