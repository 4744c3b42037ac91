package sharing

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/taskindex"
	"teamsync/internal/engine/clock"
	"teamsync/store"
)

// caseTasks is those tasks of one case that four eyes has to look at.
type caseTasks struct {
	// keys are their ids in the models.
	keys []string
	// shown is what the engine showed, by task id. A task created from shownAt
	// on, by the engine's clock, may be missing.
	shown   map[string]camunda.CaseTask
	shownAt time.Time
	// siblings join that with what the store knows, and are sorted by id.
	siblings []sibling
}

type sibling struct {
	assignment.Sibling

	// promised is whom a worker is about to give the task.
	promised string
	// queued says that a worker is deciding it, or soon will.
	queued bool
	// stale says that the index and the engine differ on the task.
	stale bool
}

// byCase has the caseTasks of each case of a batch.
type byCase map[assignment.CaseRef]*caseTasks

// add notes the tasks that this one names in teamsync.notSameAs or is named by,
// and reports whether there are any.
func (cases byCase) add(ref assignment.CaseRef, task assignment.Sibling, namers map[string]store.Namer) bool {
	keys := slices.Clone(task.NotSameAs)
	for _, n := range namers {
		if n.CaseID == ref.ID && n.TenantID == ref.TenantID && slices.Contains(n.NotSameAs, task.Key) {
			keys = append(keys, n.Key)
		}
	}
	if len(keys) == 0 {
		return false
	}
	ct := cmp.Or(cases[ref], &caseTasks{})
	ct.keys = lists.SortedSet(slices.Concat(ct.keys, keys))
	cases[ref] = ct
	return true
}

// readSiblings asks the engine, which alone knows who has just claimed a task,
// and who completed one while we were not looking.
func (c *Chooser) readSiblings(ctx context.Context, cases byCase) error {
	calls, ctx := errgroup.WithContext(ctx)
	calls.SetLimit(2) // as a lane's other reads
	for ref, ct := range cases {
		calls.Go(func() error { return c.readCase(ctx, ref, ct) })
	}
	return calls.Wait()
}

func (c *Chooser) readCase(ctx context.Context, ref assignment.CaseRef, ct *caseTasks) (err error) {
	ct.shownAt = c.Clock.NoLaterThan(time.Now().Add(-clock.CommitDelay))
	roots, err := taskindex.RootsWithoutKey(ctx, c.Store.DB(), ref)
	if err != nil {
		return err
	}
	ct.shown, err = c.Engine.CaseTasks(ctx, camunda.CaseTaskQuery{TenantID: ref.TenantID, BusinessKey: ref.ID, RootIDs: roots, Keys: ct.keys})
	if err != nil {
		return err
	}

	// A called process may have a case of its own.
	var ids []string
	var lineages []store.Lineage
	for id, task := range ct.shown {
		if len(task.Nearer) > 0 {
			ids, lineages = append(ids, id), append(lineages, store.Lineage{TenantID: ref.TenantID, BusinessKeys: task.Nearer})
		}
	}
	if len(ids) == 0 {
		return nil
	}
	own, err := c.Finder.KnownCases(ctx, lineages)
	for i, found := range own {
		if found != nil {
			delete(ct.shown, ids[i])
		}
	}
	return err
}

// merge fills in the siblings.
func (cases byCase) merge(ctx context.Context, round store.Round) error {
	var keys []string
	for _, ct := range cases {
		keys = append(keys, ct.keys...)
	}
	indexed, err := round.Siblings(ctx, slices.Collect(maps.Keys(cases)), keys)
	if err != nil {
		return err
	}
	for _, stored := range indexed {
		cases[assignment.CaseRef{TenantID: stored.TenantID, ID: stored.CaseID}].join(stored)
	}
	for _, ct := range cases {
		for id, task := range ct.shown {
			ct.join(store.Sibling{ID: id, Key: task.TaskDefinitionKey})
		}
		slices.SortFunc(ct.siblings, func(a, b sibling) int { return cmp.Compare(a.ID, b.ID) })
	}
	return nil
}

// join makes one sibling of what the store has and what the engine showed.
func (ct *caseTasks) join(stored store.Sibling) {
	shown, wasShown := ct.shown[stored.ID]
	delete(ct.shown, stored.ID)
	m := sibling{Sibling: assignment.Sibling{ID: stored.ID, Key: stored.Key, NotSameAs: stored.NotSameAs}}
	switch {
	case shown.Completed():
		m.Completed, m.People = true, []string{shown.Assignee}
	case shown.Outcome != "":
		return // cancelled
	case !wasShown && (stored.Finished || stored.CreatedAt.Before(ct.shownAt)):
		// Without history, the last assignee that we saw is the best there is.
		m.Completed, m.People = true, []string{stored.Assignee, stored.Promised}
		// A promise may have been made from the index after the task finished. Its
		// worker is about to find out.
		m.queued = stored.Queued && stored.Promised != ""
	default:
		m.People = []string{shown.Assignee, stored.Assignee, stored.Owner}
		m.promised, m.queued = stored.Promised, stored.Queued
		m.stale = !wasShown || stored.CreatedAt == nil || stored.Assignee != shown.Assignee
	}
	ct.siblings = append(ct.siblings, m)
}
