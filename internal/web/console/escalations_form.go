package console

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/duration"
	"teamsync/internal/files/teamfile"
	"teamsync/store"
)

// escalationsForm is a team's calendar and escalations as a person sees and types them.
type escalationsForm struct {
	TimeZone, Holidays string
	Hours              []hoursForm
	Closed             []string
	Steps              []stepForm
}

type hoursForm struct{ Days, Times string }

type stepForm struct {
	// When is "unclaimed", "before" or "after" the due date, and Unit "minutes", "hours" or workingDays.
	When, Amount, Unit string
	Notify             []string
	Priority, Team     string
	Repeat             bool
	// InDays is its duration, if that is written in days of 24 hours and only working hours count.
	InDays string
}

const workingDays = "working days"

func escalationsFormOf(o store.Oversight) (form escalationsForm) {
	if c := o.Calendar; c != nil {
		form.TimeZone, form.Holidays, form.Closed = c.TimeZone, c.Holidays, c.Closed
		for _, days := range slices.SortedFunc(maps.Keys(c.Hours), byWeekday) {
			form.Hours = append(form.Hours, hoursForm{days, c.Hours[days]})
		}
	}
	for _, step := range o.Escalations {
		row := stepFormOf(step)
		if step.When == "unclaimed" && len(form.Hours) > 0 && strings.ContainsAny(step.After, "DdWw") {
			row.InDays = step.After
		}
		form.Steps = append(form.Steps, row)
	}
	return form
}

func byWeekday(a, b string) int {
	place := func(days string) int {
		return strings.Index("mon tue wed thu fri sat sun", strings.ToLower(fmt.Sprintf("%.3s", days)))
	}
	return place(a) - place(b)
}

func stepFormOf(e assignment.Escalation) stepForm {
	after, _ := duration.Parse(e.After) // it has been validated, and none is zero
	step, amount := stepForm{When: e.When, Unit: "hours", Notify: e.Notify, Team: e.Team, Repeat: e.Repeat}, after.Hours()
	if after%time.Hour != 0 {
		step.Unit, amount = "minutes", after.Minutes()
	}
	if e.WorkingDays != nil {
		step.Unit, amount = workingDays, float64(*e.WorkingDays)
	}
	if e.When == "due" {
		step.When = "after"
		if amount < 0 {
			step.When, amount = "before", -amount
		}
	}
	step.Amount = strconv.FormatFloat(amount, 'f', -1, 64)
	if e.Priority != nil {
		step.Priority = strconv.Itoa(*e.Priority)
	}
	return step
}

// readEscalationsForm leaves out the rows that are not in use.
func readEscalationsForm(r *request) escalationsForm {
	form := escalationsForm{TimeZone: r.typed("timeZone"), Holidays: r.typed("holidays"), Closed: teamfile.Lines(r.value("closed"))}
	for i := 0; i < maxRows && r.values(fmt.Sprint("days-", i)) != nil; i++ {
		if row := (hoursForm{r.typed(fmt.Sprint("days-", i)), r.typed(fmt.Sprint("times-", i))}); row != (hoursForm{}) {
			form.Hours = append(form.Hours, row)
		}
	}
	for i := 0; i < maxRows && r.values(fmt.Sprint("when-", i)) != nil; i++ {
		typed := func(name string) string { return r.typed(fmt.Sprint(name, "-", i)) }
		step := stepForm{
			When: typed("when"), Amount: typed("amount"), Unit: typed("unit"), Notify: r.values(fmt.Sprint("notify-", i)),
			Priority: typed("priority"), Team: typed("team"), Repeat: typed("repeat") != "",
		}
		if typed("remove") == "" && (step.When+step.Amount+step.Priority+step.Team != "" || step.Notify != nil) {
			form.Steps = append(form.Steps, step)
		}
	}
	return form
}

// team returns the change that the form stands for.
func (f escalationsForm) team(key string) (assignment.Team, error) {
	calendar := assignment.Calendar{TimeZone: f.TimeZone, Holidays: f.Holidays}
	if len(f.Closed) > 0 {
		calendar.Closed = f.Closed
	}
	if len(f.Hours) > 0 {
		calendar.Hours = make(map[string]string)
	}
	team := assignment.Team{Key: key, Calendar: &calendar, Escalations: make([]assignment.Escalation, len(f.Steps))}
	for _, row := range f.Hours {
		if _, twice := calendar.Hours[row.Days]; twice {
			return team, &assignment.FieldError{Field: "calendar.hours", Problem: fmt.Sprintf("name %q twice", row.Days)}
		}
		calendar.Hours[row.Days] = row.Times
	}
	for i, step := range f.Steps {
		var err error
		team.Escalations[i], err = step.escalation(fmt.Sprintf("escalations[%d]", i))
		if err != nil {
			return team, err
		}
	}
	return team, nil
}

func (s stepForm) escalation(path string) (assignment.Escalation, error) {
	e := assignment.Escalation{When: s.When, Notify: s.Notify, Team: s.Team, Repeat: s.Repeat}
	if s.When == "" {
		return e, &assignment.FieldError{Field: path, Problem: "needs a choice of when it happens"}
	}
	if s.When == "before" || s.When == "after" {
		e.When = "due"
	}
	if s.Amount != "" {
		if err := s.setTime(&e, path); err != nil {
			return e, err
		}
	}
	if s.Priority != "" {
		priority, err := strconv.Atoi(s.Priority)
		if err != nil {
			return e, &assignment.FieldError{Field: path + ".priority", Problem: "must be a whole number"}
		}
		e.Priority = &priority
	}
	return e, nil
}

func (s stepForm) setTime(e *assignment.Escalation, path string) error {
	amount, err := strconv.ParseFloat(s.Amount, 64)
	sign := map[string]string{"before": "-"}[s.When]
	switch {
	case err != nil || amount < 0:
		return &assignment.FieldError{Field: path + ".after", Problem: "must be a number, zero or more"}
	case s.Unit == workingDays:
		days, err := strconv.Atoi(sign + s.Amount)
		if err != nil {
			return &assignment.FieldError{Field: path + ".after", Problem: "must be a whole number of working days"}
		}
		e.WorkingDays = &days
	case amount > 0:
		e.After = sign + "PT" + strconv.FormatFloat(amount, 'f', -1, 64) + strings.ToUpper(fmt.Sprintf("%.1s", s.Unit))
	}
	return nil
}

// Tells reports whether the step notifies these people.
func (s stepForm) Tells(whom string) bool { return slices.Contains(s.Notify, whom) }

// Moment says in words when the step happens.
func (s stepForm) Moment() string {
	span := s.Amount + " " + s.Unit
	if s.Amount == "1" {
		span = strings.TrimSuffix(span, "s")
	}
	switch {
	case s.When == "unclaimed":
		return "Unclaimed for " + span
	case s.Amount == "0":
		return "When due"
	}
	return span + " " + s.When + " the due date"
}

// maxRows is more than can be stored, so that a form with too many is refused for that.
const maxRows = 100
