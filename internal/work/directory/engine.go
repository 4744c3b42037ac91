package directory

import (
	"context"
	"errors"
	"strings"

	"teamsync/camunda"
	"teamsync/internal/work/accounts"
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
	if err := accounts.MustSeeUsers(ctx, e.client); err != nil {
		return nil, err
	}
	return e.client.GroupMembers(ctx, group.ID)
}
