package worker

import (
	"context"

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

// screen bars from each draft those of its people who may not have the task.
func (w *Worker) screen(ctx context.Context, drafts []*draft, people func(*draft) []string) error {
	if w.cfg.Assignable == nil {
		return nil
	}
	var offers []Offer
	var offered []*draft
	for _, d := range drafts {
		for _, username := range people(d) {
			task := d.state.Task
			task.Assignee, task.Team = username, d.plan.Want.Team
			offers, offered = append(offers, Offer{task, username}), append(offered, d)
		}
	}
	if len(offers) == 0 {
		return nil
	}
	refusals, err := w.cfg.Assignable(ctx, offers)
	if err != nil {
		return err
	}
	for i, d := range offered {
		if refusals[i] != "" {
			d.bar(map[string]string{offers[i].Username: refusals[i]})
		}
	}
	return nil
}
