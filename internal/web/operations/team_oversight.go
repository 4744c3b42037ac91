package operations

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"teamsync/assignment"
	"teamsync/internal/base/teampatch"
	"teamsync/internal/work/access"
	"teamsync/internal/work/escalation"
	"teamsync/store"
)

// Reach is an escalation, and how many open tasks it reaches as soon as it is stored.
type Reach struct {
	assignment.Escalation

	Tasks int
}

// PreviewEscalations tells what ChangeTeam would set off with this calendar and these
// escalations. For either that is nil it takes the team's own.
func (o *Operations) PreviewEscalations(ctx context.Context, user store.User, to assignment.Team) ([]Reach, error) {
	stored, err := o.TeamToModify(ctx, user, to.Key)
	if err != nil {
		return nil, err
	}
	to = changeOf(stored, to).After
	if err := cmp.Or(o.checkSteps(ctx, user, to, stored.OversightOrNone().Escalations), o.requireReach(ctx, user, stored, nil)); err != nil {
		return nil, err
	}
	counts, err := escalation.Reach(ctx, o.store, to)
	reach := make([]Reach, len(counts))
	for i, count := range counts {
		reach[i] = Reach{to.Escalations[i], count}
	}
	return reach, err
}

// TeamToModify is Team for somebody who may change it.
func (o *Operations) TeamToModify(ctx context.Context, user store.User, key string) (store.TeamSummary, error) {
	if err := o.requireTeam(ctx, user, access.Modify, key); err != nil {
		return store.TeamSummary{}, err
	}
	return o.team(ctx, key)
}

func setsOversight(team assignment.Team) bool {
	return team.Leads != nil || team.Calendar != nil || team.Escalations != nil
}

// checkOversight takes the steps that the team had.
func (o *Operations) checkOversight(ctx context.Context, user store.User, change teampatch.Change, had []assignment.Escalation) error {
	if change.Calendar == nil && change.Escalations == nil {
		return nil
	}
	return o.checkSteps(ctx, user, change.After, had)
}

// checkSteps asks of each new team in a step what moving a task there by hand would take.
func (o *Operations) checkSteps(ctx context.Context, user store.User, to assignment.Team, had []assignment.Escalation) error {
	if err := escalation.Validate(to); err != nil {
		return err
	}
	for i, step := range to.Escalations {
		if slices.ContainsFunc(had, func(old assignment.Escalation) bool { return old.Team == step.Team }) {
			continue
		}
		if err := o.requireVisibleTeam(ctx, user, fmt.Sprintf("escalations[%d].team", i), step.Team); err != nil {
			return err
		}
	}
	return nil
}
