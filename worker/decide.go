package worker

import (
	"cmp"
	"context"
	"slices"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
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
	if err := cmp.Or(w.takeCases(ctx, claimsOf(tasks)), w.giveCasesBack(ctx, tasks)); err != nil {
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

// applyRules plans each job by the rules alone. supposed are people whom the plans may yet come to name.
func (w *Worker) applyRules(ctx context.Context, jobs []*job, supposed ...string) ([]*sharing.Task, store.Facts, error) {
	lineages, earlier := make([]store.Lineage, len(jobs)), make([]string, len(jobs))
	for i, j := range jobs {
		lineages[i], earlier[i] = j.state.Lineage, j.state.CaseID
	}
	cases, err := w.finder.Cases(ctx, lineages)
	if err != nil {
		return nil, store.Facts{}, err
	}
	query := store.FactQuery{TaskIDs: taskIDs(jobs), Usernames: append(spelling.Usernames(cases...), supposed...)}
	for i, j := range jobs {
		j.state.CaseID = ""
		if c := cases[i]; c != nil {
			j.state.CaseID, query.CaseIDs = c.ID, append(query.CaseIDs, c.ID)
		}
		query.CandidateGroups = append(query.CandidateGroups, j.state.CandidateGroups...)
		start := j.state.Memory.Assignee
		query.Usernames = append(query.Usernames, held(j.state.Task).Assignee, start.Value, start.Covers)
		j.timed = w.timed(ctx, j.state.Task)
	}
	query.Usernames = lists.SortedSet(query.Usernames)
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
				TeamDeleted:     j.state.TeamDeleted,
				Touched:         w.touched(j),
				Chosen:          *cmp.Or(j.state.ChosenAt, &time.Time{}),
				LeftToTeam:      j.state.LeftToTeam,
				Restored:        w.onOurClock(facts.Restored[j.TaskID]),
				Reverted:        w.reverted(j, facts.Reverts),
			},
			Memory:   j.state.Memory,
			Case:     cases[i],
			Moved:    earlier[i] != "" && earlier[i] != j.state.CaseID,
			Teams:    facts.Teams,
			Backfill: j.Backfill,
		}, facts)
		tasks[i].Model, tasks[i].Attempts, tasks[i].FreedFrom = j.model, j.Attempts, j.state.FreedFrom
	}
	return tasks, facts, nil
}

// touched is an assignment.Task's Touched.
func (w *Worker) touched(j *job) time.Time {
	updated := j.state.UpdatedAt.After(j.state.CreatedAt)
	if !updated && j.model != nil && j.state.ProcessInstanceID != "" && (j.model.Assignee != "" || j.model.OtherListeners) {
		return time.Time{}
	}
	return slices.MinFunc([]time.Time{w.clock.ToOurs(j.state.UpdatedAt).Add(w.clock.Step()), time.Now()}, time.Time.Compare)
}

// onOurClock also allows for an engine that keeps whole seconds.
func (w *Worker) onOurClock(r assignment.Restored) assignment.Restored {
	for _, at := range []*time.Time{&r.Assignee, &r.Team} {
		if !at.IsZero() {
			*at = w.clock.ToOurs(*at).Add(w.clock.Step() + time.Millisecond)
		}
	}
	return r
}

// reverted is an assignment.Task's Reverted. That a task's time has gone back is not enough,
// since the engine's clock may have, and then a person's choice would be overwritten.
func (w *Worker) reverted(j *job, reverts []store.Span) bool {
	if j.model == nil || !j.state.UpdatedAt.Before(j.knownAt) {
		return false
	}
	// This much shows without any history: it had another person once, and says that it was never updated.
	if j.state.UpdatedAt.Equal(j.state.CreatedAt) && w.clock.Step() == 0 && !j.timed && held(j.state.Task).Assignee != j.state.Memory.Left.Assignee {
		return true
	}
	return slices.ContainsFunc(reverts, func(lost store.Span) bool {
		return j.knownAt.After(lost.From) && w.clock.ToOurs(j.knownAt).Before(lost.To)
	})
}
