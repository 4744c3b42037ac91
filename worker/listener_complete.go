package worker

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/wait"
)

// Completing an announcement ends a process instance, which costs the engine more than assigning
// its task does. Nobody waits for it. So it is done in batches, and in a lull if one comes.
const (
	// lull is how long no task must have been announced.
	lull = 250 * time.Millisecond
	// lullPatience leaves time to complete a full pile before its locks run out.
	lullPatience = lockTime / 3
	// tooLate is when an announcement is left to be fetched again. Twice on the pile, it would fail its batch.
	tooLate = lockTime - 5*time.Second
	// pileSize is where fetching rests, and leaves new tasks to the poll.
	pileSize = 10 * fetchSize
	// fewCompletions are not worth an instance of the helper, and its history.
	fewCompletions = 3
)

// announcement is an external task that we hold the lock on.
type announcement struct {
	id    string
	taken time.Time
}

// pile has the announcements that wait to be completed, oldest first.
type pile struct {
	announcements chan announcement
	newest        atomic.Pointer[time.Time]
}

func newPile() *pile { return &pile{announcements: make(chan announcement, pileSize)} }

func (p *pile) add(tasks []camunda.ExternalTask) {
	now := time.Now()
	for _, task := range tasks {
		p.newest.Store(&now)
		p.announcements <- announcement{task.ID, now}
	}
}

// ripe reports whether there is a lull, or so many are waiting that fetching would soon rest.
func (p *pile) ripe() bool {
	return time.Since(*p.newest.Load()) > lull || len(p.announcements) > pileSize*2/3
}

// batchWith takes those that follow the oldest, and returns the ids of all that are still ours.
func (p *pile) batchWith(oldest announcement) (ids []string) {
	for next := oldest; ; next = <-p.announcements {
		if time.Since(next.taken) < tooLate {
			ids = append(ids, next.id)
		}
		if len(ids) == bpmn.WriteSteps || len(p.announcements) == 0 {
			return ids
		}
	}
}

// completeAll returns once the pile is closed and empty.
func (w *Worker) completeAll(ctx context.Context, p *pile) {
	drain, cancel := wait.Draining(ctx)
	defer cancel()
	var batches sync.WaitGroup
	defer batches.Wait()
	running := make(chan struct{}, max(w.cfg.Lanes-1, 1))
	for oldest := range p.announcements {
		running <- struct{}{}
		w.awaitLull(ctx, p, oldest)
		ids := p.batchWith(oldest)
		batches.Go(func() {
			defer func() { <-running }()
			w.complete(drain, ids)
		})
	}
}

// awaitLull also waits for the lanes to run dry.
func (w *Worker) awaitLull(ctx context.Context, p *pile, oldest announcement) {
	ctx, cancel := context.WithDeadline(ctx, oldest.taken.Add(lullPatience))
	defer cancel()
	for ; ctx.Err() == nil; wait.Sleep(ctx, 100*time.Millisecond) {
		if !p.ripe() {
			continue
		}
		if busy, err := w.store.Busy(ctx); !busy || err != nil {
			return
		}
	}
}

// complete leaves what it cannot complete to be fetched again.
func (w *Worker) complete(ctx context.Context, ids []string) {
	if w.helper != nil && len(ids) > fewCompletions {
		if err := w.helper.Complete(ctx, w.id, ids); err == nil {
			return
		}
	}
	for _, id := range ids {
		err := w.engine.Complete(ctx, camunda.Completion{ExternalTaskID: id, WorkerID: w.id})
		if err != nil && !errors.Is(err, camunda.ErrNotFound) {
			w.log.DebugContext(ctx, "cannot complete external task", "id", id, "error", err)
			if !camunda.RolledBack(err) {
				return
			}
		}
	}
}
