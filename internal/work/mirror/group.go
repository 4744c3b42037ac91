package mirror

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/internal/work/restore"
	"teamsync/store"
)

// GroupType marks our groups in the engine. A group is ours only if it has the
// mark, and we remember creating it or have lately lost some of our memory.
const GroupType = "teamsync"

// Why a team's group is missing, or differs from the team.
const (
	problemForeign    = "the engine has a group with this id that teamsync did not create, so it is left alone"
	problemAdmin      = "a group with this id would make its members administrators of the engine, so it is not created"
	problemPromoted   = "its group has been granted rights that make administrators of the engine, so nobody is added to it"
	problemKey        = "the engine's whitelist refuses this key as a group id: set its groupResourceWhitelistPattern to [a-zA-Z0-9_.-]+"
	problemUnfinished = "its group is not up to date yet"
	// The engine's reason follows this one.
	problemRefused = "the engine refused a change to its group: "
)

// syncGroups goes on after a team that the engine has trouble with, but not
// after a failure that the next team would meet too.
func (m *Mirror) syncGroups(ctx context.Context, teams []assignment.Team, d depth) error {
	steps, err := m.plan(ctx, teams, d)
	if err != nil || len(steps) == 0 {
		return err
	}
	missing, err := m.cfg.Engine.MissingGroupRights(ctx)
	if err != nil {
		return err
	}
	if len(missing) > 0 {
		return fmt.Errorf("the engine user needs %s", strings.Join(missing, ", "))
	}

	restores, err := restore.Recent(ctx, m.cfg.Store.DB())
	if err != nil {
		return err
	}
	forgetful := slices.ContainsFunc(restores, restore.Restore.LostMemory)
	for _, s := range steps {
		s.was.Owned = s.was.Owned || forgetful && s.team != nil
		if err := m.take(ctx, s); err != nil {
			return fmt.Errorf("team %s: %w", s.was.Key, err)
		}
	}
	return nil
}

// refused tells a no to one call from a failure that any call would meet. The
// server in front of the engine can say it too, as to a slash in a name.
func refused(err error) bool {
	e, ok := errors.AsType[*camunda.Error](err)
	if !ok || e.Status == http.StatusUnauthorized || e.Status == http.StatusTooManyRequests {
		return false
	}
	return e.Type != "" || e.Status/100 == 4
}

// step is a team to see to. team is nil if it is gone.
type step struct {
	was  store.MirroredTeam
	team *assignment.Team
}

func (m *Mirror) plan(ctx context.Context, teams []assignment.Team, d depth) ([]step, error) {
	mirrored, err := m.cfg.Store.MirroredTeams(ctx)
	if err != nil {
		return nil, err
	}
	unplanned := make(map[string]*assignment.Team)
	for i, team := range teams {
		isKey := func(id string) bool { return strings.EqualFold(id, team.Key) }
		if !slices.Contains(m.cfg.Skip, team.Key) && !slices.ContainsFunc(m.cfg.AdminGroups, isKey) {
			unplanned[team.Key] = &teams[i]
		}
	}
	var unknown, arrived []string
	if d == newUsers {
		for _, was := range mirrored {
			unknown = append(unknown, was.UnknownMembers...)
		}
		arrived, err = m.knownUsers(ctx, lists.SortedSet(unknown))
		if err != nil {
			return nil, err
		}
	}

	var steps []step
	for _, was := range mirrored {
		team := unplanned[was.Key]
		delete(unplanned, was.Key)
		if d == everything || team == nil || team.Title != was.Title || !slices.Equal(team.Members, was.Members) ||
			len(lists.Without(was.UnknownMembers, arrived)) < len(was.UnknownMembers) ||
			d == newUsers && strings.HasPrefix(was.Problem, problemRefused) {
			steps = append(steps, step{was, team})
		}
	}
	for _, team := range teams {
		if unplanned[team.Key] != nil {
			steps = append(steps, step{store.MirroredTeam{Key: team.Key}, &team})
		}
	}
	return steps, nil
}

// take sees to one team, and records what the engine refuses as that team's problem.
func (m *Mirror) take(ctx context.Context, s step) error {
	now := store.MirroredTeam{Key: s.was.Key, Owned: s.was.Owned}
	if s.team != nil {
		now.Title, now.Members = s.team.Title, s.team.Members
	}
	if err := m.syncGroup(ctx, &now, s.team == nil); refused(err) {
		now.Problem = problemRefused + err.Error()
	} else if err != nil || s.team == nil {
		return err
	}

	if now.Problem != "" && now.Problem != s.was.Problem {
		m.cfg.Log.WarnContext(ctx, "a team is not mirrored", "team", now.Key, "problem", now.Problem)
	}
	if users := lists.Without(now.UnknownMembers, s.was.UnknownMembers); len(users) > 0 {
		m.cfg.Log.WarnContext(ctx, "members join their group once the engine knows them", "team", now.Key, "users", users)
	}
	return m.cfg.Store.PutMirroredTeam(ctx, now)
}

// syncGroup notes in team what it finds.
func (m *Mirror) syncGroup(ctx context.Context, team *store.MirroredTeam, gone bool) error {
	engine := m.cfg.Engine
	group, err := engine.Group(ctx, team.Key)
	exists := err == nil
	if !exists && !errors.Is(err, camunda.ErrNotFound) {
		return err
	}
	ours := exists && team.Owned && group.Type == GroupType
	if gone {
		return m.drop(ctx, team.Key, ours)
	}
	team.Owned = ours || !exists
	if !team.Owned {
		team.Problem = problemForeign
		return nil
	}
	// Remembered first, or a crash could leave a group that we must not touch.
	// With no title the row differs from any team, so a step that breaks off is
	// taken again, even if the team changes back meanwhile.
	if err := m.cfg.Store.PutMirroredTeam(ctx, store.MirroredTeam{Key: team.Key, Owned: true, Problem: problemUnfinished}); err != nil {
		return err
	}

	// The title takes a call of its own, so that one that the engine cannot store
	// keeps nobody out.
	if !exists {
		group = camunda.Group{ID: team.Key, Name: team.Key, Type: GroupType}
		team.Problem, err = m.create(ctx, group)
		if err != nil || team.Problem != "" {
			team.Owned = err != nil // it may have gone through
			return err
		}
	}
	var titleErr error
	if group.Name != team.Title {
		group.Name = team.Title
		titleErr = engine.UpdateGroup(ctx, group)
	}
	return cmp.Or(m.syncMembers(ctx, team), titleErr)
}

func (m *Mirror) drop(ctx context.Context, key string, ours bool) error {
	if ours {
		if err := m.cfg.Engine.DeleteGroup(ctx, key); err != nil {
			return err
		}
		m.cfg.Log.InfoContext(ctx, "deleted a group in the engine", "team", key)
	}
	return m.cfg.Store.ForgetMirroredTeam(ctx, key)
}

func (m *Mirror) create(ctx context.Context, group camunda.Group) (problem string, err error) {
	if admin, err := m.cfg.Engine.MakesAdministrators(ctx, group.ID); err != nil {
		return "", err
	} else if admin {
		return problemAdmin, nil
	}
	err = m.cfg.Engine.CreateGroup(ctx, group)
	switch {
	case errors.Is(err, camunda.ErrNotWhitelisted):
		return problemKey, nil
	case err == nil:
		m.cfg.Log.InfoContext(ctx, "created a group in the engine", "team", group.ID)
	}
	return "", err
}
