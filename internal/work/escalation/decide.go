package escalation

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/store"
)

// maxRefusals is how often the engine may refuse a step's write before the step happens
// without it, so that people do hear of the task.
const maxRefusals = 3

// next returns the step that comes first for a task, and its time.
func (p policy) next(t *timer) (first step, at time.Time, found bool) {
	for _, s := range p.steps {
		var when time.Time
		switch {
		case slices.Contains(t.Taken, s.key()):
			continue
		case s.When == unclaimed && t.Unclaimed != nil:
			when = p.calendar.Add(*t.Unclaimed, s.after)
		case s.When == due && t.Due != nil:
			when = t.Due.Add(s.after)
		default:
			continue
		}
		if !found || when.Before(at) {
			first, at, found = s, when, true
		}
	}
	return first, at, found
}

// event is a step as it happens to one task.
type event struct {
	store.Escalated

	Key string `json:"key"`
}

func (e event) writes() bool { return e.RaisedTo != nil || e.MovedTo != "" }

// decide says what a step does to a task as the engine has it.
func (p policy) decide(s step, task camunda.Task, refusals int, noPriority bool) event {
	e := event{Key: s.key(), Escalated: store.Escalated{
		TaskID: task.ID, Team: p.team.Key, Assignee: task.Assignee, Step: s.Escalation, Notified: p.whom(s, task),
	}}
	said := []string{p.cause(s)}
	say := func(format string, args ...any) { said = append(said, fmt.Sprintf(format, args...)) }
	switch {
	case s.Priority == nil || task.Priority >= *s.Priority:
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
	case !slices.Contains(p.targets, s.Team):
		say("It was not moved, since there is no team %s.", s.Team)
	case refusals >= maxRefusals:
		say("The engine refused to move it to team %s.", s.Team)
	default:
		e.MovedTo = s.Team
		say("It was moved to team %s.", s.Team)
	}
	e.Reason = strings.Join(said, " ")
	return e
}

func (p policy) whom(s step, task camunda.Task) []string {
	groups := map[string][]string{leads: p.team.Leads, members: p.team.Members, assignee: {task.Assignee}}
	if task.Delegated() {
		groups[assignee] = append(groups[assignee], task.Owner)
	}
	names := lists.Flat(s.Notify, func(group string) []string { return groups[group] })
	return slices.DeleteFunc(lists.SortedSet(names), func(name string) bool { return name == "" })
}

// cause holds however late the step is taken.
func (p policy) cause(s step) string {
	switch {
	case s.When == unclaimed && p.team.Calendar != nil:
		return fmt.Sprintf("Nobody in team %s took the task within %s of working time.", p.team.Key, inWords(s.after))
	case s.When == unclaimed:
		return fmt.Sprintf("Nobody in team %s took the task within %s.", p.team.Key, inWords(s.after))
	case s.after < 0:
		return fmt.Sprintf("The task was not done %s before its due date.", inWords(-s.after))
	case s.after > 0:
		return fmt.Sprintf("The task was not done %s after its due date.", inWords(s.after))
	}
	return "The task was not done by its due date."
}

// inWords has no days, which a reader would take for working days.
func inWords(d time.Duration) string {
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
