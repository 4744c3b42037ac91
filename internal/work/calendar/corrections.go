package calendar

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/rickar/cal/v2"

	"teamsync/assignment"
	"teamsync/internal/base/phrase"
)

// Every code was compared with the Python package holidays 0.111, on the weekdays of 2026 to
// 2035. Each day that only that has is either added here, or named in gaps.

var added = map[string][]*cal.Holiday{
	"ar":    {fromEaster(-2)},
	"ch-ag": {on(time.May, 1)},
	"ch-ge": {firstFrom(time.Thursday, time.September, 5), on(time.December, 31)},
	"ch-ju": {on(time.June, 23)},
	"ch-lu": {on(time.January, 2), fromEaster(1), fromEaster(50)},
	"ch-ne": {on(time.March, 1)},
	"ch-ow": {on(time.September, 25)},
	"ch-ti": {on(time.June, 29)},
	"ch-vd": {firstFrom(time.Monday, time.September, 16)},
	"ch-zg": {fromEaster(60), on(time.August, 15), on(time.December, 8)},
	"de-mv": {on(time.March, 8)},
	"lu":    {on(time.May, 9)},
	"mx":    {firstFrom(time.Monday, time.February, 1), firstFrom(time.Monday, time.March, 15)},
	"ru":    {on(time.January, 2), on(time.January, 3), on(time.January, 4), on(time.January, 5), on(time.January, 6), on(time.January, 8)},
}

const (
	moved   = "some weekdays that make up for a holiday at the weekend"
	decreed = "days off that are decreed for one year"
)

// gaps are the days that follow no simple rule.
var gaps = map[string]string{
	"ar": "the days that holidays are moved to, and " + decreed, "au-nsw": moved, "bg": decreed, "bj": "the Islamic holidays",
	"ch-gl": "the Näfelser Fahrt", "ch-ne": moved, "gr": moved, "hu": "24 December, and " + decreed,
	"id": "most holidays that follow the moon", "ke": "Eid al-Fitr, and " + moved, "lv": decreed, "mw": moved,
	"mx": "the day of a change of government", "nz": "Matariki", "rs": moved, "ru": decreed,
	"th": "the Buddhist holidays, Labour Day and " + decreed, "za": decreed,
}

func on(month time.Month, day int) *cal.Holiday {
	return &cal.Holiday{Month: month, Day: day, Func: cal.CalcDayOfMonth}
}

func fromEaster(days int) *cal.Holiday { return &cal.Holiday{Offset: days, Func: cal.CalcEasterOffset} }

// firstFrom is the first such weekday on or after a date.
func firstFrom(weekday time.Weekday, month time.Month, day int) *cal.Holiday {
	return &cal.Holiday{Weekday: weekday, Month: month, Day: day, Offset: 1, Func: cal.CalcWeekdayFrom}
}

func holidaysOf(code string) []*cal.Holiday {
	code = strings.ToLower(code)
	return slices.Concat(holidays[code], added[code])
}

// Gap says which holidays a code is known to lack, and is "" for none.
func Gap(code string) string {
	lacking, incomplete := gaps[strings.ToLower(code)]
	if !incomplete {
		return ""
	}
	return phrase.HolidaysLack.Say(code, lacking) + " " + phrase.ListAsClosed.Say()
}

// GapIn is Gap for a calendar, which may be nil.
func GapIn(spec *assignment.Calendar) string {
	if spec == nil {
		return ""
	}
	return Gap(spec.Holidays)
}

// Countries returns the codes that have holidays, in order.
func Countries() []string { return slices.Sorted(maps.Keys(holidays)) }
