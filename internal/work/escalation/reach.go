package escalation

import (
	"context"
	"slices"
	"time"

	"teamsync/assignment"
	"teamsync/store"
)

// Reach counts, for each of the team's escalations, the open tasks that it would reach at
// once if the team were stored like this. A step that is stored already reaches none.
// Each step is counted as if no other moved a task away first.
func Reach(ctx context.Context, db *store.Store, team assignment.Team) ([]int, error) {
	counts := make([]int, len(team.Escalations))
	policies, err := readPolicies(ctx, db, []string{team.Key})
	if err != nil {
		return nil, err
	}
	stored := policies[team.Key]
	if team.Calendar == nil {
		team.Calendar = stored.team.Calendar
	}
	p, err := newPolicy(team)
	if err != nil {
		return nil, err
	}
	for i, s := range p.steps {
		if slices.ContainsFunc(stored.steps, s.same) {
			continue
		}
		latest := time.Now().Add(-s.after)
		if s.When == unclaimed {
			latest = p.calendar.Add(time.Now(), -s.after)
		}
		counts[i], err = countReached(ctx, db, team.Key, s, latest)
		if err != nil {
			return nil, err
		}
	}
	return counts, nil
}
