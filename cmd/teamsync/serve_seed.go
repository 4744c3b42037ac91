package main

import (
	"context"
	"reflect"

	"teamsync/assignment"
	"teamsync/internal/base/mark"
	"teamsync/internal/work/escalation"
	"teamsync/store"
)

// applySeed also logs how many tasks the steps reach that it turns on. At the first start no
// task is known yet, and the worker does that later.
func (s *service) applySeed(ctx context.Context, seed store.Seed) (applied int, err error) {
	first, err := mark.FirstStart.Get(ctx, s.store.DB())
	if err != nil {
		return 0, err
	}
	before, err := storedSteps(ctx, s.store)
	if err != nil {
		return 0, err
	}
	steps, err := reachOfSteps(ctx, s.store, seed.Teams)
	if err != nil {
		return 0, err
	}
	applied, err = s.store.ApplySeed(ctx, seed)
	if err != nil {
		return 0, err
	}
	after, err := storedSteps(ctx, s.store)
	for key := range after {
		if first.IsZero() || reflect.DeepEqual(before[key], after[key]) {
			continue
		}
		for _, r := range steps[key] {
			escalation.LogReach(ctx, s.log, key, r.step, r.tasks)
		}
	}
	return applied, err
}

func storedSteps(ctx context.Context, db *store.Store) (map[string][]assignment.Escalation, error) {
	teams, err := db.ExportTeams(ctx)
	byKey := make(map[string][]assignment.Escalation, len(teams))
	for _, team := range teams {
		byKey[team.Key] = team.Escalations
	}
	return byKey, err
}
