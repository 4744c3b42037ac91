package operations

import (
	"context"
	"slices"

	"teamsync/internal/base/lists"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// TeamHandOver is one team's part of a hand-over of everything.
type TeamHandOver struct {
	Handed

	// Team is empty for the work that has none.
	Team, To string
	// RunsTeam says that the user may assign the team, so that To has to be a member.
	RunsTeam bool
}

// HandOverAll moves a person's open tasks and cases in all teams and in none, to whom to names for
// each team. Where the user may not assign the team, it moves what they could assign one by one.
func (o *Operations) HandOverAll(ctx context.Context, user store.User, h HandOver, to func(team string) string) ([]TeamHandOver, error) {
	if _, err := o.Person(ctx, user, h.From); err != nil {
		return nil, err
	}
	teams, err := o.teamsWithWorkOf(ctx, h.From)
	if err != nil {
		return nil, err
	}
	runs, err := o.May(ctx, user, access.Assign, store.ResourceTeam, lists.Map(teams, func(key string) store.Ref { return store.Ref{ID: key} })...)
	if err != nil {
		return nil, err
	}
	all := lists.Map(teams, func(team string) HandOver {
		h.Team, h.To, h.Cases, h.runsTeam = team, to(team), true, runs[store.Ref{ID: team}]
		return h
	})
	handed, err := o.handOver(ctx, user, all)
	parts := make([]TeamHandOver, len(all))
	for i, h := range all {
		parts[i] = TeamHandOver{handed[i], h.Team, h.To, h.runsTeam}
	}
	return slices.DeleteFunc(parts, func(part TeamHandOver) bool { return len(part.Tasks)+len(part.Cases) == 0 }), err
}

// holdBackDenied holds back the tasks that the user may not assign.
func (o *Operations) holdBackDenied(ctx context.Context, user store.User, h HandOver, tasks []HandedTask) error {
	moving := stillMoving(tasks)
	may, err := o.May(ctx, user, access.Assign, store.ResourceTask, lists.Map(moving, func(task *HandedTask) store.Ref { return store.Ref{ID: task.ID} })...)
	for _, task := range moving {
		if !may[store.Ref{ID: task.ID}] {
			task.Err = denied(access.Assign, named(store.ResourceTask, task.ID))
		}
	}
	if h.To == "" {
		holdBackUnoffered(tasks)
	}
	return err
}
