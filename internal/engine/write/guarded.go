package write

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"strings"
	"time"

	"teamsync/camunda"
	"teamsync/store"
)

// Write implements Writer.
func (g *Guarded) Write(ctx context.Context, writeID string, tasks []*Task) {
	together := slices.DeleteFunc(slices.Clone(tasks), func(t *Task) bool { return t.Alone })
	if len(together) > 0 {
		g.writeTogether(ctx, writeID, together)
	}
	var outage error
	for _, t := range tasks {
		if t.Alone && outage != nil {
			t.Err = outage
		} else if t.Alone {
			g.writeTogether(ctx, writeID, []*Task{t})
		}
		if t.Outage() {
			outage = t.Err
		}
	}
}

// writeTogether writes in one transaction. If one task fails that, it halves
// the batch until the task stands alone.
func (g *Guarded) writeTogether(ctx context.Context, writeID string, tasks []*Task) {
	r, err := g.run(ctx, writeID, g.batchOf(tasks))
	if len(r.slots) > 0 {
		g.lastWrite.Store(&store.Intent{At: time.Now().UTC(), WriteID: writeID, Slot: r.slots[0]})
	}
	conflict := errors.Is(err, camunda.ErrConflict)
	unsure := err != nil && !conflict && !camunda.RolledBack(err) && !errors.Is(err, ErrUnusable)
	// If the helper fails even with nothing to do, no task is to blame.
	blame := conflict || err != nil && (answered(err) || tasks[0].Alone) && g.Ping(ctx) == nil

	if blame && len(tasks) > 1 {
		g.writeTogether(ctx, writeID, tasks[:len(tasks)/2])
		g.writeTogether(ctx, writeID, tasks[len(tasks)/2:])
	} else {
		for _, t := range tasks {
			t.Err, t.At = err, r.at
			switch {
			case conflict, err == nil && !slices.Contains(r.slots, t.Slot):
				t.Err = ErrMissed
			case blame:
				t.Err = RefusedError{err}
			}
		}
	}
	for _, t := range tasks {
		if unsure && t.Err != nil {
			t.Err = UnsureError{t.Err}
		}
	}
}

func (g *Guarded) batchOf(tasks []*Task) helperBatch {
	batch := helperBatch{Writes: make(map[string]helperWrite, len(tasks))}
	ids := make([]string, len(tasks))
	for i, t := range tasks {
		ids[i] = t.ID
		updated := t.Updated.UnixMilli()
		// The REST API's date format may drop milliseconds that the engine does keep.
		if t.Updated.Nanosecond() == 0 && g.clock.Step() > 0 {
			updated += g.clock.Step().Milliseconds() - 1
		}
		batch.Writes[t.ID] = helperWrite{t.Slot, updated, t.DefinitionID, t.From.Assignee, t.From.Team, t.To.Assignee, t.To.Team, t.Priority, t.BusinessKey}
	}
	batch.IDs = strings.Join(ids, ",")
	return batch
}

// receiptLife is the helper's history time to live.
const receiptLife = 24 * time.Hour

// Landed looks for the receipt in the engine's history.
func (g *Guarded) Landed(ctx context.Context, intent *store.Intent) (bool, error) {
	receipts, err := g.engine.PastVariables(ctx, intent.WriteID, receiptVariable)
	if err != nil {
		return false, err
	}
	for _, text := range receipts {
		if r, err := g.parseReceipt(text); err == nil && slices.Contains(r.slots, intent.Slot) {
			return true, nil
		}
	}
	if len(receipts) > 0 {
		return false, nil
	}
	if time.Since(intent.At) > receiptLife {
		return true, nil
	}

	// No receipt means no write only if the history shows receipts at all.
	probeID := rand.Text()
	if _, err := g.run(ctx, probeID, helperBatch{}); err != nil {
		return false, err
	}
	receipts, err = g.engine.PastVariables(ctx, probeID, receiptVariable)
	return len(receipts) == 0, err
}
