package escalation

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"teamsync/camunda"
	"teamsync/internal/base/english"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/taskindex"
	"teamsync/store"
)

// maxRefusals is how often the engine may refuse a step's write before the step happens
// without it, so that people do hear of the task.
const maxRefusals = 3

// next returns the step that comes first for a task, and its time.
func (p policy) next(c course, now time.Time) (first step, at time.Time, found bool) {
	status := c.Facts.At(now)
	for _, s := range p.steps {
		if when, comes := p.timeOf(s, c, status); comes && (!found || when.Before(at)) {
			first, at, found = s, when, true
		}
	}
	return first, at, found
}

// timeOf reports whether a step comes for a task as it is, and when.
func (p policy) timeOf(s step, c course, status taskindex.Status) (time.Time, bool) {
	switch {
	case !c.awaits(s, status):
		return time.Time{}, false
	case s.When == due && s.days == 0:
		return c.Due.Add(s.after), true
	case s.When == due:
		return p.calendar.AddDays(c.Due, s.days), true
	}
	at := p.calendar.Add(p.calendar.AddDays(status.Since, s.days), s.after)
	for _, pause := range status.Pauses {
		if pause.From.Before(at) {
			at = p.calendar.Add(at, p.calendar.Between(pause.From, pause.To))
		}
	}
	return at, true
}

// event is a step as it happens to one task.
type event struct {
	store.Escalated
	Key string `json:"key"`
	// Occasion is zero in an intent of an older release.
	Occasion time.Time `json:"occasion,omitzero"`
}

func (e event) writes() bool { return e.RaisedTo != nil || e.MovedTo != "" }

// decide says what a step does to a task as the engine has it.
func (p policy) decide(s step, t *timer, noPriority bool) event {
	task, refusals := t.task, t.Refusals
	e := event{Key: s.key(), Occasion: t.occasion(s), Escalated: store.Escalated{TaskID: task.ID, Team: p.team.Key, Assignee: task.Assignee, Step: s.Escalation}}
	said := []string{p.cause(s)}
	say := func(format string, args ...any) { said = append(said, fmt.Sprintf(format, args...)) }
	at, _ := p.timeOf(s, t.course, t.Facts.At(t.Now))
	mayBeUndone := func(changed time.Time) bool {
		return t.Restored.ReturnedTo == p.team.Key || !changed.IsZero() && !changed.Before(at.Truncate(time.Second))
	}
	switch {
	case s.Priority == nil || task.Priority >= *s.Priority:
	case mayBeUndone(t.Restored.Updated):
		say("Its priority stays %d: somebody may have chosen that in a time that teamsync's database has lost.", task.Priority)
	case noPriority:
		say("Its priority stays %d: --writes rest cannot raise it safely.", task.Priority)
	case refusals >= maxRefusals:
		say("The engine refused to raise its priority.")
	default:
		e.RaisedTo = s.Priority
		say("Its priority was raised from %d to %d.", task.Priority, *s.Priority)
	}
	switch {
	case s.Team == "":
	case task.Assignee != "" || task.Delegated():
		say("It has a person, so it was not moved to team %s.", s.Team)
	case t.Taken[s.key()].Moved:
		say("This step has moved it before, and does not do that again.")
	case mayBeUndone(t.Restored.Moved):
		say("It was not moved: somebody may have put it back in a time that teamsync's database has lost.")
	case p.targets[s.Team] == nil:
		say("It was not moved, since there is no team %s.", s.Team)
	case refusals >= maxRefusals:
		say("The engine refused to move it to team %s.", s.Team)
	default:
		e.MovedTo = s.Team
		say("It was moved to team %s.", s.Team)
	}
	e.Reason, e.Notified = strings.Join(said, " "), p.whom(s, task, e.MovedTo)
	return e
}

func (p policy) whom(s step, task camunda.Task, movedTo string) []string {
	groups := map[string][]string{leads: p.team.Leads, members: p.team.Members, assignee: {task.Assignee}, newTeam: p.targets[movedTo]}
	if task.Delegated() {
		groups[assignee] = append(groups[assignee], task.Owner)
	} else if task.Assignee == "" {
		groups[assignee] = p.team.Members
	}
	names := lists.Flat(s.Notify, func(group string) []string { return groups[group] })
	return slices.DeleteFunc(lists.SortedSet(names), func(name string) bool { return name == "" })
}

// cause holds however late the step is taken.
func (p policy) cause(s step) string {
	switch {
	case s.When == unclaimed && s.days == 0 && p.team.Calendar != nil:
		return fmt.Sprintf("Nobody in team %s took the task within %s of working time.", p.team.Key, s.inWords())
	case s.When == unclaimed:
		return fmt.Sprintf("Nobody in team %s took the task within %s.", p.team.Key, s.inWords())
	case s.after < 0 || s.days < 0:
		return fmt.Sprintf("The task was not done %s before its due date.", s.inWords())
	case s.after > 0 || s.days > 0:
		return fmt.Sprintf("The task was not done %s after its due date.", s.inWords())
	}
	return "The task was not done by its due date."
}

// inWords has no days but working days, for which a reader would take them.
func (s step) inWords() string {
	if s.days != 0 {
		return english.Count(max(s.days, -s.days), "working day")
	}
	d := s.after.Abs()
	n, unit := d.Seconds(), "second"
	if d%time.Hour == 0 {
		n, unit = d.Hours(), "hour"
	} else if d%time.Minute == 0 {
		n, unit = d.Minutes(), "minute"
	}
	if n != 1 {
		unit += "s"
	}
	return fmt.Sprintf("%.10g %s", n, unit)
}
