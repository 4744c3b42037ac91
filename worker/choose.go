package worker

import (
	"context"

	"teamsync/assignment"
	"teamsync/store"
)

// choose settles what no task can settle alone: who may not have it under four
// eyes, and which member of its team gets it. All that needs the engine is read
// first, and then one round decides. A batch that needs neither has no round.
func (w *Worker) choose(ctx context.Context, drafts []*draft, facts store.Facts) error {
	// vacant tasks are the ones that could turn out shareable.
	vacant := func(d *draft) bool {
		return d.plan.Managed && d.in.Task.Held.Assignee == "" && d.in.Task.Share == nil && facts.Sharing[d.plan.Want.Team]
	}
	eyes, err := w.lookWithFourEyes(ctx, drafts, facts.Namers, func(d *draft) bool { return vacant(d) || d.newcomers() != nil })
	if err != nil {
		return err
	}
	sharing := draftsWhere(drafts, func(d *draft) bool { return vacant(d) && (d.plan.Shareable || eyes.watches(d)) })
	concerned := draftsWhere(drafts, func(d *draft) bool { return d.unwritten || eyes.watches(d) || vacant(d) && d.plan.Shareable })

	if len(concerned) > 0 {
		deal, err := w.prepareDeal(ctx, sharing)
		if err != nil {
			return err
		}
		err = w.store.InRound(ctx, func(round store.Round) error {
			if err := eyes.bar(ctx, round); err != nil {
				return err
			}
			if err := deal.run(ctx, round, concerned, eyes); err != nil {
				return err
			}
			return eyes.promise(ctx, round)
		})
		if err != nil {
			return err
		}
	}

	// Nothing announces an activation, so rule 7's poll has to watch for it.
	for _, d := range draftsWhere(drafts, func(d *draft) bool { return vacant(d) && (d.in.Task.Suspended || d.in.Task.Delegated) }) {
		d.in.Task.Suspended, d.in.Task.Delegated = false, false
		d.plan.Waiting = d.plan.Waiting || assignment.Decide(d.in).Shareable
	}
	return nil
}
