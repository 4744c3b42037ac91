package worker

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/store"
)

// family is those tasks of one case that four eyes has to look at.
type family struct {
	// keys are their ids in the models.
	keys []string
	// shown is what the engine showed, by task id. A task created from shownAt
	// on, by the engine's clock, may be missing.
	shown   map[string]camunda.CaseTask
	shownAt time.Time
	// members join that with what the store knows, and are sorted by id.
	members []member
}

type member struct {
	assignment.Sibling

	promised string
	queued   bool
	// stale says that the index and the engine differ on the task.
	stale bool
}

type families map[assignment.CaseRef]*family

// add has the family of a task include those that it names and is named by, and
// reports whether there are any.
func (fs families) add(ref assignment.CaseRef, task assignment.Sibling, namers map[string]store.Namer) bool {
	keys := slices.Clone(task.NotSameAs)
	for _, n := range namers {
		if n.CaseID == ref.ID && n.TenantID == ref.TenantID && slices.Contains(n.NotSameAs, task.Key) {
			keys = append(keys, n.Key)
		}
	}
	if len(keys) == 0 {
		return false
	}
	f := cmp.Or(fs[ref], &family{})
	f.keys = slices.Compact(slices.Sorted(slices.Values(slices.Concat(f.keys, keys))))
	fs[ref] = f
	return true
}

// readFamilies asks the engine, which alone knows who has just claimed a task,
// and who completed one while we were not looking.
func (w *Worker) readFamilies(ctx context.Context, fs families) error {
	calls, ctx := errgroup.WithContext(ctx)
	calls.SetLimit(2) // as a lane's other reads
	for ref, f := range fs {
		calls.Go(func() error { return w.readFamily(ctx, ref, f) })
	}
	return calls.Wait()
}

func (w *Worker) readFamily(ctx context.Context, ref assignment.CaseRef, f *family) (err error) {
	f.shownAt = w.clock.noLaterThan(time.Now().Add(-pollOverlap))
	f.shown, err = w.engine.CaseTasks(ctx, camunda.CaseTaskQuery{TenantID: ref.TenantID, BusinessKey: ref.ID, Keys: f.keys})
	if err != nil {
		return err
	}

	// A called process may have a case of its own.
	var ids []string
	var lineages []store.Lineage
	for id, task := range f.shown {
		if len(task.Nearer) > 0 {
			ids, lineages = append(ids, id), append(lineages, store.Lineage{TenantID: ref.TenantID, BusinessKeys: task.Nearer})
		}
	}
	if len(ids) == 0 {
		return nil
	}
	cases, err := w.knownCases(ctx, lineages)
	for i, c := range cases {
		if c != nil {
			delete(f.shown, ids[i])
		}
	}
	return err
}

// merge fills in the members.
func (fs families) merge(ctx context.Context, round store.Round) error {
	var keys []string
	for _, f := range fs {
		keys = append(keys, f.keys...)
	}
	siblings, err := round.Siblings(ctx, slices.Collect(maps.Keys(fs)), keys)
	if err != nil {
		return err
	}
	for _, stored := range siblings {
		fs[assignment.CaseRef{TenantID: stored.TenantID, ID: stored.CaseID}].join(stored)
	}
	for _, f := range fs {
		for id, task := range f.shown {
			f.join(store.Sibling{ID: id, Key: task.TaskDefinitionKey})
		}
		slices.SortFunc(f.members, func(a, b member) int { return cmp.Compare(a.ID, b.ID) })
	}
	return nil
}

// join makes one member of what the store has and what the engine showed.
func (f *family) join(stored store.Sibling) {
	shown, wasShown := f.shown[stored.ID]
	delete(f.shown, stored.ID)
	m := member{Sibling: assignment.Sibling{ID: stored.ID, Key: stored.Key, NotSameAs: stored.NotSameAs}}
	switch {
	case shown.Completed():
		m.Completed, m.People = true, []string{shown.Assignee}
	case shown.Outcome != "":
		return // cancelled
	case !wasShown && (stored.Finished || stored.CreatedAt.Before(f.shownAt)):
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
	f.members = append(f.members, m)
}

// FourEyes returns, for each task, "" or a sentence on why four eyes would keep
// a person from it if they were given them all, in this order. It is advice for
// assigning by hand, to which four eyes does not apply of itself.
func (w *Worker) FourEyes(ctx context.Context, tasks []store.Task, username string) ([]string, error) {
	var query store.FactQuery
	for _, task := range tasks {
		query.CaseIDs = append(query.CaseIDs, task.CaseID)
	}
	facts, err := w.store.Facts(ctx, query)
	if err != nil {
		return nil, err
	}
	namers, fs := namersByID(facts.Namers), families{}
	refs, selves := make([]assignment.CaseRef, len(tasks)), make([]assignment.Sibling, len(tasks))
	for i, task := range tasks {
		refs[i] = assignment.CaseRef{TenantID: task.TenantID, ID: task.CaseID}
		selves[i] = assignment.Sibling{ID: task.ID, Key: task.TaskDefinitionKey, NotSameAs: namers[task.ID].NotSameAs, People: []string{username}}
		if task.CaseID != "" {
			fs.add(refs[i], selves[i], namers)
		}
	}
	bars := make([]string, len(tasks))
	if len(fs) == 0 {
		return bars, nil
	}
	if err := w.readFamilies(ctx, fs); err != nil {
		return nil, err
	}
	if err := w.store.InRound(ctx, func(round store.Round) error { return fs.merge(ctx, round) }); err != nil {
		return nil, err
	}
	for i, self := range selves {
		f := fs[refs[i]]
		if f == nil {
			continue
		}
		var siblings []assignment.Sibling
		for _, m := range f.members {
			m.People = append(slices.Clip(m.People), m.promised)
			siblings = append(siblings, m.Sibling)
		}
		if bars[i] = self.Bars(siblings)[username]; bars[i] == "" {
			f.members = append(f.members, member{Sibling: self})
		}
	}
	return bars, nil
}
