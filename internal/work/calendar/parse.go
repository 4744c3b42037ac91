package calendar

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // a container may have no zones of its own

	"teamsync/assignment"
	"teamsync/internal/base/phrase"
)

const maxClosed = 1000

var hoursShape = regexp.MustCompile(`^\s*(\d\d?):([0-5]\d)\s*-\s*(\d\d?):([0-5]\d)\s*$`)

// New reads a team's calendar, or returns an *assignment.FieldError. Without a calendar,
// or without hours in it, every hour of a day counts.
func New(spec *assignment.Calendar) (*Calendar, error) {
	spec = cmp.Or(spec, &assignment.Calendar{})
	c := &Calendar{closed: map[string]bool{}}
	return c, cmp.Or(c.setZone(spec.TimeZone), c.setWeek(spec.Hours), c.setHolidays(spec.Holidays), c.setClosed(spec.Closed))
}

// Zone is the one that a team's days go by. Without a calendar, that is the service's.
func Zone(spec *assignment.Calendar) *time.Location {
	if spec == nil {
		return time.Local
	}
	zone, _ := time.LoadLocation(spec.TimeZone) // it has been validated
	return cmp.Or(zone, time.UTC)
}

func refuse(field, fault string) error {
	return &assignment.FieldError{Field: "calendar." + field, Problem: fault}
}

func (c *Calendar) setZone(name string) (err error) {
	// The machine's own zone could differ between replicas.
	c.zone, err = time.LoadLocation(name)
	if err != nil || name == "Local" || name == "localtime" {
		return refuse("timeZone", phrase.NoTimeZone.Say(name))
	}
	return nil
}

func (c *Calendar) setHolidays(code string) error {
	c.holidays.Holidays, c.holidays.Cacheable = holidaysOf(code), true
	if code != "" && c.holidays.Holidays == nil {
		return refuse("holidays", fmt.Sprintf("%.40q is not one of %s; list other holidays under closed", code, strings.Join(Countries(), ", ")))
	}
	return nil
}

func (c *Calendar) setClosed(dates []string) error {
	if len(dates) > maxClosed {
		return refuse("closed", phrase.TooManyDates.Say(maxClosed))
	}
	for i, date := range dates {
		if _, err := time.Parse(time.DateOnly, date); err != nil {
			return refuse(fmt.Sprintf("closed[%d]", i), phrase.NoDate.Say(date))
		}
		c.closed[date] = true
	}
	return nil
}

func (c *Calendar) setWeek(week map[string]string) error {
	if week == nil {
		week = map[string]string{"mon-sun": "00:00-24:00"}
	}
	if len(week) == 0 {
		return refuse("hours", `has no working hours: give some, such as {"mon-fri": "09:00-17:00"}, or leave it out to count every hour`)
	}
	named := map[time.Weekday]bool{}
	for _, key := range slices.Sorted(maps.Keys(week)) {
		days, ok := ParseDays(key)
		if !ok {
			return refuse("hours", fmt.Sprintf("has %.40q, which is not days such as mon, mon-fri or sat,sun", key))
		}
		for _, weekday := range days {
			if named[weekday] {
				return refuse("hours", phrase.DayTwice.Say(weekday))
			}
			named[weekday] = true
			if err := c.addHours(weekday, week[key]); err != nil {
				return err
			}
		}
	}
	return nil
}

// addHours takes hours such as 09:00-12:00,13:00-17:00. Those that end before they begin
// run into the next day.
func (c *Calendar) addHours(weekday time.Weekday, list string) error {
	const most = 12
	if strings.Count(list, ",") >= most {
		return refuse("hours", phrase.TooManyRanges.Say(most, weekday))
	}
	for text := range strings.SplitSeq(list, ",") {
		h, ok := parseHours(text)
		if !ok {
			return refuse("hours", phrase.NoHours.Say(text, weekday))
		}
		if h.to < h.from {
			next := (weekday + 1) % 7
			c.week[next] = append(c.week[next], hours{0, h.to})
			h.to = day
		}
		c.week[weekday] = append(c.week[weekday], h)
	}
	return nil
}

func parseHours(text string) (h hours, ok bool) {
	match := hoursShape.FindStringSubmatch(text)
	if match == nil {
		return h, false
	}
	clock := func(hour, minute string) time.Duration {
		h, _ := strconv.Atoi(hour) // the shape has only digits
		m, _ := strconv.Atoi(minute)
		return time.Duration(h*60+m) * time.Minute
	}
	h = hours{clock(match[1], match[2]), clock(match[3], match[4])}
	return h, h.from < day && h.to <= day && h.from != h.to
}

// ParseDays takes days such as mon,wed-fri. A range may run over the weekend.
func ParseDays(list string) (days []time.Weekday, ok bool) {
	for text := range strings.SplitSeq(list, ",") {
		from, to, isRange := strings.Cut(text, "-")
		if !isRange {
			to = from
		}
		first, last := parseDay(from), parseDay(to)
		if first < 0 || last < 0 {
			return nil, false
		}
		for n := range (last-first+7)%7 + 1 {
			days = append(days, (first+n)%7)
		}
	}
	return days, true
}

// parseDay returns -1 for what is not a day's English name, or its first three letters.
func parseDay(text string) time.Weekday {
	text = strings.TrimSpace(text)
	for weekday := range time.Weekday(7) {
		if name := weekday.String(); strings.EqualFold(text, name) || strings.EqualFold(text, name[:3]) {
			return weekday
		}
	}
	return -1
}

// FormatDays is the reverse of ParseDays, and makes a range of three days or more in a row.
func FormatDays(days []time.Weekday, name func(time.Weekday) string) string {
	var runs []string
	for from := 0; from < len(Week); from++ {
		to := from
		for to < len(Week) && slices.Contains(days, Week[to]) {
			to++
		}
		if to-from >= 3 {
			runs, from = append(runs, name(Week[from])+"-"+name(Week[to-1])), to
		} else if to > from {
			runs = append(runs, name(Week[from]))
		}
	}
	return strings.Join(runs, ",")
}

// Week has the days in the order in which people list them.
var Week = []time.Weekday{time.Monday, time.Tuesday, time.Wednesday, time.Thursday, time.Friday, time.Saturday, time.Sunday}
