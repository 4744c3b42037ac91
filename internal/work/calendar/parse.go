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

func refuse(field, format string, args ...any) error {
	return &assignment.FieldError{Field: "calendar." + field, Problem: fmt.Sprintf(format, args...)}
}

func (c *Calendar) setZone(name string) (err error) {
	// The machine's own zone could differ between replicas.
	c.zone, err = time.LoadLocation(name)
	if err != nil || name == "Local" || name == "localtime" {
		return refuse("timeZone", "%.40q is not a time zone such as Europe/Amsterdam or UTC", name)
	}
	return nil
}

func (c *Calendar) setHolidays(code string) error {
	c.holidays.Holidays, c.holidays.Cacheable = holidaysOf(code), true
	if code != "" && c.holidays.Holidays == nil {
		return refuse("holidays", "%.40q is not one of %s; list other holidays under closed", code, strings.Join(slices.Sorted(maps.Keys(holidays)), ", "))
	}
	return nil
}

func (c *Calendar) setClosed(dates []string) error {
	if len(dates) > maxClosed {
		return refuse("closed", "has more than %d dates", maxClosed)
	}
	for i, date := range dates {
		if _, err := time.Parse(time.DateOnly, date); err != nil {
			return refuse(fmt.Sprintf("closed[%d]", i), "%.40q is not a date such as 2027-05-07", date)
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
		days, ok := parseDays(key)
		if !ok {
			return refuse("hours", "has %.40q, which is not days such as mon, mon-fri or sat,sun", key)
		}
		for _, weekday := range days {
			if named[weekday] {
				return refuse("hours", "names %s twice: give a day's hours together, such as 09:00-12:00,13:00-17:00", weekday)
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
		return refuse("hours", "has more than %d ranges on %s", most, weekday)
	}
	for text := range strings.SplitSeq(list, ",") {
		h, ok := parseHours(text)
		if !ok {
			return refuse("hours", "has %.40q on %s, which is not hours such as 09:00-17:00 or 00:00-24:00", text, weekday)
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

// parseDays takes days such as mon,wed-fri. A range may run over the weekend.
func parseDays(list string) (days []time.Weekday, ok bool) {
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
