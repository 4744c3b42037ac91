package worker

import (
	"cmp"
	"context"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"

	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/loop"
	"teamsync/internal/base/taskindex"
	"teamsync/store"
)

// A sweep and a count each rest for so many times what they took. Together they take under a
// tenth of the time, however many tasks there are.
const (
	sweepRest = 11
	countRest = 70
)

// sweepLoops are the sweep and, while that has to rest for longer than its interval, a count
// in its place. So a task that every poll has missed does not wait any longer.
func (w *Worker) sweepLoops(census *taskindex.Census) (sweep, count loop.Loop) {
	var late atomic.Bool
	sweep = loop.Loop{Name: "sweep", Interval: w.cfg.SweepInterval, Rest: sweepRest, Wake: w.wakeSweep, Vital: true}
	sweep.Pass = loop.Once(func(ctx context.Context) error {
		start := time.Now()
		if err := w.sweep(ctx); err != nil {
			return err
		}
		census.Swept()
		took := time.Since(start)
		level, next := slog.LevelDebug, sweep.After(took)
		late.Store(next > sweep.Interval)
		if late.Load() {
			level = slog.LevelInfo
		}
		w.log.Log(ctx, level, "swept", "took", took, "next_in", next)
		return nil
	})
	count = loop.Loop{Name: "count open tasks", Interval: w.cfg.SweepInterval, Rest: countRest}
	count.Pass = loop.Once(func(ctx context.Context) error {
		if !late.Load() {
			return nil
		}
		start := time.Now()
		err := w.queueUncounted(ctx, time.Time{})
		took := time.Since(start)
		w.log.DebugContext(ctx, "counted", "took", took, "next_in", count.After(took))
		return err
	})
	return sweep, count
}

// sweep compares every open task with the index, a page at a time, and queues
// what is new, differs or has gone. It catches all that the polls can miss.
func (w *Worker) sweep(ctx context.Context) error {
	var span store.Span
	var ids []string
	for page, err := range w.engine.Tasks(ctx, camunda.TaskQuery{}) {
		if err != nil {
			return err
		}
		if len(page) == 0 {
			break
		}
		if err := w.sweepPage(ctx, page); err != nil {
			return err
		}
		ids, span.To = idsOf(page), page[len(page)-1].Created.Time
		if err := w.store.QueueUnsighted(ctx, span, ids); err != nil {
			return err
		}
		span.From = span.To
	}
	if err := w.store.QueueUnsighted(ctx, store.Span{From: span.From}, ids); err != nil {
		return err
	}
	return w.store.QueueDeletedTeamHolders(ctx)
}

func (w *Worker) sweepPage(ctx context.Context, page []camunda.Task) error {
	outlines, err := w.store.Outlines(ctx, idsOf(page))
	if err != nil {
		return err
	}
	seen := asSeen(page)
	doubtful, err := w.quietChanges(ctx, page, outlines)
	if err == nil {
		err = w.addTeams(ctx, seen, outlines)
	}
	if err != nil {
		if w.isOutage(ctx, err) {
			return err
		}
		// One task is to blame, and the lanes will find out which.
		doubtful = idsOf(page)
	}
	return cmp.Or(w.store.QueueSighted(ctx, seen, store.PrioritySweep), w.enqueue(ctx, doubtful, store.PrioritySweep))
}

// quietChanges returns the tasks whose case or first candidate group has come without an update.
func (w *Worker) quietChanges(ctx context.Context, page []camunda.Task, outlines map[string]store.Outline) ([]string, error) {
	var untraced, groupless []string
	for _, task := range page {
		outline, indexed := outlines[task.ID]
		switch {
		case !indexed || cmp.Or(task.ProcessInstanceID, task.CaseExecutionID, task.ParentTaskID) == "":
		case len(outline.Lineage.Path) == 0: // as the first release left it
			untraced = append(untraced, task.ID)
		case !outline.HasGroups:
			groupless = append(groupless, task.ID)
		}
	}
	grouped, err := w.engine.WithCandidateGroups(ctx, groupless)
	if err != nil {
		return nil, err
	}
	outdated, err := w.finder.Outdated(ctx, lineagesOf(outlines))
	return slices.Concat(untraced, grouped, outdated), err
}

// addTeams reads the teams to be sure, since removing a variable is no update.
func (w *Worker) addTeams(ctx context.Context, seen []store.Sighting, outlines map[string]store.Outline) error {
	var withTeam []string
	for id, outline := range outlines {
		if outline.HasTeam {
			withTeam = append(withTeam, id)
		}
	}
	teams, err := w.engine.LocalVariables(ctx, bpmn.TeamVariable, withTeam)
	if err != nil {
		return err
	}
	for i, s := range seen {
		seen[i].Team = new(teams[s.ID])
	}
	return nil
}

// caselessPoll spares a new task the wait for a sweep, if its process gets a key only later.
func (w *Worker) caselessPoll(ctx context.Context) error {
	outlines, err := w.store.RecentWithoutCase(ctx, w.clock.NoLaterThan(time.Now().Add(-time.Minute)))
	if err != nil {
		return err
	}
	outdated, err := w.finder.Outdated(ctx, lineagesOf(outlines))
	return cmp.Or(err, w.enqueue(ctx, outdated, store.PriorityBulk))
}

func lineagesOf(outlines map[string]store.Outline) map[string]store.Lineage {
	lineages := make(map[string]store.Lineage, len(outlines))
	for id, outline := range outlines {
		lineages[id] = outline.Lineage
	}
	return lineages
}

func (w *Worker) enqueue(ctx context.Context, ids []string, priority store.Priority) error {
	return w.store.Enqueue(ctx, store.Hint{TaskIDs: ids, Priority: priority})
}
