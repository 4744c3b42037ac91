package store

import (
	"cmp"
	"context"
	"slices"

	"teamsync/assignment"
	"teamsync/internal/base/english"
	"teamsync/internal/base/phrase"
	"teamsync/internal/base/teampatch"
)

// patchTeam stores a patch, unless check refuses it for what the team is like.
func (s *Store) patchTeam(ctx context.Context, patch teampatch.Patch, actor string, check func(teampatch.Stored) error) error {
	return s.edit(ctx, ResourceTeam, patch.Key, actor, func(e editor) error {
		_, err := patching{patches: []teampatch.Patch{patch}, check: check, actor: actor}.in(ctx, e.tx)
		return err
	})
}

func errIf(condition bool, err error) error {
	if condition {
		return err
	}
	return nil
}

// CreateTeam adds a team. It returns ErrExists, or an *assignment.FieldError if the
// key or a group clashes with another team's.
func (s *Store) CreateTeam(ctx context.Context, team assignment.Team, actor string) error {
	return s.patchTeam(ctx, teampatch.Patch{Team: team}, actor, func(had teampatch.Stored) error { return errIf(had.Key != "", ErrExists) })
}

// ChangeTeam gives a team all the parts of to that are not zero, or none of them. Members and
// capacities are added, and the rest replaced. It returns ErrNotFound, or an
// *assignment.FieldError for a group of another team or a step to an unknown one.
func (s *Store) ChangeTeam(ctx context.Context, to assignment.Team, actor string) error {
	return s.patchTeam(ctx, teampatch.Patch{Team: to, Replace: true}, actor, func(had teampatch.Stored) error { return errIf(had.Key == "", ErrNotFound) })
}

// RenameTeam is ChangeTeam for the title.
func (s *Store) RenameTeam(ctx context.Context, key, title, actor string) error {
	return s.ChangeTeam(ctx, assignment.Team{Key: key, Title: title}, actor)
}

// SetGroups is ChangeTeam for the groups and the membersFrom.
func (s *Store) SetGroups(ctx context.Context, key string, groups, membersFrom []string, actor string) error {
	return s.ChangeTeam(ctx, assignment.Team{Key: key, Groups: groups, MembersFrom: membersFrom}, actor)
}

// SetOversight is ChangeTeam for the leads, the calendar and the escalations.
func (s *Store) SetOversight(ctx context.Context, to assignment.Team, actor string) error {
	return s.ChangeTeam(ctx, assignment.Team{Key: to.Key, Leads: to.Leads, Calendar: to.Calendar, Escalations: to.Escalations}, actor)
}

// SetDistribution is ChangeTeam for the distribution. Here zero means none.
func (s *Store) SetDistribution(ctx context.Context, key string, to assignment.Distribution, actor string) error {
	return s.ChangeTeam(ctx, assignment.Team{Key: key, Distribution: to.OrNone()}, actor)
}

// AddMember lists somebody by name, who then stays whatever the directory says. It
// returns ErrNotFound for an unknown team and ErrExists for a listed member.
func (s *Store) AddMember(ctx context.Context, key, username, actor string) error {
	return s.patchTeam(ctx, teampatch.Patch{Team: assignment.Team{Key: key, Members: []string{username}}}, actor, func(had teampatch.Stored) error {
		return cmp.Or(errIf(had.Key == "", ErrNotFound), errIf(slices.Contains(had.Members, username), ErrExists))
	})
}

// RemoveMember takes somebody off the list. If they also come from the directory, they
// stay a member. It returns ErrNotFound for somebody who is no member, and an
// *assignment.FieldError for one who is not listed.
func (s *Store) RemoveMember(ctx context.Context, key, username, actor string) error {
	return s.patchTeam(ctx, teampatch.Patch{Team: assignment.Team{Key: key}, Remove: []string{username}}, actor, func(had teampatch.Stored) error {
		listed, from := slices.Contains(had.Members, username), had.FromDirectory[username]
		if listed || from == nil {
			return errIf(!listed, ErrNotFound)
		}
		return &assignment.FieldError{Field: "username", Problem: phrase.FromDirectory.Say(username, english.Quoted(from))}
	})
}

// SetCapacity takes nil for no limit. It returns ErrNotFound for somebody who is no member.
func (s *Store) SetCapacity(ctx context.Context, key, username string, capacity *int, actor string) error {
	patch := teampatch.Patch{Team: assignment.Team{Key: key}, Uncapped: []string{username}}
	if capacity != nil {
		patch.Uncapped, patch.Capacities = nil, map[string]int{username: *capacity}
	}
	return s.patchTeam(ctx, patch, actor, func(had teampatch.Stored) error {
		return errIf(!slices.Contains(had.Members, username) && had.FromDirectory[username] == nil, ErrNotFound)
	})
}
