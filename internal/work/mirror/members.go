package mirror

import (
	"cmp"
	"context"
	"fmt"

	"teamsync/internal/base/lists"
	"teamsync/store"
)

// syncMembers removes first, so that a failure leaves nobody too many rights. It
// goes on after a member whom the engine refuses, and returns the first refusal.
func (m *Mirror) syncMembers(ctx context.Context, team *store.MirroredTeam) error {
	engine := m.cfg.Engine
	have, err := engine.GroupMembers(ctx, team.Key)
	if err != nil {
		return err
	}
	var refusal error
	extra := lists.Without(have, team.Members)
	if len(extra) > 0 {
		m.cfg.Log.InfoContext(ctx, "taking people out of a team's group", "team", team.Key, "users", extra)
	}
	for _, user := range extra {
		if err := engine.RemoveGroupMember(ctx, team.Key, user); refused(err) {
			refusal = cmp.Or(refusal, fmt.Errorf("%q: %w", user, err))
		} else if err != nil {
			return err
		}
	}

	missing := lists.Without(team.Members, have)
	known, err := m.knownUsers(ctx, missing)
	if err != nil {
		return err
	}
	team.UnknownMembers = lists.Without(missing, known)
	if len(known) > 0 {
		m.cfg.Log.InfoContext(ctx, "putting members in a team's group", "team", team.Key, "users", known)
	}
	for _, user := range known {
		// The group may have been granted more at any time since it was created.
		if admin, err := engine.MakesAdministrators(ctx, team.Key); err != nil {
			return err
		} else if admin {
			team.Problem = problemPromoted
			break
		}
		if err := engine.AddGroupMember(ctx, team.Key, user); refused(err) {
			refusal = cmp.Or(refusal, fmt.Errorf("%q: %w", user, err))
		} else if err != nil {
			return err
		}
	}
	return refusal
}

// knownUsers halves a question that the engine refuses, until the name at fault
// stands alone. That one counts as unknown.
func (m *Mirror) knownUsers(ctx context.Context, names []string) ([]string, error) {
	known, err := m.cfg.Engine.KnownUsers(ctx, names)
	switch {
	case !refused(err):
		return known, err
	case len(names) == 1:
		return nil, nil
	}
	first, err := m.knownUsers(ctx, names[:len(names)/2])
	if err != nil {
		return nil, err
	}
	second, err := m.knownUsers(ctx, names[len(names)/2:])
	return append(first, second...), err
}
