package sharing

import (
	"context"
	"maps"
	"slices"

	"golang.org/x/sync/errgroup"

	"teamsync/store"
)

// loadChecks is the most counts that the engine is asked for at a time. More
// people than that are counted in groups.
const loadChecks = 8

// Loads returns how many open tasks these people have in the engine, together
// with the shares that are on their way there.
func (c *Chooser) Loads(ctx context.Context, usernames []string) (map[string]int, error) {
	corrections, err := c.checkLoads(ctx, usernames)
	if err != nil {
		return nil, err
	}
	return c.Store.CorrectedLoads(ctx, usernames, corrections)
}

// checkLoads finds the tasks of these people that the index has wrong.
//
// Loads are counted in the index, where a share cannot be counted twice or not
// at all while it is being written. But the index learns of others' doings
// seconds late, and of finished tasks only by the sweep if there is no history.
// So the engine counts too, and lists tasks where the counts cannot both be right.
func (c *Chooser) checkLoads(ctx context.Context, usernames []string) (store.Corrections, error) {
	doubted, err := c.doubtLoads(ctx, usernames)
	if err != nil || len(doubted) == 0 {
		return nil, err
	}
	// In this order, so that a write in between does not look like a loss.
	indexed, err := c.Store.Held(ctx, doubted)
	if err != nil {
		return nil, err
	}
	actual, err := c.Engine.Held(ctx, doubted)
	if err != nil {
		return nil, err
	}

	corrections := make(store.Corrections)
	for _, side := range []map[string]string{indexed, actual} {
		for id := range side {
			if indexed[id] != actual[id] {
				corrections[id] = actual[id]
			}
		}
	}
	if len(corrections) == 0 {
		return corrections, nil
	}
	return corrections, c.Store.Enqueue(ctx, store.Hint{TaskIDs: slices.Collect(maps.Keys(corrections)), Priority: store.PriorityBulk})
}

// doubtLoads returns the people whose count in the engine is not explained by
// the index and the shares under way.
func (c *Chooser) doubtLoads(ctx context.Context, usernames []string) ([]string, error) {
	if len(usernames) == 0 {
		return nil, nil
	}
	before, err := c.Store.Loads(ctx, usernames)
	if err != nil {
		return nil, err
	}
	groups := slices.Collect(slices.Chunk(usernames, (len(usernames)+loadChecks-1)/loadChecks))
	counts := make([]int, len(groups))
	var calls errgroup.Group
	for i, group := range groups {
		calls.Go(func() (err error) {
			counts[i], err = c.Engine.CountHeld(ctx, group)
			return err
		})
	}
	if err := calls.Wait(); err != nil {
		return nil, err
	}
	after, err := c.Store.Loads(ctx, usernames)

	var doubted []string
	for i, group := range groups {
		var least, most int
		for _, username := range group {
			least += before[username].Held
			most += after[username].Held + after[username].Promised
		}
		if counts[i] < least || counts[i] > most {
			doubted = append(doubted, group...)
		}
	}
	return doubted, err
}
