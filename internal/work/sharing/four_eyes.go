package sharing

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"teamsync/assignment"
	"teamsync/internal/work/spelling"
	"teamsync/store"
)

// fourEyes keeps the tasks of a batch from the people who have their siblings.
type fourEyes struct {
	// watched are the tasks that may be given a person, and that name another task
	// in teamsync.notSameAs or are named by one.
	watched map[*Task]assignment.Sibling
	// batch has all tasks, by task id.
	batch  map[string]*Task
	byCase byCase
	// takers returns whom a team's rota could pick.
	takers func(team string) []string
}

// newFourEyes finds the tasks that four eyes concerns among those that are
// open to a person, and reads their siblings from the engine.
func (c *Chooser) newFourEyes(ctx context.Context, tasks []*Task, known []store.Namer, open func(*Task) bool) (*fourEyes, error) {
	namers, err := c.updateNamers(ctx, tasks, known)
	if err != nil || len(namers) == 0 {
		return &fourEyes{}, err
	}
	eyes := &fourEyes{watched: map[*Task]assignment.Sibling{}, batch: map[string]*Task{}, byCase: byCase{}}
	for _, t := range tasks {
		eyes.batch[t.ID] = t
		if t.Input.Case == nil || !open(t) {
			continue
		}
		self := assignment.Sibling{ID: t.ID, Key: t.TaskDefinitionKey, NotSameAs: namers[t.ID].NotSameAs}
		if eyes.byCase.add(t.Input.Case.CaseRef, self, namers) {
			eyes.watched[t] = self
		}
	}
	return eyes, c.readSiblings(ctx, eyes.byCase)
}

// updateNamers stores the teamsync.notSameAs of the tasks where that is news,
// and returns by task id all that their cases have.
func (c *Chooser) updateNamers(ctx context.Context, tasks []*Task, known []store.Namer) (map[string]store.Namer, error) {
	namers := namersByID(known)
	var news []store.Namer
	for _, t := range tasks {
		was := namers[t.ID]
		is := store.Namer{
			TaskID: t.ID, TenantID: t.TenantID, CaseID: t.CaseID, Key: t.TaskDefinitionKey, NotSameAs: was.NotSameAs,
		}
		if t.Model != nil {
			is.NotSameAs = t.Model.NotSameAs
		}
		if !slices.Equal(is.NotSameAs, was.NotSameAs) || len(is.NotSameAs) > 0 && is.CaseID != was.CaseID {
			namers[t.ID], news = is, append(news, is)
		}
	}
	return namers, c.Store.PutNamers(ctx, news)
}

func namersByID(namers []store.Namer) map[string]store.Namer {
	byID := make(map[string]store.Namer, len(namers))
	for _, n := range namers {
		byID[n.TaskID] = n
	}
	return byID
}

func (e *fourEyes) watches(t *Task) bool {
	_, watched := e.watched[t]
	return watched
}

// bar plans the watched tasks again without the people whom they may not have.
// Tasks without a notSameAs go first: they follow the case, and the tasks that name
// them get somebody else.
func (e *fourEyes) bar(ctx context.Context, round store.Round) error {
	if len(e.watched) == 0 {
		return nil
	}
	if err := e.byCase.merge(ctx, round); err != nil {
		return err
	}
	order := slices.SortedFunc(maps.Keys(e.watched), func(a, b *Task) int {
		return cmp.Or(cmp.Compare(len(e.watched[a].NotSameAs), len(e.watched[b].NotSameAs)),
			a.CreatedAt.Compare(b.CreatedAt), cmp.Compare(a.ID, b.ID))
	})

	// A task's plan counts against its siblings only after its own turn.
	unbarred := e.watched
	e.watched = make(map[*Task]assignment.Sibling, len(unbarred))
	var behind []string
	for _, t := range order {
		wait, stale := e.unsettled(t, unbarred[t])
		behind = append(behind, stale...)
		if wait {
			t.Yields = true
			continue
		}
		e.watched[t] = unbarred[t]
		t.bar(e.bars(t))
	}
	return round.Enqueue(ctx, behind, store.PriorityNew)
}

// CatchUpTries is how often a task waits for the index to agree with the engine.
// After that, the people of both are barred.
const CatchUpTries = 5

// unsettled reports whether a task must wait for a task that it names, and which
// of those the index has to catch up on.
//
// A task without a notSameAs of its own takes part in no round unless it knows that
// it is named, so another worker may be assigning it right now. One with a notSameAs
// always takes part, so two of those never need to wait for each other.
func (e *fourEyes) unsettled(t *Task, self assignment.Sibling) (wait bool, stale []string) {
	for _, other := range e.byCase[t.Input.Case.CaseRef].siblings {
		switch {
		case e.batch[other.ID] != nil || !self.Names(other.Sibling):
		case other.queued:
			wait = wait || len(other.NotSameAs) == 0
		case other.stale && t.Attempts < CatchUpTries:
			wait, stale = true, append(stale, other.ID)
		}
	}
	return wait, stale
}

// bars returns, by username, why four eyes keeps people from a task.
func (e *fourEyes) bars(t *Task) map[string]string {
	self, watched := e.watched[t]
	if !watched {
		return nil
	}
	var siblings []assignment.Sibling
	for _, other := range e.byCase[t.Input.Case.CaseRef].siblings {
		sibling, promised := other.Sibling, []string{other.promised}
		if mate := e.batch[other.ID]; mate != nil && e.watches(mate) && !other.Completed {
			promised = mate.incoming()
		}
		sibling.People = slices.Concat(sibling.People, promised)
		siblings = append(siblings, sibling)
	}
	return inAnyCase(self.Bars(siblings), slices.Concat(spelling.Usernames(t.Input.Case), t.incoming(), e.takers(t.Plan.Want.Team)))
}

// inAnyCase adds the usernames that differ from a barred one only in letter case. Whether
// or not they are one person, that is the safe side.
func inAnyCase(bars map[string]string, usernames []string) map[string]string {
	for _, barred := range slices.Sorted(maps.Keys(bars)) {
		for _, username := range usernames {
			if bars[username] == "" && strings.EqualFold(username, barred) {
				bars[username] = bars[barred]
			}
		}
	}
	return bars
}

// promise stores whom each watched task is about to get, so that later rounds bar
// that person before the engine shows the write.
func (e *fourEyes) promise(ctx context.Context, round store.Round) error {
	var promises []store.Promise
	for t := range e.watched {
		promises = append(promises, store.Promise{
			TaskID: t.ID, TenantID: t.TenantID, CaseID: t.CaseID, Username: cmp.Or(t.incoming()...),
		})
	}
	return round.Promise(ctx, promises)
}
