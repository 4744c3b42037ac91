package console

import (
	"maps"
	"slices"
	"strings"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/work/calendar"
	"teamsync/internal/work/escalation"
	"teamsync/store"
)

// stepInWords is a step of an escalation, said back to whoever sets it up.
type stepInWords struct {
	Sentence, Example string
	// InDays is its duration, if that is written in days of 24 hours and only working hours count.
	InDays string
}

func (r *request) storedSteps(team store.TeamSummary) []stepInWords {
	oversight := team.OversightOrNone()
	return r.stepsInWords(assignment.Team{Key: team.Key, Calendar: oversight.Calendar, Escalations: oversight.Escalations})
}

// stepsInWords returns nil unless the team's calendar and steps can be used.
func (r *request) stepsInWords(team assignment.Team) (said []stepInWords) {
	zone := calendar.Zone(team.Calendar)
	now := time.Now().In(zone)
	due := now.AddDate(0, 0, 7)
	times, err := escalation.Forecast(team, now, due)
	if err != nil {
		return nil
	}
	hasHours := team.Calendar != nil && len(team.Calendar.Hours) > 0
	moment := func(t time.Time) string { return r.DayOfWeek(t.In(zone)) + t.In(zone).Format(", 15:04 MST") }
	for i, e := range team.Escalations {
		words := stepInWords{Sentence: r.stepSentence(stepFormOf(e), hasHours), Example: r.Say("step.example", "at", moment(times[i]))}
		if e.When == "due" {
			words.Example = r.Say("step.exampleDue", "due", moment(due), "at", moment(times[i]))
		} else if hasHours && strings.ContainsAny(e.After, "DdWw") {
			words.InDays = e.After
		}
		said = append(said, words)
	}
	return said
}

func (r *request) stepSentence(s stepForm, hasHours bool) string {
	length := r.Say(map[string]string{"minutes": "length.minutes", "hours": "length.hours", workingDays: "length.workingDays"}[s.Unit], "count", s.Amount)
	when, again := r.Say("step.when."+s.When, "time", length), "step.againDue"
	switch {
	case s.When != "unclaimed" && s.Amount == "0":
		when = r.Say("step.whenDue")
	case s.When == "unclaimed":
		again = "step.againWait"
		if hasHours && s.Unit != workingDays {
			when = r.Say("step.whenUnclaimedAtWork", "time", length)
		}
	}

	var does []string
	if len(s.Notify) > 0 {
		does = append(does, r.Say("step.tells", "whom", r.And(lists.Map(s.Notify, func(whom string) string { return r.Say("step.whom." + whom) }))))
	}
	if s.Priority != "" {
		does = append(does, r.Say("step.raises", "priority", s.Priority))
	}
	if s.Team != "" {
		does = append(does, r.Say("step.moves", "team", r.Team(s.Team)))
	}
	if does == nil {
		does = []string{r.Say("step.notes")}
	}
	sentence := r.Say("step.sentence", "when", when, "does", r.And(does))
	if s.Repeat {
		sentence += " " + r.Say(again)
	}
	return sentence
}

func (r *request) workingTimeInWords(c *assignment.Calendar) string {
	if c == nil {
		c = &assignment.Calendar{}
	}
	said := []string{r.Say("hours.always")}
	if len(c.Hours) > 0 {
		said[0] = r.Say("hours.are", "hours", strings.Join(lists.Map(slices.SortedFunc(maps.Keys(c.Hours), byWeekday), func(key string) string {
			days, _ := calendar.ParseDays(key) // it has been validated
			return calendar.FormatDays(days, r.Weekday) + " " + c.Hours[key]
		}), "; "))
	}
	if c.TimeZone != "" {
		said = append(said, r.Say("hours.zoneIs", "zone", c.TimeZone))
	}
	if c.Holidays != "" {
		said = append(said, r.Say("hours.holidaysOf", "country", r.Country(c.Holidays)))
	}
	if len(c.Closed) > 0 {
		said = append(said, r.Count("hours.closedDays", len(c.Closed)))
	}
	return strings.TrimSpace(strings.Join(append(said, r.Reason(calendar.Gap(c.Holidays))), " "))
}
