package worker

import (
	"cmp"
	"context"
	"reflect"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/roster"
	"teamsync/internal/base/taskindex"
	"teamsync/store"
)

// Whether a substitute may have a task can change unseen. So each covered task also gets a
// look now and then, the more seldom the more there are.
const (
	minRecheck     = time.Minute
	recheckPerTask = 100 * time.Millisecond
)

// coverPoll queues a task whenever the cover for its person begins, changes or ends.
//
// It compares, and is not told of changes. So it sees them all, also those from while it
// was down, and also a task that was written just as an absence began.
func (w *Worker) coverPoll() func(context.Context) error {
	// seen has, by task id, the cover under which the task was last queued.
	var seen map[string]assignment.Cover
	var recheckedAt time.Time
	return func(ctx context.Context) error {
		people, err := roster.ReadAll(ctx, w.store.DB())
		if err != nil {
			return err
		}
		holdings, err := taskindex.Holdings(ctx, w.store.DB(), people.Covered())
		if err != nil {
			return err
		}
		recheck := time.Since(recheckedAt) > max(minRecheck, time.Duration(len(holdings))*recheckPerTask)
		var changed, unchanged []string
		covers := make(map[string]assignment.Cover, len(holdings))
		for _, h := range holdings {
			cover := people.Cover(h.Username, h.Team)
			if cover == nil && h.Assignee == h.Username {
				continue // they are away from another team
			}
			covers[h.TaskID] = *cmp.Or(cover, &assignment.Cover{})
			if was, known := seen[h.TaskID]; !known || !reflect.DeepEqual(was, covers[h.TaskID]) {
				changed = append(changed, h.TaskID)
			} else if recheck {
				unchanged = append(unchanged, h.TaskID)
			}
		}
		if err := cmp.Or(w.enqueue(ctx, changed, store.PriorityBulk), w.enqueue(ctx, unchanged, store.PrioritySweep)); err != nil {
			return err
		}
		if recheck {
			recheckedAt = time.Now()
		}
		seen = covers
		return nil
	}
}
