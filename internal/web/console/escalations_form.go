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
	// When is "unclaimed", "before" or "after" the due date, and Unit "minutes" or "hours".
	When, Amount, Unit string
	Notify             []string
	Priority, Team     string
}

func escalationsFormOf(o store.Oversight) (form escalationsForm) {
	if c := o.Calendar; c != nil {
		form.TimeZone, form.Holidays, form.Closed = c.TimeZone, c.Holidays, c.Closed
		for _, days := range slices.SortedFunc(maps.Keys(c.Hours), byWeekday) {
			form.Hours = append(form.Hours, hoursForm{days, c.Hours[days]})
		}
	}
	for _, step := range o.Escalations {
		form.Steps = append(form.Steps, stepFormOf(step))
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
	step, amount := stepForm{When: e.When, Unit: "hours", Notify: e.Notify, Team: e.Team}, after.Hours()
	if after%time.Hour != 0 {
		step.Unit, amount = "minutes", after.Minutes()
	}
	if e.When == "due" {
		step.When = "after"
		if after < 0 {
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
	for i := 0; r.values(fmt.Sprint("days-", i)) != nil; i++ {
		if row := (hoursForm{r.typed(fmt.Sprint("days-", i)), r.typed(fmt.Sprint("times-", i))}); row != (hoursForm{}) {
			form.Hours = append(form.Hours, row)
		}
	}
	for i := 0; r.values(fmt.Sprint("when-", i)) != nil; i++ {
		typed := func(name string) string { return r.typed(fmt.Sprint(name, "-", i)) }
		step := stepForm{typed("when"), typed("amount"), typed("unit"), r.values(fmt.Sprint("notify-", i)), typed("priority"), typed("team")}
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
	e := assignment.Escalation{When: s.When, Notify: s.Notify, Team: s.Team}
	if s.When == "" {
		return e, &assignment.FieldError{Field: path, Problem: "needs a choice of when it happens"}
	}
	if s.When == "before" || s.When == "after" {
		e.When = "due"
	}
	if amount, err := strconv.ParseFloat(s.Amount, 64); s.Amount != "" && (err != nil || amount < 0) {
		return e, &assignment.FieldError{Field: path + ".after", Problem: "must be a number, zero or more"}
	} else if amount > 0 {
		e.After = "PT" + strconv.FormatFloat(amount, 'f', -1, 64) + strings.ToUpper(fmt.Sprintf("%.1s", s.Unit))
		if s.When == "before" {
			e.After = "-" + e.After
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
