package worker

import (
	"context"
	"sync"
	"time"

	"teamsync/bpmn"
	"teamsync/internal/base/loop"
	"teamsync/internal/base/wait"
	"teamsync/store"
)

// laneIdle is how soon an idle lane finds work that no signal announces: a
// retry that has come due, or the lease of a replica that died.
const laneIdle = 500 * time.Millisecond

// lane returns a pass that leases a batch of tasks and syncs it.
func (w *Worker) lane(upTo store.Priority) loop.Pass {
	return func(ctx context.Context) (bool, error) {
		// A batch that was leased must be finished, even if a stop comes now.
		ctx, cancel := wait.Draining(ctx)
		var renewing sync.WaitGroup
		defer renewing.Wait()
		defer cancel()

		lease, err := w.store.ClaimTasks(ctx, upTo, bpmn.WriteSteps)
		if lease == nil {
			return false, err
		}
		if len(lease.Items) == bpmn.WriteSteps {
			w.wakeLanes.Send() // there is probably more
		}
		renewing.Go(func() { w.keepLease(ctx, lease) })
		return true, w.sync(ctx, lease)
	}
}

// expressLane is the lane that is kept free for new tasks.
func (w *Worker) expressLane(ctx context.Context) (bool, error) {
	worked, err := w.lane(store.PriorityNew)(ctx)
	if !worked {
		w.expressIdle.Send()
	}
	return worked, err
}

// hurry starts the express lane without waiting for Postgres to tell it, and returns
// once that is idle again, or after limit.
func (w *Worker) hurry(ctx context.Context, limit time.Duration) {
	select {
	case <-w.expressIdle: // that was before
	default:
	}
	w.wakeExpress.Send()
	wait.For(ctx, limit, w.expressIdle)
}

func (w *Worker) keepLease(ctx context.Context, lease *store.Claim) {
	for wait.Sleep(ctx, store.Lease/4); ctx.Err() == nil; wait.Sleep(ctx, store.Lease/4) {
		// If this keeps failing the lease is lost, which the next save finds out.
		_ = w.store.Renew(ctx, lease)
	}
}
