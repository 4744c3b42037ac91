// Package closing closes the cases that teamsync opened itself once their last instance
// has ended, and reopens them for a new one. It needs no history in the engine.
//
// Each such case has a witness: one instance that keeps it open. The engine can confirm a
// thousand witnesses in one call, and is asked about a case only when its witness has ended.
package closing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/internal/engine/lineage"
	"teamsync/store"
)

// Interval is the time between turns. A round of 100,000 cases then takes 40 seconds.
const Interval = 5 * time.Second

// The most that one turn takes on.
const (
	witnessesPerTurn = 12_500
	searchesPerTurn  = 500
)

// Closer is for one goroutine, in one replica at a time.
type Closer struct {
	engine *camunda.Client
	cases  cases
	// after is the last witness that this round has confirmed.
	after string
	// activeCMMN is read once a round, if at all.
	activeCMMN map[string]bool
}

func New(engine *camunda.Client, s *store.Store) *Closer {
	return &Closer{engine: engine, cases: cases{s.DB()}}
}

// Turn does the next stretch of the round.
func (c *Closer) Turn(ctx context.Context) error {
	if err := c.cases.classify(ctx); err != nil {
		return err
	}
	if c.after == "" {
		c.activeCMMN = nil
		if err := c.reopen(ctx); err != nil {
			return err
		}
	}
	if err := c.confirmWitnesses(ctx); err != nil {
		return err
	}
	return c.closeAbandoned(ctx)
}

// reopen asks the engine too, since the index can hold a task for a while after it has ended.
func (c *Closer) reopen(ctx context.Context) error {
	instances, err := c.cases.instancesOfClosed(ctx)
	if err != nil {
		return err
	}
	running, _, err := c.sort(ctx, instances)
	if err != nil || len(running) == 0 {
		return err
	}
	return c.cases.reopen(ctx, running)
}

func (c *Closer) confirmWitnesses(ctx context.Context) error {
	witnesses, err := c.cases.witnesses(ctx, c.after, witnessesPerTurn)
	if err != nil {
		return err
	}
	c.after = ""
	if len(witnesses) == witnessesPerTurn {
		c.after = witnesses[witnessesPerTurn-1]
	}
	_, ended, err := c.sort(ctx, witnesses)
	if err != nil || len(ended) == 0 {
		return err
	}
	return c.cases.dropWitnesses(ctx, ended)
}

// sort tells the instances that run from those that have ended.
func (c *Closer) sort(ctx context.Context, instances []string) (running, ended []string, err error) {
	var processes []string
	for _, id := range instances {
		if !strings.HasPrefix(id, lineage.CMMNPrefix) {
			processes = append(processes, id)
		}
	}
	if len(processes) < len(instances) && c.activeCMMN == nil {
		active, err := c.engine.ActiveCMMN(ctx)
		if err != nil {
			return nil, nil, err
		}
		c.activeCMMN = lists.Set(lists.Map(active, func(id string) string { return lineage.CMMNPrefix + id }))
	}
	processes, err = c.engine.StillRunning(ctx, processes)
	if err != nil {
		return nil, nil, err
	}
	runs := lists.Set(processes)
	for _, id := range instances {
		if runs[id] || c.activeCMMN[id] {
			running = append(running, id)
		} else {
			ended = append(ended, id)
		}
	}
	return running, ended, nil
}

// closeAbandoned gives each case without a witness a new one, or closes it.
func (c *Closer) closeAbandoned(ctx context.Context) error {
	abandoned, err := c.cases.withoutWitness(ctx, searchesPerTurn)
	if err != nil {
		return err
	}
	var refused error
	for _, a := range abandoned {
		witness, err := c.search(ctx, a)
		if answer, ok := errors.AsType[*camunda.Error](err); ok && answer.Type != "" {
			refused = cmp.Or(refused, fmt.Errorf("case %q: %w", a.ID, err)) // the others may fare better
			continue
		}
		if err == nil {
			err = c.cases.settle(ctx, a, witness)
		}
		if err != nil {
			return err
		}
	}
	return refused
}

// search returns a running instance of a case, or "".
func (c *Closer) search(ctx context.Context, a abandoned) (string, error) {
	if a.Source == assignment.CaseIDInstanceID {
		// Its witness may have been another instance than the one that it is named after.
		if running, _, err := c.sort(ctx, []string{cmp.Or(a.Opener, a.ID)}); err != nil || len(running) > 0 {
			return strings.Join(running, ""), err
		}
	}
	// Any process can join a case by its business key.
	queries := []camunda.RunningQuery{{}}
	if name := a.Source.Variable(); name != "" {
		queries = append(queries, camunda.RunningQuery{Variable: name, Processes: a.Processes})
	}
	// Only then, since an engine may have CMMN turned off.
	if strings.HasPrefix(a.Opener, lineage.CMMNPrefix) {
		queries = append(queries, camunda.RunningQuery{Variable: a.Source.Variable(), CMMN: true})
	}
	for _, query := range queries {
		query.TenantID, query.ID = a.TenantID, a.ID
		switch id, err := c.engine.AnyRunning(ctx, query); {
		case id != "" && query.CMMN:
			return lineage.CMMNPrefix + id, nil
		case id != "" || err != nil:
			return id, err
		}
	}
	return "", nil
}
