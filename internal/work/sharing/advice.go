package sharing

import (
	"context"
	"slices"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/store"
)

// FourEyes returns, for each task, "" or a sentence on why four eyes would keep
// a person from it if they were given them all, in this order.
func (c *Chooser) FourEyes(ctx context.Context, tasks []store.Task, username string) ([]string, error) {
	query := store.FactQuery{CaseIDs: lists.Map(tasks, func(task store.Task) string { return task.CaseID })}
	facts, err := c.Store.Facts(ctx, query)
	if err != nil {
		return nil, err
	}
	namers, cases := namersByID(facts.Namers), byCase{}
	refs, selves := make([]assignment.CaseRef, len(tasks)), make([]assignment.Sibling, len(tasks))
	for i, task := range tasks {
		refs[i] = assignment.CaseRef{TenantID: task.TenantID, ID: task.CaseID}
		selves[i] = assignment.Sibling{ID: task.ID, Key: task.TaskDefinitionKey, NotSameAs: namers[task.ID].NotSameAs, People: []string{username}}
		if task.CaseID != "" {
			cases.add(refs[i], selves[i], namers)
		}
	}
	bars := make([]string, len(tasks))
	if len(cases) == 0 {
		return bars, nil
	}
	if err := c.readSiblings(ctx, cases); err != nil {
		return nil, err
	}
	if err := c.Store.InRound(ctx, func(round store.Round) error { return cases.merge(ctx, round) }); err != nil {
		return nil, err
	}
	for i, self := range selves {
		ct := cases[refs[i]]
		if ct == nil {
			continue
		}
		var siblings []assignment.Sibling
		for _, m := range ct.siblings {
			m.People = append(slices.Clip(m.People), m.promised)
			siblings = append(siblings, m.Sibling)
		}
		bars[i] = inAnyCase(self.Bars(siblings), []string{username})[username]
		if bars[i] == "" {
			ct.siblings = append(ct.siblings, sibling{Sibling: self})
		}
	}
	return bars, nil
}

// Preview bars people as Choose would.
// It stores nothing and shares nothing out.
func (c *Chooser) Preview(ctx context.Context, tasks []*Task) error {
	if err := c.barIncoming(ctx, tasks); err != nil {
		return err
	}
	// If the person is away, four eyes has a say on their substitute too.
	for _, person := range lists.SortedSet(lists.Flat(tasks, (*Task).incoming)) {
		moving := where(tasks, func(t *Task) bool { return slices.Contains(t.incoming(), person) })
		bars, err := c.FourEyes(ctx, lists.Map(moving, func(t *Task) store.Task { return t.Task }), person)
		if err != nil {
			return err
		}
		for i, bar := range bars {
			if bar != "" {
				moving[i].bar(map[string]string{person: bar})
			}
		}
	}
	return nil
}
