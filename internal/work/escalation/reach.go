package escalation

import (
	"cmp"
	"context"
	"log/slog"
	"slices"
	"sort"
	"sync"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/mark"
	"teamsync/internal/base/taskindex"
	"teamsync/internal/base/teampatch"
	"teamsync/store"
)

// Reach counts, for each of the team's escalations, the open tasks that it would reach at
// once if the team were stored like this. A step that is stored already reaches none.
// Each step is counted as if no other moved a task away first.
func Reach(ctx context.Context, db *store.Store, team assignment.Team) ([]int, error) {
	policies, err := readPolicies(ctx, db, []string{team.Key})
	if err != nil {
		return nil, err
	}
	stored := policies[team.Key]
	team.Calendar = cmp.Or(team.Calendar, stored.team.Calendar)
	p, err := newPolicy(team)
	if err != nil {
		return nil, err
	}
	counts := make([]int, len(p.steps))
	read := sync.OnceValues(func() ([]course, error) { return readCourses(ctx, db, team.Key, false) })
	for i, s := range p.steps {
		if !slices.ContainsFunc(stored.steps, s.same) {
			courses, err := read()
			if err != nil {
				return nil, err
			}
			counts[i] = p.reach(s, courses, time.Now())
		}
	}
	return counts, nil
}

// reach counts the tasks for which a step's time has come. Working that out can take a
// walk through a year of the calendar, so it is done for as few as it can be.
func (p policy) reach(s step, courses []course, now time.Time) (count int) {
	type waiting struct {
		course
		status taskindex.Status
	}
	come := func(w waiting) bool {
		at, _ := p.timeOf(s, w.course, w.status)
		return !at.After(now)
	}
	var plain []waiting
	for _, c := range courses {
		switch w := (waiting{c, c.Facts.At(now)}); {
		case !c.awaits(s, w.status):
		case s.When == due || len(w.status.Pauses) == 0:
			plain = append(plain, w)
		case come(w):
			count++
		}
	}
	slices.SortFunc(plain, func(a, b waiting) int {
		if s.When == due {
			return a.Due.Compare(b.Due)
		}
		return a.status.Since.Compare(b.status.Since)
	})
	return count + sort.Search(len(plain), func(i int) bool { return !come(plain[i]) })
}

// LogReach tells an operator what a step is about to do.
func LogReach(ctx context.Context, log *slog.Logger, team string, step assignment.Escalation, tasks int) {
	log.InfoContext(ctx, "applied an escalation", "team", team, "step", teampatch.Text(step), "tasks_reached_at_once", tasks)
}

// start holds the steps back at the very first start, until the tasks that were open already
// are known. Only then can it tell how many they reach.
func (e *Escalator) start(ctx context.Context) (started bool, err error) {
	if e.started {
		return true, nil
	}
	first, err := mark.FirstStart.Get(ctx, e.Store.DB())
	if err == nil && first.IsZero() {
		if complete, err := e.Census.Complete(ctx, e.Store.DB()); !complete {
			return false, err
		}
		err = e.logReachOfAll(ctx)
		if err == nil && !e.DryRun {
			err = mark.FirstStart.Set(ctx, e.Store.DB(), time.Now())
		}
	}
	e.started = err == nil
	return e.started, err
}

func (e *Escalator) logReachOfAll(ctx context.Context) error {
	teams, err := e.Store.ExportTeams(ctx)
	for _, team := range teams {
		p, invalid := newPolicy(team)
		if invalid != nil || len(p.steps) == 0 {
			continue
		}
		courses, err := readCourses(ctx, e.Store, team.Key, e.DryRun)
		if err != nil {
			return err
		}
		for _, s := range p.steps {
			LogReach(ctx, e.Log, team.Key, s.Escalation, p.reach(s, courses, time.Now()))
		}
	}
	return err
}

// Forecast tells when each of a team's steps would happen for a task that is created now, gets
// that due date, and is left alone.
func Forecast(team assignment.Team, now, dueAt time.Time) ([]time.Time, error) {
	p, err := newPolicy(team)
	c := course{Facts: taskindex.Facts{Unheld: now}, Due: dueAt}
	return lists.Map(p.steps, func(s step) time.Time {
		at, _ := p.timeOf(s, c, c.Facts.At(now))
		return at
	}), err
}
