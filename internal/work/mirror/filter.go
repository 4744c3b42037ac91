package mirror

import (
	"cmp"
	"context"
	"errors"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/internal/engine/write"
	"teamsync/store"
)

// CreateFilter makes sure that Tasklist has the filter, and returns its id. In a
// dry run it returns write.ErrDryRun.
func (m *Mirror) CreateFilter(ctx context.Context) (id string, err error) {
	if m.cfg.DryRun {
		return "", write.ErrDryRun
	}
	err = m.locked(ctx, func(ctx context.Context, teams []assignment.Team, pass *store.MirrorPass) (err error) {
		id, err = m.syncFilter(ctx, teams, pass.FilterID, true)
		pass.FilterID = id
		return err
	})
	return id, err
}

// syncFilter returns the filter's id, which is empty if there is no filter.
func (m *Mirror) syncFilter(ctx context.Context, teams []assignment.Team, known string, create bool) (string, error) {
	if known == "" && !create {
		return "", nil
	}
	filter := camunda.TeamFilter{Name: "My teams' tasks", Owner: m.cfg.EngineUser, Variable: bpmn.TeamVariable}
	filter.Teams = lists.Map(teams, func(team assignment.Team) string { return team.Key })
	id, err := m.cfg.Engine.UpdateTeamFilter(ctx, filter)
	switch {
	case !errors.Is(err, camunda.ErrNotFound):
		return cmp.Or(id, known), err
	case !create:
		return "", nil // somebody deleted it
	}

	id, err = m.cfg.Engine.CreateTeamFilter(ctx, filter)
	if err != nil {
		return "", err
	}
	m.cfg.Log.InfoContext(ctx, "created the Tasklist filter", "name", filter.Name, "id", id)
	// The right to do this would make us an administrator, so it is not demanded.
	if err := m.cfg.Engine.ShareFilter(ctx, id); err != nil {
		m.cfg.Log.WarnContext(ctx, "could not share the Tasklist filter: give its users READ on it", "id", id, "error", err)
	}
	return id, nil
}
