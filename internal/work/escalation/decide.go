package escalation

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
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
	say := func(sentence string) { said = append(said, sentence) }
	at, _ := p.timeOf(s, t.course, t.Facts.At(t.Now))
	mayBeUndone := func(changed time.Time) bool {
		return t.Restored.ReturnedTo == p.team.Key || !changed.IsZero() && !changed.Before(at.Truncate(time.Second))
	}
	switch {
	case s.Priority == nil || task.Priority >= *s.Priority:
	case mayBeUndone(t.Restored.Updated):
		say(phrase.PriorityLost.Say(task.Priority))
	case noPriority:
		say(phrase.PriorityUnsafe.Say(task.Priority))
	case refusals >= maxRefusals:
		say(phrase.RaiseRefused.Say())
	default:
		e.RaisedTo = s.Priority
		say(phrase.Raised.Say(task.Priority, *s.Priority))
	}
	switch {
	case s.Team == "":
	case task.Assignee != "" || task.Delegated():
		say(phrase.HasPerson.Say(s.Team))
	case t.Taken[s.key()].Moved:
		say(phrase.MovedBefore.Say())
	case mayBeUndone(t.Restored.Moved):
		say(phrase.MoveLost.Say())
	case p.targets[s.Team] == nil:
		say(phrase.NoSuchTeam.Say(s.Team))
	case refusals >= maxRefusals:
		say(phrase.MoveRefused.Say(s.Team))
	default:
		e.MovedTo = s.Team
		say(phrase.Moved.Say(s.Team))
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
		return phrase.UnclaimedAtWork.Say(p.team.Key, s.inWords())
	case s.When == unclaimed:
		return phrase.Unclaimed.Say(p.team.Key, s.inWords())
	case s.after < 0 || s.days < 0:
		return phrase.NotDoneBefore.Say(s.inWords())
	case s.after > 0 || s.days > 0:
		return phrase.NotDoneAfter.Say(s.inWords())
	}
	return phrase.NotDone.Say()
}

// inWords has no days but working days, for which a reader would take them.
func (s step) inWords() string {
	if s.days != 0 {
		return phrase.WorkingDays.Say(max(s.days, -s.days))
	}
	d := s.after.Abs()
	n, unit := d.Seconds(), phrase.Seconds
	if d%time.Hour == 0 {
		n, unit = d.Hours(), phrase.Hours
	} else if d%time.Minute == 0 {
		n, unit = d.Minutes(), phrase.Minutes
	}
	return unit.Say(fmt.Sprintf("%.10g", n))
}
