package worker

import (
	"context"

	"teamsync/assignment"
	"teamsync/store"
)

// decide gives each job its case and its plan.
func (w *Worker) decide(ctx context.Context, jobs []*job) error {
	if len(jobs) == 0 {
		return nil
	}
	inputs, err := w.inputs(ctx, jobs)
	if err != nil {
		return err
	}
	for i, j := range jobs {
		j.state.CaseID = ""
		if c := inputs[i].Case; c != nil {
			j.state.CaseID = c.ID
		}
		j.plan = assignment.Decide(inputs[i])
	}
	return w.screen(ctx, jobs, inputs)
}

// inputs gathers all that the rules need to know about each job.
func (w *Worker) inputs(ctx context.Context, jobs []*job) ([]assignment.Input, error) {
	lineages := make([]store.Lineage, len(jobs))
	var groups []string
	for i, j := range jobs {
		lineages[i] = j.state.Lineage
		groups = append(groups, j.state.CandidateGroups...)
	}
	cases, err := w.findCases(ctx, lineages)
	if err != nil {
		return nil, err
	}
	teams, err := w.store.LookUpTeams(ctx, groups)
	if err != nil {
		return nil, err
	}

	inputs := make([]assignment.Input, len(jobs))
	for i, j := range jobs {
		inputs[i] = assignment.Input{
			Task: assignment.Task{
				Created:         w.clock.toOurs(j.state.CreatedAt),
				CandidateGroups: j.state.CandidateGroups,
				Held:            held(j.state.Task),
				Delegated:       j.state.Delegated,
				Suspended:       j.state.Suspended,
				OptedOut:        j.state.OptedOut,
				TeamByHand:      j.state.TeamByHand,
			},
			Memory:   j.state.Memory,
			Case:     cases[i],
			Teams:    teams,
			Backfill: j.Backfill,
		}
	}
	return inputs, nil
}
