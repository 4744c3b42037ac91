// Package history completes the charts from the engine's history, with what happened to
// tasks between teamsync's last look and their end. It may never have seen them at all.
package history

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/mark"
	"teamsync/internal/base/taskindex"
	"teamsync/internal/engine/clock"
	"teamsync/internal/engine/lineage"
	"teamsync/store"
)

// lag lets slow transactions commit, and the workers be done with a task, before it is counted.
const lag = 3 * time.Second

// Reader is for one replica at a time. Reading a task twice counts it once.
type Reader struct {
	Engine *camunda.Client
	Store  *store.Store
	Finder *lineage.Finder
	Clock  *clock.Clock
	DryRun bool
}

// Pass reads on from where the last one stopped, however long ago that was.
func (r Reader) Pass(ctx context.Context) error {
	if r.DryRun {
		return nil
	}
	until := r.Clock.NoLaterThan(time.Now().Add(-lag))
	since, err := mark.HistoryRead.Get(ctx, r.Store.DB())
	if err != nil {
		return err
	}
	if since.IsZero() {
		return mark.HistoryRead.Set(ctx, r.Store.DB(), until)
	}
	reached := since
	for page, err := range r.Engine.FinishedTasks(ctx, since) {
		ripe := slices.DeleteFunc(slices.Clone(page), func(t camunda.FinishedTask) bool { return t.Ended.After(until) })
		if err != nil {
			return err
		}
		if len(ripe) == 0 {
			break
		}
		if err := r.count(ctx, ripe); err != nil {
			return err
		}
		if err := mark.HistoryRead.Set(ctx, r.Store.DB(), ripe[len(ripe)-1].Ended.Time); err != nil {
			return err
		}
		reached = until
	}
	if !reached.After(since) {
		return nil
	}
	return mark.HistoryRead.Set(ctx, r.Store.DB(), reached)
}

// ending is a task as it finished. The JSON names are the columns of the table stays.
type ending struct {
	store.Task
	LeftAt time.Time `json:"left_at"`
	// Claimed says, of a task that has no stay yet, that it did not come with its person.
	Claimed bool `json:"claimed"`

	finished camunda.FinishedTask
}

func (r Reader) count(ctx context.Context, finished []camunda.FinishedTask) error {
	finished = slices.DeleteFunc(finished, func(t camunda.FinishedTask) bool { return assignment.ValidateName("", t.ID) != nil })
	ids := lists.Map(finished, func(t camunda.FinishedTask) string { return t.ID })
	if err := r.Store.FinishTasks(ctx, ids); err != nil {
		return err
	}
	recorded, err := lastTeams(ctx, r.Store, ids)
	if err != nil {
		return err
	}
	teams, err := r.Engine.PastLocalVariables(ctx, bpmn.TeamVariable, ids)
	if err != nil {
		return err
	}
	var all, unseen []*ending
	for _, t := range finished {
		e := &ending{finished: t, LeftAt: r.Clock.ToOurs(t.Ended.Time), Task: store.Task{
			ID: t.ID, Name: t.Name, TaskDefinitionKey: t.TaskDefinitionKey, Assignee: t.Assignee, Owner: t.Owner, Priority: t.Priority,
			TenantID: t.TenantID, Team: cmp.Or(teams[t.ID], recorded[t.ID]), CreatedAt: t.Created.Time, DueAt: taskindex.Storable(t.Due.Time),
		}}
		all = append(all, e)
		if recorded[t.ID] == "" {
			unseen = append(unseen, e)
		}
	}
	// A model that has been deleted since must not hold up all that came after it.
	if err := r.imagine(ctx, unseen); err != nil && !errors.Is(err, camunda.ErrNotFound) {
		return err
	}
	return record(ctx, r.Store, slices.DeleteFunc(all, func(e *ending) bool { return e.Team == "" }))
}
