package language

import (
	"cmp"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	tags "golang.org/x/text/language"
	"golang.org/x/text/language/display"
)

// Date is like "2 Jan 2027". Like the other dates, it is in the zone that t has.
func (l *Language) Date(t time.Time) string {
	return l.Say("format.date", "day", l.Day(t), "year", t.Year())
}

// Day is like "2 Jan".
func (l *Language) Day(t time.Time) string {
	return l.Say("format.day", "day", t.Day(), "month", l.Say("month."+t.Format("Jan")))
}

// DayOfWeek is like "Mon 2 Jan".
func (l *Language) DayOfWeek(t time.Time) string { return l.Weekday(t.Weekday()) + " " + l.Day(t) }

// Weekday is like "Mon".
func (l *Language) Weekday(day time.Weekday) string { return l.Say("weekday." + day.String()) }

// Moment is like "2 Jan, 15:04". It has the year in place of the time, if that is far off.
func (l *Language) Moment(t time.Time) string {
	if time.Since(t).Abs() > 180*day {
		return l.Date(t)
	}
	return l.Day(t) + t.Format(", 15:04")
}

const day = 24 * time.Hour

// Span words a length of time, the more roughly the longer it is.
func (l *Language) Span(d time.Duration) string {
	switch {
	case d < time.Minute:
		return l.Say("format.minutes", "number", "< 1")
	case d < time.Hour:
		return l.Say("format.minutes", "number", int(d/time.Minute))
	case d < 2*day:
		return l.Say("format.hours", "count", fmt.Sprintf("%.2g", d.Hours()))
	}
	return l.Count("count.days", int(d/day))
}

// And gives "a, b and c".
func (l *Language) And(items []string) string {
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return l.Say("format.and", "first", strings.Join(items[:last], ", "), "last", items[last])
}

// Country names an ISO 3166 code such as "nl", or "de-by" for a part of a country.
func (l *Language) Country(code string) string {
	country, part, _ := strings.Cut(strings.ToUpper(code), "-")
	region, err := tags.ParseRegion(country)
	names := display.Regions(l.tag)
	if err != nil || names == nil {
		return code
	}
	if part != "" {
		part = " (" + part + ")"
	}
	return cmp.Or(names.Name(region), country) + part
}

// Sentence gives a clause a capital and a full stop.
func Sentence(clause string) string { return strings.TrimSuffix(Capital(clause), ".") + "." }

func Capital(text string) string {
	_, size := utf8.DecodeRuneInString(text)
	return strings.ToUpper(text[:size]) + text[size:]
}
