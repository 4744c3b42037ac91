package worker

import (
	"context"

	"teamsync/assignment"
	"teamsync/store"
)

// Offer is a task that is about to be given to a person.
type Offer struct {
	// Task is as it would be after the write. The index may not have all of that yet.
	Task     store.Task
	Username string
}

// Screen returns, for each offer, "" or a sentence on why the person may not
// have the task.
type Screen func(ctx context.Context, offers []Offer) (refusals []string, err error)

// screen decides again for the jobs whose new assignee may not have the task.
func (w *Worker) screen(ctx context.Context, jobs []*job, inputs []assignment.Input) error {
	if w.cfg.Assignable == nil {
		return nil
	}
	var offers []Offer
	var offered []int
	for i, j := range jobs {
		if want := j.plan.Want; want.Assignee != "" && want.Assignee != inputs[i].Task.Held.Assignee {
			task := j.state.Task
			task.Assignee, task.Team = want.Assignee, want.Team
			offers, offered = append(offers, Offer{task, want.Assignee}), append(offered, i)
		}
	}
	if len(offers) == 0 {
		return nil
	}
	refusals, err := w.cfg.Assignable(ctx, offers)
	if err != nil {
		return err
	}
	for n, i := range offered {
		if refusals[n] != "" {
			inputs[i].Barred = map[string]string{offers[n].Username: refusals[n]}
			jobs[i].plan = assignment.Decide(inputs[i])
		}
	}
	return nil
}
