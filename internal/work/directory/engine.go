package directory

import (
	"context"
	"errors"
	"slices"
	"strings"

	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/internal/work/accounts"
	"teamsync/internal/work/mirror"
)

// errMirrored is a group that would hand a team its own members back, at once or by
// way of another team, so that none of them could ever leave.
var errMirrored = errors.New("teamsync keeps it for a team, so it supplies no members")

// engine is the engine's identity service.
type engine struct {
	client *camunda.Client
	user   string
}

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
	members, err := e.client.GroupMembers(ctx, group.ID)
	return lists.Without(members, []string{e.user}), err
}

func (e engine) groupsOf(ctx context.Context, username string, among []string) ([]string, error) {
	if username == e.user {
		return nil, nil
	}
	groups, err := e.client.GroupIDs(ctx, username)
	if err != nil || len(groups) == 0 {
		return nil, err
	}
	// The directory would also answer for another spelling of somebody who is on the list.
	if known, err := e.client.Users(ctx, camunda.UserQuery{ID: username}); err != nil || len(known) == 1 && known[0].ID != username {
		return nil, err
	}
	return slices.DeleteFunc(slices.Clone(among), func(name string) bool {
		return !slices.ContainsFunc(groups, func(group string) bool { return strings.EqualFold(group, name) })
	}), nil
}

func (e engine) groups(ctx context.Context) ([]string, error) {
	groups, err := e.client.Groups(ctx, camunda.GroupQuery{})
	return unmirrored(groups...), err
}

// groupsLike finds only a whole id: the engine has no search for a part of one.
func (e engine) groupsLike(ctx context.Context, text string) ([]string, error) {
	group, err := e.client.Group(ctx, text)
	if err != nil {
		return nil, err
	}
	return unmirrored(group), nil
}

func unmirrored(groups ...camunda.Group) (ids []string) {
	for _, group := range groups {
		if group.Type != mirror.GroupType {
			ids = append(ids, group.ID)
		}
	}
	return ids
}
