package worker

import (
	"context"
	"math"
	"slices"
	"time"

	"teamsync/assignment"
	"teamsync/internal/work/sharing"
	"teamsync/store"
)

// Forecast is what a change of its case would do to one task.
type Forecast struct {
	TaskID string
	// Decisions has one for each field of the case that would change.
	Decisions []assignment.Decision
}

// Preview decides open tasks as if their cases changed now, and writes nothing.
// It leaves out tasks that have finished.
func (w *Worker) Preview(ctx context.Context, taskIDs []string, to assignment.Patch) ([]Forecast, error) {
	jobs, err := w.readOnlyJobs(ctx, taskIDs)
	if err != nil {
		return nil, err
	}
	tasks, _, err := w.applyRules(ctx, jobs, to.Apply(assignment.Values{}).Assignee)
	if err != nil {
		return nil, err
	}
	tasks = slices.DeleteFunc(tasks, func(t *sharing.Task) bool { return t.Input.Case == nil })
	definitions, err := w.store.CaseDefinitions(ctx)
	if err != nil {
		return nil, err
	}
	for _, t := range tasks {
		suppose(t, to, slices.ContainsFunc(definitions, func(def assignment.CaseDefinition) bool {
			return def.Key == t.Input.Case.Definition.Key && def.CandidateTeamsOnly
		}))
	}
	if err := w.chooser.Preview(ctx, tasks); err != nil {
		return nil, err
	}
	forecasts := make([]Forecast, len(tasks))
	for i, t := range tasks {
		forecasts[i] = Forecast{t.ID, slices.DeleteFunc(t.Plan.Decisions, func(decision assignment.Decision) bool {
			return to.Get(decision.Field) == nil
		})}
	}
	return forecasts, nil
}

// readOnlyJobs makes jobs of indexed tasks, with the values that the engine has now.
func (w *Worker) readOnlyJobs(ctx context.Context, ids []string) ([]*job, error) {
	states, err := w.store.TaskStates(ctx, ids)
	if err != nil {
		return nil, err
	}
	s, err := w.snapshot(ctx, ids, nil)
	var jobs []*job
	for _, id := range ids {
		task, open := s.tasks[id]
		if state := states[id]; open && state != nil && state.ID != "" {
			copyTask(&state.Task, task)
			state.Team = s.teams[id]
			jobs = append(jobs, &job{QueueItem: store.QueueItem{TaskID: id}, state: state})
		}
	}
	return jobs, err
}

// suppose plans again with one more change, after all the others.
func suppose(t *sharing.Task, to assignment.Patch, candidateTeamsOnly bool) {
	last := assignment.Position{At: time.Now(), Seq: math.MaxInt64}
	supposed := *t.Input.Case
	for _, change := range supposed.Changes {
		if change.At.After(last.At) {
			last.At = change.At
		}
	}
	supposed.Changes = append(slices.Clone(supposed.Changes), assignment.Change{Position: last, To: to, CandidateTeamsOnly: candidateTeamsOnly})
	t.Input.Case = &supposed
	// A reason is wanted here even if it has been given before.
	t.Input.Memory.Assignee.Told, t.Input.Memory.Team.Told = 0, 0
	t.Plan = assignment.Decide(t.Input)
}
