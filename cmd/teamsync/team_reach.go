package main

import (
	"context"

	"teamsync/assignment"
	"teamsync/internal/work/escalation"
	"teamsync/store"
)

// stepReach is an escalation, and how many open tasks it reaches once it is stored.
type stepReach struct {
	step  assignment.Escalation
	tasks int
}

// reachOfSteps has, by key, the steps of a file's teams. It must be asked before they are stored.
func reachOfSteps(ctx context.Context, db *store.Store, listed []assignment.Team) (map[string][]stepReach, error) {
	steps := make(map[string][]stepReach)
	for _, team := range listed {
		if len(team.Escalations) == 0 {
			continue
		}
		reach, err := escalation.Reach(ctx, db, team)
		if err != nil {
			return nil, err
		}
		for i, step := range team.Escalations {
			steps[team.Key] = append(steps[team.Key], stepReach{step, reach[i]})
		}
	}
	return steps, nil
}
