package worker

import (
	"context"
	"math"
	"slices"
	"time"

	"teamsync/assignment"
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
	jobs, err := w.peek(ctx, taskIDs)
	if err != nil {
		return nil, err
	}
	drafts, _, err := w.drafts(ctx, jobs)
	if err != nil {
		return nil, err
	}
	drafts = draftsWhere(drafts, func(d *draft) bool { return d.in.Case != nil })
	definitions, err := w.store.CaseDefinitions(ctx)
	if err != nil {
		return nil, err
	}
	for _, d := range drafts {
		d.suppose(to, slices.ContainsFunc(definitions, func(def assignment.CaseDefinition) bool {
			return def.Key == d.in.Case.Definition.Key && def.CandidateTeamsOnly
		}))
	}
	if err := w.screen(ctx, drafts, (*draft).newcomers); err != nil {
		return nil, err
	}
	if err := w.previewFourEyes(ctx, drafts, to); err != nil {
		return nil, err
	}

	forecasts := make([]Forecast, len(drafts))
	for i, d := range drafts {
		forecasts[i] = Forecast{d.TaskID, slices.DeleteFunc(d.plan.Decisions, func(decision assignment.Decision) bool {
			return to.Get(decision.Field) == nil
		})}
	}
	return forecasts, nil
}

// peek makes jobs of indexed tasks, with the values that the engine has now.
func (w *Worker) peek(ctx context.Context, ids []string) ([]*job, error) {
	states, err := w.store.TaskStates(ctx, ids)
	if err != nil {
		return nil, err
	}
	s, err := w.snapshot(ctx, ids, nil)
	var jobs []*job
	for _, id := range ids {
		task, open := s.tasks[id]
		if state := states[id]; open && state != nil && state.ID != "" {
			mirror(&state.Task, task)
			state.Team = s.teams[id]
			jobs = append(jobs, &job{QueueItem: store.QueueItem{TaskID: id}, state: state})
		}
	}
	return jobs, err
}

// suppose plans again with one more change, after all the others.
func (d *draft) suppose(to assignment.Patch, candidateTeamsOnly bool) {
	last := assignment.Position{At: time.Now(), Seq: math.MaxInt64}
	supposed := *d.in.Case
	for _, change := range supposed.Changes {
		if change.At.After(last.At) {
			last.At = change.At
		}
	}
	supposed.Changes = append(slices.Clone(supposed.Changes), assignment.Change{Position: last, To: to, CandidateTeamsOnly: candidateTeamsOnly})
	d.in.Case = &supposed
	// A reason is wanted here even if it has been given before.
	d.in.Memory.Assignee.Told, d.in.Memory.Team.Told = 0, 0
	d.plan = assignment.Decide(d.in)
}

func (w *Worker) previewFourEyes(ctx context.Context, drafts []*draft, to assignment.Patch) error {
	moving := draftsWhere(drafts, func(d *draft) bool { return to.Assignee != nil && slices.Contains(d.newcomers(), *to.Assignee) })
	if len(moving) == 0 {
		return nil
	}
	tasks := make([]store.Task, len(moving))
	for i, d := range moving {
		tasks[i] = d.state.Task
	}
	bars, err := w.FourEyes(ctx, tasks, *to.Assignee)
	for i, bar := range bars {
		if bar != "" {
			moving[i].bar(map[string]string{*to.Assignee: bar})
		}
	}
	return err
}
