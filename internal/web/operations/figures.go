package operations

import (
	"cmp"
	"context"
	"time"

	"teamsync/internal/base/lists"
	"teamsync/internal/work/access"
	"teamsync/internal/work/figures"
	"teamsync/store"
)

// The days that a team's figures cover unless others are asked for, and at most.
const (
	DefaultDays = 28
	maxDays     = 366
)

func (o *Operations) viewer(ctx context.Context, user store.User) (figures.Viewer, error) {
	scope, err := o.scope(ctx, user, access.ViewList, store.ResourceTask)
	return figures.Viewer{Store: o.store, Tasks: scope, Unconditional: o.rules.MayAll(user, access.ViewList, store.ResourceTask)}, err
}

// Work counts, by the key of each team, its open tasks that the user may list.
func (o *Operations) Work(ctx context.Context, user store.User, teams []store.TeamSummary) (map[string]figures.Work, error) {
	viewer, err := o.viewer(ctx, user)
	if err != nil {
		return nil, err
	}
	keys := lists.Map(teams, func(team store.TeamSummary) string { return team.Key })
	return viewer.Work(ctx, keys)
}

// Figures covers a team's last days, but none that pruning has left incomplete.
func (o *Operations) Figures(ctx context.Context, user store.User, key string, days int) (figures.Figures, error) {
	viewer, err := o.viewer(ctx, user)
	err = cmp.Or(err, o.requireTeam(ctx, user, access.View, key))
	if err != nil {
		return figures.Figures{}, err
	}
	if o.retention > 0 {
		days = min(days, int(o.retention/(24*time.Hour)))
	}
	return viewer.Team(ctx, key, max(1, min(days, maxDays)))
}
