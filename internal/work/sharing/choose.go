package sharing

import (
	"context"

	"teamsync/store"
)

// Choose changes the plans of a batch of tasks. All that needs the engine is read
// first, and then one store.Round decides, so that no two workers pick people at
// once. A batch that needs neither four eyes nor sharing has no round.
func (c *Chooser) Choose(ctx context.Context, tasks []*Task, facts store.Facts) error {
	if err := c.barIncoming(ctx, tasks); err != nil {
		return err
	}
	// vacant tasks are the ones that could turn out shareable.
	vacant := func(t *Task) bool {
		return t.Plan.Managed && t.Input.Task.Held.Assignee == "" && t.unshared() && facts.Sharing[t.Plan.Want.Team]
	}
	eyes, err := c.newFourEyes(ctx, tasks, facts.Namers, func(t *Task) bool { return vacant(t) || t.incoming() != nil })
	if err != nil {
		return err
	}
	sharing := where(tasks, func(t *Task) bool { return vacant(t) && (t.Plan.Shareable || eyes.watches(t)) })
	concerned := where(tasks, func(t *Task) bool { return t.unwritten || eyes.watches(t) || vacant(t) && t.Plan.Shareable })

	if len(concerned) == 0 {
		return nil
	}
	shares, err := c.prepareShareOut(ctx, sharing)
	if err != nil {
		return err
	}
	eyes.takers = shares.takers
	return c.Store.InRound(ctx, func(round store.Round) error {
		if err := eyes.bar(ctx, round); err != nil {
			return err
		}
		if err := shares.run(ctx, round, concerned, eyes); err != nil {
			return err
		}
		return eyes.promise(ctx, round)
	})
}
