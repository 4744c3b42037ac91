package console

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/duration"
	"teamsync/internal/base/lists"
	"teamsync/internal/work/calendar"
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

func (h hoursForm) Has(day time.Weekday) bool {
	days, _ := calendar.ParseDays(h.Days)
	return slices.Contains(days, day)
}

type stepForm struct {
	// When is "unclaimed", "before" or "after" the due date, and Unit "minutes", "hours" or workingDays.
	When, Amount, Unit string
	Notify             []string
	Priority, Team     string
	Repeat             bool
}

const workingDays = "working days"

func escalationsFormOf(o store.Oversight) (form escalationsForm) {
	if c := o.Calendar; c != nil {
		form.TimeZone, form.Holidays, form.Closed = c.TimeZone, c.Holidays, c.Closed
		for _, days := range slices.SortedFunc(maps.Keys(c.Hours), byWeekday) {
			form.Hours = append(form.Hours, hoursForm{days, c.Hours[days]})
		}
	}
	form.Steps = lists.Map(o.Escalations, stepFormOf)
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
	form := escalationsForm{TimeZone: r.typed("timeZone"), Holidays: r.typed("holidays"), Closed: r.names("closed")}
	for i := 0; i < maxRows && r.values(fmt.Sprint("times-", i)) != nil; i++ {
		row := hoursForm{strings.TrimSpace(strings.Join(r.values(fmt.Sprint("days-", i)), ",")), r.typed(fmt.Sprint("times-", i))}
		if days, ok := calendar.ParseDays(row.Days); ok {
			row.Days = calendar.FormatDays(days, func(day time.Weekday) string { return strings.ToLower(day.String()[:3]) })
		}
		if row != (hoursForm{}) {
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
	spec := assignment.Calendar{TimeZone: f.TimeZone, Holidays: f.Holidays}
	if len(f.Closed) > 0 {
		spec.Closed = f.Closed
	}
	if len(f.Hours) > 0 {
		spec.Hours = make(map[string]string)
	}
	team := assignment.Team{Key: key, Calendar: &spec, Escalations: make([]assignment.Escalation, len(f.Steps))}
	for _, row := range f.Hours {
		if _, twice := spec.Hours[row.Days]; twice || row.Days == "" {
			return team, refuse(http.StatusUnprocessableEntity, "error.badDays")
		}
		spec.Hours[row.Days] = row.Times
	}
	for i, step := range f.Steps {
		var err error
		team.Escalations[i], err = step.escalation(i + 1)
		if err != nil {
			return team, err
		}
	}
	return team, nil
}

func (s stepForm) escalation(number int) (assignment.Escalation, error) {
	e := assignment.Escalation{When: s.When, Notify: s.Notify, Team: s.Team, Repeat: s.Repeat}
	if s.When == "" {
		return e, refuse(http.StatusUnprocessableEntity, "error.noWhen", "number", number)
	}
	if s.When == "before" || s.When == "after" {
		e.When = "due"
	}
	if s.Amount != "" {
		if err := s.setTime(&e, number); err != nil {
			return e, err
		}
	}
	if s.Priority != "" {
		priority, err := strconv.Atoi(s.Priority)
		if err != nil {
			return e, refuse(http.StatusUnprocessableEntity, "error.badPriority", "number", number)
		}
		e.Priority = &priority
	}
	return e, nil
}

func (s stepForm) setTime(e *assignment.Escalation, number int) error {
	amount, err := strconv.ParseFloat(s.Amount, 64)
	sign := map[string]string{"before": "-"}[s.When]
	switch {
	case err != nil || amount < 0:
		return refuse(http.StatusUnprocessableEntity, "error.badTime", "number", number)
	case s.Unit == workingDays:
		days, err := strconv.Atoi(sign + s.Amount)
		if err != nil {
			return refuse(http.StatusUnprocessableEntity, "error.badWorkingDays", "number", number)
		}
		e.WorkingDays = &days
	case amount > 0:
		e.After = sign + "PT" + strconv.FormatFloat(amount, 'f', -1, 64) + strings.ToUpper(fmt.Sprintf("%.1s", s.Unit))
	}
	return nil
}

// Tells reports whether the step notifies these people.
func (s stepForm) Tells(whom string) bool { return slices.Contains(s.Notify, whom) }

// maxRows is more than can be stored, so that a form with too many is refused for that.
const maxRows = 100
