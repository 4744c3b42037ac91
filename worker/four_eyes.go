package worker

import (
	"cmp"
	"context"
	"slices"
	"time"

	"teamsync/assignment"
	"teamsync/store"
)

// fourEyes keeps the tasks of a batch from the people who have their siblings.
type fourEyes struct {
	// watched are the drafts that may be given a person, and name or are named.
	watched map[*draft]assignment.Sibling
	// batch has all drafts, by task id.
	batch    map[string]*draft
	families families
}

// lookWithFourEyes finds the drafts that four eyes concerns among those that are
// open to a person, and reads their siblings from the engine.
func (w *Worker) lookWithFourEyes(ctx context.Context, drafts []*draft, known []store.Namer, open func(*draft) bool) (*fourEyes, error) {
	namers, err := w.updateNamers(ctx, drafts, known)
	if err != nil || len(namers) == 0 {
		return &fourEyes{}, err
	}
	eyes := &fourEyes{watched: map[*draft]assignment.Sibling{}, batch: map[string]*draft{}, families: families{}}
	for _, d := range drafts {
		eyes.batch[d.TaskID] = d
		if d.in.Case == nil || !open(d) {
			continue
		}
		self := assignment.Sibling{ID: d.TaskID, Key: d.state.TaskDefinitionKey, NotSameAs: namers[d.TaskID].NotSameAs}
		if eyes.families.add(d.in.Case.CaseRef, self, namers) {
			eyes.watched[d] = self
		}
	}
	return eyes, w.readFamilies(ctx, eyes.families)
}

// updateNamers stores the drafts that name other tasks, and returns all namers
// by task id.
func (w *Worker) updateNamers(ctx context.Context, drafts []*draft, known []store.Namer) (map[string]store.Namer, error) {
	namers := namersByID(known)
	var news []store.Namer
	for _, d := range drafts {
		was := namers[d.TaskID]
		is := store.Namer{
			TaskID: d.TaskID, TenantID: d.state.TenantID, CaseID: d.state.CaseID, Key: d.state.TaskDefinitionKey, NotSameAs: was.NotSameAs,
		}
		// Only a read can bring a new model, and it has left that in the cache.
		if d.read {
			model, err := w.models.get(ctx, d.state.ProcessDefinitionID)
			if err != nil {
				return nil, err
			}
			is.NotSameAs = model.userTask(is.Key).NotSameAs
		}
		if !slices.Equal(is.NotSameAs, was.NotSameAs) || len(is.NotSameAs) > 0 && is.CaseID != was.CaseID {
			namers[d.TaskID], news = is, append(news, is)
		}
	}
	return namers, w.store.PutNamers(ctx, news)
}

func namersByID(namers []store.Namer) map[string]store.Namer {
	byID := make(map[string]store.Namer, len(namers))
	for _, namer := range namers {
		byID[namer.TaskID] = namer
	}
	return byID
}

func (e *fourEyes) watches(d *draft) bool {
	_, watched := e.watched[d]
	return watched
}

// bar plans the watched drafts again without the people whom they may not have.
// Named tasks go first: they follow the case, and their namers give way.
func (e *fourEyes) bar(ctx context.Context, round store.Round) error {
	if len(e.watched) == 0 {
		return nil
	}
	if err := e.families.merge(ctx, round); err != nil {
		return err
	}
	var order []*draft
	for d := range e.watched {
		order = append(order, d)
	}
	slices.SortFunc(order, func(a, b *draft) int {
		return cmp.Or(cmp.Compare(len(e.watched[a].NotSameAs), len(e.watched[b].NotSameAs)),
			a.state.CreatedAt.Compare(b.state.CreatedAt), cmp.Compare(a.TaskID, b.TaskID))
	})

	// A draft's plan counts against its siblings only after its own turn.
	unbarred := e.watched
	e.watched = make(map[*draft]assignment.Sibling, len(unbarred))
	var behind []string
	for _, d := range order {
		wait, stale := e.unsettled(d, unbarred[d])
		if behind = append(behind, stale...); wait {
			d.giveWay()
			continue
		}
		e.watched[d] = unbarred[d]
		d.bar(e.bars(d))
	}
	return round.Enqueue(ctx, behind, store.PriorityNew)
}

// catchUpTries is how often a task waits for the index to agree with the engine.
// After that, the people of both are barred.
const catchUpTries = 5

// unsettled reports whether a draft must wait for a task that it names, and which
// of those the index has to catch up on.
//
// A named task that names none may be under way without knowing of the draft. A
// namer always takes part in a round, so two never need to wait for each other.
func (e *fourEyes) unsettled(d *draft, self assignment.Sibling) (wait bool, stale []string) {
	for _, other := range e.families[d.in.Case.CaseRef].members {
		switch {
		case e.batch[other.ID] != nil || !self.Names(other.Sibling):
		case other.queued:
			wait = wait || len(other.NotSameAs) == 0
		case other.stale && d.Attempts < catchUpTries:
			wait, stale = true, append(stale, other.ID)
		}
	}
	return wait, stale
}

// giveWay has the task decided again in a moment, from the start.
func (d *draft) giveWay() {
	attempts := min(d.Attempts+1, catchUpTries)
	d.retry = &store.Retry{TaskID: d.TaskID, Attempts: attempts, Pause: backOff(attempts, 40*time.Millisecond, time.Second)}
	d.state, d.decisions = nil, nil
}

// bars returns, by username, why four eyes keeps people from a draft.
func (e *fourEyes) bars(d *draft) map[string]string {
	self, watched := e.watched[d]
	if !watched {
		return nil
	}
	var siblings []assignment.Sibling
	for _, other := range e.families[d.in.Case.CaseRef].members {
		sibling, promised := other.Sibling, []string{other.promised}
		if mate := e.batch[other.ID]; mate != nil && e.watches(mate) && !other.Completed {
			promised = mate.newcomers()
		}
		sibling.People = slices.Concat(sibling.People, promised)
		siblings = append(siblings, sibling)
	}
	return self.Bars(siblings)
}

// promise lets later rounds see what this one has decided.
func (e *fourEyes) promise(ctx context.Context, round store.Round) error {
	var promises []store.Promise
	for d := range e.watched {
		promises = append(promises, store.Promise{
			TaskID: d.TaskID, TenantID: d.state.TenantID, CaseID: d.state.CaseID, Username: cmp.Or(d.newcomers()...),
		})
	}
	return round.Promise(ctx, promises)
}
