package worker

import (
	"context"

	"teamsync/assignment"
	"teamsync/internal/work/sharing"
	"teamsync/internal/work/spelling"
	"teamsync/store"
)

// decide gives each job its case and its plan.
func (w *Worker) decide(ctx context.Context, jobs []*job) error {
	if len(jobs) == 0 {
		return nil
	}
	tasks, facts, err := w.applyRules(ctx, jobs)
	if err != nil {
		return err
	}
	if err := w.chooser.Choose(ctx, tasks, facts); err != nil {
		return err
	}
	if err := w.takeCases(ctx, claimsOf(tasks)); err != nil {
		return err
	}
	for i, j := range jobs {
		j.plan = tasks[i].Plan
		if tasks[i].Yields {
			j.yield()
		}
	}
	return nil
}

// applyRules plans each job by the rules alone.
func (w *Worker) applyRules(ctx context.Context, jobs []*job) ([]*sharing.Task, store.Facts, error) {
	lineages, earlier := make([]store.Lineage, len(jobs)), make([]string, len(jobs))
	for i, j := range jobs {
		lineages[i], earlier[i] = j.state.Lineage, j.state.CaseID
	}
	cases, err := w.finder.Cases(ctx, lineages)
	if err != nil {
		return nil, store.Facts{}, err
	}
	query := store.FactQuery{TaskIDs: taskIDs(jobs), Usernames: spelling.Usernames(cases...)}
	for i, j := range jobs {
		j.state.CaseID = ""
		if c := cases[i]; c != nil {
			j.state.CaseID, query.CaseIDs = c.ID, append(query.CaseIDs, c.ID)
		}
		query.CandidateGroups = append(query.CandidateGroups, j.state.CandidateGroups...)
	}
	facts, err := w.store.Facts(ctx, query)
	if err != nil {
		return nil, facts, err
	}

	tasks := make([]*sharing.Task, len(jobs))
	for i, j := range jobs {
		tasks[i] = sharing.NewTask(j.state.Task, assignment.Input{
			Task: assignment.Task{
				Created:         w.created(j, j.state.CreatedAt),
				CandidateGroups: j.state.CandidateGroups,
				Held:            held(j.state.Task),
				Delegated:       j.state.Delegated,
				Suspended:       j.state.Suspended,
				OptedOut:        j.state.OptedOut,
				Young:           j.state.WakeAt != nil,
				TeamByHand:      j.state.TeamByHand,
			},
			Memory:   j.state.Memory,
			Case:     cases[i],
			Moved:    earlier[i] != "" && earlier[i] != j.state.CaseID,
			Teams:    facts.Teams,
			Backfill: j.Backfill,
		}, facts)
		tasks[i].Model, tasks[i].Attempts = j.model, j.Attempts
	}
	return tasks, facts, nil
}
