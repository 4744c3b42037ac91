package worker

import (
	"context"
	"sync"
	"time"

	"teamsync/bpmn"
	"teamsync/store"
)

// laneIdle is how soon an idle lane finds work that no signal announces: a
// retry that has come due, or the claim of a replica that died.
const laneIdle = 500 * time.Millisecond

// lane returns a pass that claims a batch of tasks and syncs it.
func (w *Worker) lane(upTo store.Priority) pass {
	return func(ctx context.Context) (bool, error) {
		// A claim that was made must be seen through, even if a stop comes now.
		ctx, cancel := draining(ctx)
		var renewing sync.WaitGroup
		defer renewing.Wait()
		defer cancel()

		claim, err := w.store.ClaimTasks(ctx, upTo, bpmn.WriteSteps)
		if claim == nil {
			return false, err
		}
		if len(claim.Items) == bpmn.WriteSteps {
			w.wakeLanes.send() // there is probably more
		}
		renewing.Go(func() { w.keepClaim(ctx, claim) })
		return true, w.sync(ctx, claim)
	}
}

func (w *Worker) keepClaim(ctx context.Context, claim *store.Claim) {
	for sleep(ctx, store.Lease/4); ctx.Err() == nil; sleep(ctx, store.Lease/4) {
		// If this keeps failing the claim is lost, which the next save finds out.
		_ = w.store.Renew(ctx, claim)
	}
}
