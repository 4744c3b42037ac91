package escalation

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/taskindex"
	"teamsync/internal/engine/write"
	"teamsync/store"
)

// pause is the wait before a task is tried again. It also gives a write that got no
// answer time to commit.
const pause = 2 * time.Second

// Escalator takes the steps whose time has come. One at a time may use a database.
//
// A timer is only a hint. Triggers set it to now when a task or its team's steps change,
// and the Escalator then takes a step, or sets it to the time of the next.
type Escalator struct {
	Census *taskindex.Census
	Engine *camunda.Client
	Store  *store.Store
	Sender write.Sender
	Log    *slog.Logger
	DryRun bool
	// NoPriority says that Sender cannot raise one.
	NoPriority bool

	unparked, started bool
}

// Pass works on one batch of timers, and reports whether there may be more to do. A
// backlog gets only the time that is left, so that it delays no other team's steps.
func (e *Escalator) Pass(ctx context.Context) (again bool, err error) {
	if started, err := e.start(ctx); !started {
		return false, err
	}
	timers, err := dueTimers(ctx, e.Store, bpmn.WriteSteps)
	if err != nil {
		return false, err
	}
	if len(timers) > 0 {
		if err := e.work(ctx, timers); err != nil {
			// In case one task is to blame, the batch does not meet again.
			return false, errors.Join(err, scatter(ctx, e.Store, timers))
		}
		return true, setTimers(ctx, e.Store, timers)
	}
	if !e.DryRun && !e.unparked {
		err := unpark(ctx, e.Store)
		e.unparked = err == nil
		return true, err
	}
	return advanceBacklog(ctx, e.Store)
}

// work takes at most one step for each task, and says when its timer is to go off next.
func (e *Escalator) work(ctx context.Context, timers []*timer) error {
	policies, err := readPolicies(ctx, e.Store, lists.Map(timers, func(t *timer) string { return t.Team }))
	if err != nil {
		return err
	}
	// The index is enough to tell which tasks have nothing to do yet.
	ripe := slices.DeleteFunc(slices.Clone(timers), func(t *timer) bool {
		_, isDue := t.plan(policies[t.Team])
		return !isDue && t.Intent == nil
	})
	if len(ripe) == 0 {
		return nil
	}
	if err := e.read(ctx, ripe); err != nil {
		return err
	}

	var events []event
	var writing []*timer
	var behind []string
	for _, t := range ripe {
		p := policies[t.Team]
		switch s, _ := t.plan(p); {
		case t.Intent != nil:
			if err := e.resume(ctx, t); err != nil {
				return err
			}
		case t.behind():
			behind = append(behind, t.TaskID)
			t.Next = new(t.Now.Add(pause))
		default:
			switch ev := p.decide(s, t, e.NoPriority); {
			case e.DryRun:
				e.Log.InfoContext(ctx, "dry run: would escalate", "task", t.TaskID, "team", t.Team, "reason", ev.Reason)
				t.Next = &parked
			case ev.writes():
				t.Intent, writing = &intent{Event: ev}, append(writing, t)
				t.write = e.Sender.Task(ctx, t.task, t.held, assignment.Values{Assignee: t.held.Assignee, Team: cmp.Or(ev.MovedTo, t.held.Team)})
				t.write.Priority, t.write.Alone = ev.RaisedTo, t.write.Alone || t.Refusals > 0
			default:
				events = append(events, ev)
			}
		}
	}
	if err := e.Store.Enqueue(ctx, store.Hint{TaskIDs: behind, Priority: store.PriorityBulk}); err != nil {
		return err
	}
	written, err := e.write(ctx, writing)
	return errors.Join(err, record(ctx, e.Store, append(events, written...)))
}

// read gives each timer its task as the engine has it.
func (e *Escalator) read(ctx context.Context, timers []*timer) error {
	ids := lists.Map(timers, func(t *timer) string { return t.TaskID })
	tasks, err := e.Engine.TasksByID(ctx, ids)
	if err != nil {
		return err
	}
	teams, err := e.Engine.LocalVariables(ctx, bpmn.TeamVariable, ids)
	for _, task := range tasks {
		t := timers[slices.Index(ids, task.ID)]
		t.task, t.held = task, assignment.Values{Assignee: task.Assignee, Team: teams[task.ID]}
	}
	return err
}

// write sends the timers' writes, and returns the events that the engine took.
func (e *Escalator) write(ctx context.Context, timers []*timer) (written []event, err error) {
	writeOf := func(t *timer) *write.Task { return t.write }
	err = e.Sender.Send(ctx, lists.Map(timers, writeOf), func() (_ []*write.Task, err error) {
		for _, t := range timers {
			t.Intent.Write, t.Intent.Updated = *t.write.Intent, t.write.Updated
		}
		timers, err = intend(ctx, e.Store, timers)
		return lists.Map(timers, writeOf), err
	})
	if err != nil {
		return nil, err
	}
	for _, t := range timers {
		result := t.write.Result
		_, refused := errors.AsType[write.RefusedError](result.Err)
		switch {
		case result.Err == nil:
			written = append(written, t.Intent.Event)
			continue
		case refused:
			e.Log.WarnContext(ctx, "the engine refused an escalation", "task", t.TaskID, "team", t.Team, "error", result.Err)
			t.Refusals++
		case result.Outage() && err == nil:
			err = result.Err
		}
		t.Next = new(t.Now.Add(pause))
		if t.write.Intent == nil {
			t.Intent = nil
		}
		if failed := saveTry(ctx, e.Store, t); failed != nil {
			err = failed
		}
	}
	return written, err
}

// resume sees to a timer whose intent is still open.
func (e *Escalator) resume(ctx context.Context, t *timer) error {
	if e.DryRun {
		t.Next = &parked
		return nil
	}
	t.Next = new(t.Now.Add(pause))
	if time.Since(t.Intent.Write.At) < pause {
		return nil
	}
	ev := t.Intent.Event
	t.Intent.Write.Updated = t.Intent.Updated
	landed, err := e.Sender.Resolve(ctx, &t.Intent.Write, t.task, t.held.Team != ev.Team || ev.RaisedTo != nil && t.task.Priority >= *ev.RaisedTo)
	if err != nil {
		return err
	}
	t.Next = &t.Now
	if landed {
		return record(ctx, e.Store, []event{ev})
	}
	t.Intent = nil
	return saveTry(ctx, e.Store, t)
}
