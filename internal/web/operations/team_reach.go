package operations

import (
	"context"
	"net/http"
	"slices"

	"teamsync/internal/base/phrase"
	"teamsync/internal/base/taskindex"
	"teamsync/internal/engine/models"
	"teamsync/internal/problem"
	"teamsync/internal/web/signin"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// Tenants share teams. All that can be changed of a team but its title moves its work, or shows
// that to somebody. So each such change comes through requireReach, whatever the rules allow.

// requireTeamChange is requireTeam for such a change.
func (o *Operations) requireTeamChange(ctx context.Context, user store.User, action access.Action, key string) error {
	if err := o.requireTeam(ctx, user, action, key); err != nil || access.ReachesAll(user) {
		return err
	}
	team, err := o.team(ctx, key)
	if err != nil {
		return err
	}
	return o.requireReach(ctx, user, team, nil)
}

// requireReach returns nil if the user reaches every tenant that a team has to do with, and
// would have to do with if it stood for further candidate groups.
func (o *Operations) requireReach(ctx context.Context, user store.User, team store.TeamSummary, further []string) error {
	if access.ReachesAll(user) {
		return nil
	}
	require := func(tenants []string, err error, refusal *phrase.Pattern) error {
		if err != nil {
			return err
		}
		if reaches, err := o.tenants.ReachesEach(ctx, user, tenants); reaches || err != nil {
			return err
		}
		return problem.Of(http.StatusForbidden, refusal.Say(named(store.ResourceTeam, team.Key)))
	}
	tenants, err := taskindex.TenantsOfTeam(ctx, o.store.DB(), team.Key, append([]string{team.Key}, team.GroupsOrNone().Candidate...))
	if err := require(tenants, err, phrase.HasOthersWork); err != nil {
		return err
	}
	tenants, err = o.tenantsOffering(ctx, user, further)
	if err := require(tenants, err, phrase.GetsOthersWork); err != nil {
		return err
	}
	tenants, err = o.tenantsJoinedBy(ctx, team.Key)
	return require(tenants, err, phrase.JoinsOthers)
}

// tenantsOffering returns those with a task for one of the groups, be that open or only in a model.
func (o *Operations) tenantsOffering(ctx context.Context, user store.User, groups []string) ([]string, error) {
	if len(groups) == 0 {
		return nil, nil
	}
	open, err := taskindex.TenantsOfTeam(ctx, o.store.DB(), "", groups)
	if err != nil {
		return nil, err
	}
	reach, err := o.tenants.Reach(ctx, user)
	if err != nil {
		return nil, err
	}
	modeled, err := models.TenantsNaming(ctx, o.engine, groups, reach)
	if err != nil {
		return nil, signin.EngineProblem(err)
	}
	return append(open, modeled...), nil
}

// tenantsJoinedBy returns those that a team's members are in by way of the group that we keep for it.
func (o *Operations) tenantsJoinedBy(ctx context.Context, key string) ([]string, error) {
	mirrored, err := o.store.MirroredTeams(ctx)
	if !slices.ContainsFunc(mirrored, func(team store.MirroredTeam) bool { return team.Key == key && team.Owned }) {
		return nil, err
	}
	tenants, err := o.tenants.OfGroup(ctx, key)
	if err != nil {
		return nil, signin.EngineProblem(err)
	}
	return tenants, nil
}
