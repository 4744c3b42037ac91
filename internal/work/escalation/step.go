// Package escalation takes a team's steps for tasks that have waited too long.
package escalation

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/duration"
	"teamsync/internal/base/phrase"
	"teamsync/internal/work/calendar"
)

// What a step counts from.
const (
	unclaimed = "unclaimed"
	due       = "due"
)

// Whom a step tells.
const (
	leads    = "leads"
	members  = "members"
	assignee = "assignee"
	newTeam  = "newTeam"
)

const (
	MaxSteps = 20
	maxDays  = 365
	maxAfter = maxDays * 24 * time.Hour
)

// step is an escalation that has been understood.
type step struct {
	assignment.Escalation
	// One of these at most is not zero.
	after time.Duration
	days  int
}

// key is what makes a step the same one when a team is stored again: its time.
func (s step) key() string {
	if s.days != 0 {
		return fmt.Sprint(s.When, " ", s.days, " working days")
	}
	return s.When + " " + s.after.String()
}

func (s step) same(other step) bool { return s.key() == other.key() }

// ErrTooManySteps is for more than MaxSteps.
var ErrTooManySteps error = &assignment.FieldError{Field: "escalations", Problem: phrase.TooManySteps.Say(MaxSteps)}

// Validate returns an *assignment.FieldError unless the team's calendar and escalations can be used.
func Validate(team assignment.Team) error {
	_, err := newPolicy(team)
	return err
}

// policy is a team's escalations, ready for use.
type policy struct {
	team     assignment.Team
	calendar *calendar.Calendar
	steps    []step
	// targets has the leads and members of the teams that its steps move to, as far as they exist.
	targets map[string][]string
}

func newPolicy(team assignment.Team) (p policy, err error) {
	p.team = team
	p.calendar, err = calendar.New(team.Calendar)
	if err == nil {
		p.steps, err = parseSteps(team)
	}
	return p, err
}

func parseSteps(team assignment.Team) ([]step, error) {
	if len(team.Escalations) > MaxSteps {
		return nil, ErrTooManySteps
	}
	steps := make([]step, len(team.Escalations))
	for i, e := range team.Escalations {
		s, err := parseStep(fmt.Sprintf("escalations[%d]", i), team.Key, e)
		if err != nil {
			return nil, err
		}
		if twin := slices.IndexFunc(steps[:i], s.same); twin >= 0 {
			return nil, &assignment.FieldError{Field: fmt.Sprintf("escalations[%d]", i), Problem: phrase.SameTime.Say(twin)}
		}
		steps[i] = s
	}
	return steps, nil
}

func parseStep(path, team string, e assignment.Escalation) (s step, err error) {
	refuse := func(field, fault string) (step, error) {
		return step{}, &assignment.FieldError{Field: path + "." + field, Problem: fault}
	}
	s.Escalation, s.days = e, *cmp.Or(e.WorkingDays, new(0))
	if e.After != "" {
		s.after, err = duration.Parse(e.After)
		if err != nil {
			return refuse("after", err.Error())
		}
	}
	switch {
	case e.When != unclaimed && e.When != due:
		return refuse("when", fmt.Sprintf("must be unclaimed or due, not %.40q", e.When))
	case e.WorkingDays != nil && e.After != "":
		return refuse("workingDays", "takes the place of after: give one of the two")
	case s.days < -maxDays || s.days > maxDays:
		return refuse("workingDays", phrase.TooManyDays.Say(maxDays))
	case e.When == unclaimed && e.WorkingDays != nil && s.days <= 0:
		return refuse("workingDays", phrase.NoDays.Say())
	case e.When == unclaimed && s.days == 0 && s.after <= 0:
		return refuse("after", phrase.NoTime.Say())
	case s.after.Abs() > maxAfter:
		return refuse("after", phrase.TooLate.Say(maxDays))
	case e.Priority != nil && (*e.Priority < 0 || *e.Priority > math.MaxInt32):
		return refuse("priority", phrase.PriorityRange.Say(math.MaxInt32))
	case e.Team != "" && e.Team == team:
		return refuse("team", "must be another team than this one")
	}
	for i, whom := range e.Notify {
		switch {
		case !slices.Contains([]string{leads, members, assignee, newTeam}, whom):
			return refuse("notify", fmt.Sprintf("takes leads, members, assignee and newTeam, not %.40q", whom))
		case whom == newTeam && e.Team == "":
			return refuse("notify", phrase.TellsNoTeam.Say())
		case whom == assignee && e.When == unclaimed:
			return refuse("notify", phrase.TellsNoAssignee.Say())
		case slices.Contains(e.Notify[:i], whom):
			return refuse("notify", "has "+whom+" twice")
		}
	}
	if e.Team != "" {
		err = assignment.ValidateTeamKey(path+".team", e.Team)
	}
	return s, err
}
