package operations

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"

	"teamsync/assignment"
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
	had := stored.OversightOrNone()
	to = filledIn(to, had)
	if err := cmp.Or(o.checkSteps(ctx, user, to, had), o.requireAllWork(ctx, user, to.Key)); err != nil {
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

func filledIn(team assignment.Team, had store.Oversight) assignment.Team {
	team.Calendar = cmp.Or(team.Calendar, had.Calendar)
	if team.Escalations == nil {
		team.Escalations = had.Escalations
	}
	return team
}

// checkOversight lets steps change only for somebody who reaches all the work that they act on.
func (o *Operations) checkOversight(ctx context.Context, user store.User, to assignment.Team, had store.Oversight) error {
	to = filledIn(to, had)
	if len(to.Escalations)+len(had.Escalations) == 0 {
		return escalation.Validate(to)
	}
	if reflect.DeepEqual(to.Calendar, had.Calendar) && reflect.DeepEqual(to.Escalations, had.Escalations) {
		return nil
	}
	return cmp.Or(o.checkSteps(ctx, user, to, had), o.requireAllWork(ctx, user, to.Key))
}

// checkSteps asks of each new team in a step what moving a task there by hand would take.
func (o *Operations) checkSteps(ctx context.Context, user store.User, to assignment.Team, had store.Oversight) error {
	if err := escalation.Validate(to); err != nil {
		return err
	}
	for i, step := range to.Escalations {
		if slices.ContainsFunc(had.Escalations, func(old assignment.Escalation) bool { return old.Team == step.Team }) {
			continue
		}
		if err := o.requireVisibleTeam(ctx, user, fmt.Sprintf("escalations[%d].team", i), step.Team); err != nil {
			return err
		}
	}
	return nil
}
