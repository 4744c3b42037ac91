package calendar_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/internal/work/calendar"
)

type week = map[string]string

func TestAdd(t *testing.T) {
	office := &assignment.Calendar{TimeZone: "Europe/Amsterdam", Hours: week{"mon-fri": "09:00-12:00, 13:00-17:00"}, Holidays: "NL", Closed: []string{"2027-05-07"}}
	nights := &assignment.Calendar{TimeZone: "Europe/Amsterdam", Hours: week{"Saturday": "22:00-6:00"}}
	for name, c := range map[string]struct {
		spec     *assignment.Calendar
		from     string
		duration time.Duration
		want     string
	}{
		"no calendar":            {nil, "2027-05-01T10:00:00Z", 50 * time.Hour, "2027-05-03T12:00:00Z"},
		"over lunch":             {office, "2027-05-03T11:00:00+02:00", 2 * time.Hour, "2027-05-03T14:00:00+02:00"},
		"to closing time":        {office, "2027-05-03T16:00:00+02:00", time.Hour, "2027-05-03T17:00:00+02:00"},
		"holiday, closed day":    {office, "2027-05-06T08:00:00+02:00", time.Hour, "2027-05-10T10:00:00+02:00"},
		"back over a weekend":    {office, "2027-03-22T09:30:00+01:00", -time.Hour, "2027-03-19T16:30:00+01:00"},
		"a night an hour short":  {nights, "2027-03-27T12:00:00+01:00", 7 * time.Hour, "2027-03-28T06:00:00+02:00"},
		"a night an hour longer": {nights, "2027-10-30T12:00:00+02:00", 9 * time.Hour, "2027-10-31T06:00:00+01:00"},
		"end of a leap year":     {office, "2040-12-31T09:00:00+01:00", 8 * time.Hour, "2041-01-02T10:00:00+01:00"},
		"a holiday moved":        {&assignment.Calendar{Holidays: "us"}, "2026-07-03T00:00:00Z", time.Hour, "2026-07-05T01:00:00Z"},
	} {
		t.Run(name, func(t *testing.T) {
			cal, err := calendar.New(c.spec)
			require.NoError(t, err)
			from, err := time.Parse(time.RFC3339, c.from)
			require.NoError(t, err)
			want, err := time.Parse(time.RFC3339, c.want)
			require.NoError(t, err)
			assert.WithinDuration(t, want, cal.Add(from, c.duration), 0)
		})
	}
}

// The zones change by half an hour, at midnight, backwards in winter, and by a whole day.
func TestAddAgreesWithWatchingTheClock(t *testing.T) {
	const tick = 15 * time.Minute
	random := rand.New(rand.NewPCG(1, 2))
	zones := []string{"Europe/Amsterdam", "Australia/Lord_Howe", "America/Havana", "America/Sao_Paulo", "Europe/Dublin", "Pacific/Apia"}
	for range 2000 {
		zone, err := time.LoadLocation(zones[random.IntN(len(zones))])
		require.NoError(t, err)
		clock := func(ticks int) string { return fmt.Sprintf("%02d:%02d", ticks/4, ticks%4*15) }
		opens := random.IntN(96)
		from, to := clock(opens), clock((opens+1+random.IntN(95))%96)
		spec := &assignment.Calendar{TimeZone: zone.String(), Hours: week{"fri-thu": from + "-" + to}}
		cal, err := calendar.New(spec)
		require.NoError(t, err)

		_, change := time.Date(2011, time.Month(1+random.IntN(12)), 1, 0, 0, 0, 0, zone).ZoneBounds()
		start, ticks := change.Add(time.Duration(random.IntN(200)-100)*tick), random.IntN(200)-100
		step, want := tick, start
		if ticks < 0 {
			step = -tick
		}
		for left := max(ticks, -ticks); left > 0; want = want.Add(step) {
			shown := want.Add(step / 2).In(zone).Format("15:04")
			if (from <= shown) == (shown < to) == (from < to) {
				left--
			}
		}
		require.WithinDuration(t, want, cal.Add(start, time.Duration(ticks)*tick), 0, "%v from %v by %d ticks", spec, start, ticks)
	}
}

func TestNewRefuses(t *testing.T) {
	for want, spec := range map[string]assignment.Calendar{
		`calendar.timeZone "Amsterdam" is not a time zone`: {TimeZone: "Amsterdam"},
		`calendar.timeZone "Local" is not a time zone`:     {TimeZone: "Local"},
		`calendar.holidays "holland" is not one of ar, at`: {Holidays: "holland"},
		`calendar.closed[1] "2027-02-30" is not a date`:    {Closed: []string{"2027-02-28", "2027-02-30"}},
		`calendar.hours has no working hours`:              {Hours: week{}},
		`calendar.hours has "ma-vr", which is not days`:    {Hours: week{"ma-vr": "09:00-17:00"}},
		`calendar.hours names Friday twice`:                {Hours: week{"mon-fri": "09:00-17:00", "fri": "09:00-12:00"}},
		`calendar.hours has "" on Monday`:                  {Hours: week{"mon": ""}},
		`calendar.hours has "9-17" on Monday`:              {Hours: week{"mon": "9-17"}},
		`calendar.hours has "09:00-09:00" on Monday`:       {Hours: week{"mon": "09:00-09:00"}},
		`calendar.hours has "13:00-24:30" on Monday`:       {Hours: week{"mon": "09:00-12:00,13:00-24:30"}},
	} {
		_, err := calendar.New(&spec)
		var field *assignment.FieldError
		require.ErrorAs(t, err, &field, want)
		assert.ErrorContains(t, err, want)
	}
}

func TestWorkingDays(t *testing.T) {
	spec := &assignment.Calendar{TimeZone: "Europe/Amsterdam", Hours: week{"mon-thu": "09:00-12:00,13:00-17:00", "fri": "10:00-12:00"}, Holidays: "nl"}
	zone := calendar.Zone(spec)
	c, err := calendar.New(spec)
	require.NoError(t, err)
	const layout = "Mon 2006-01-02 15:04"
	for _, test := range []struct {
		from string
		days int
		want string
	}{
		{"Mon 2027-01-04 10:30", 2, "Wed 2027-01-06 10:30"},
		{"Thu 2027-01-07 11:00", 2, "Mon 2027-01-11 11:00"},
		{"Wed 2027-01-06 15:00", 2, "Fri 2027-01-08 12:00"}, // a short day counts, and ends early
		{"Thu 2027-01-07 09:00", 1, "Fri 2027-01-08 10:00"},
		{"Sat 2027-01-09 15:00", 1, "Tue 2027-01-12 09:00"},
		{"Mon 2027-01-04 12:30", 1, "Tue 2027-01-05 13:00"},
		{"Thu 2027-03-25 11:00", 1, "Tue 2027-03-30 11:00"}, // over Easter, and a change of the clock
		{"Tue 2027-01-12 14:00", -2, "Fri 2027-01-08 12:00"},
		{"Tue 2027-01-12 00:00", -2, "Thu 2027-01-07 17:00"},
		{"Sun 2027-01-10 08:00", 0, "Sun 2027-01-10 08:00"},
	} {
		from, err := time.ParseInLocation(layout, test.from, zone)
		require.NoError(t, err)
		assert.Equal(t, test.want, c.AddDays(from, test.days).In(zone).Format(layout), test)
	}
}

func TestHolidaysThatTheLibraryLacks(t *testing.T) {
	for code, date := range map[string]string{"DE-MV": "2027-03-08", "ch-ge": "2026-09-10", "ch-vd": "2026-09-21", "ch-zg": "2026-06-04", "mx": "2026-03-16"} {
		c, err := calendar.New(&assignment.Calendar{Holidays: code})
		require.NoError(t, err)
		start, err := time.Parse(time.DateOnly, date)
		require.NoError(t, err)
		assert.Equal(t, 24*time.Hour, c.Between(start, start.AddDate(0, 0, 2)), code)
	}
	assert.Contains(t, calendar.Gap("NZ"), "lack Matariki")
	assert.Empty(t, calendar.Gap("de-mv"))
}

func TestAllThatIsOfferedIsTaken(t *testing.T) {
	for _, zone := range calendar.Zones() {
		_, err := calendar.New(&assignment.Calendar{TimeZone: zone})
		require.NoError(t, err)
	}
	for set := 1; set < 1<<7; set++ {
		days := slices.DeleteFunc(slices.Clone(calendar.Week), func(day time.Weekday) bool { return set>>day&1 == 0 })
		parsed, _ := calendar.ParseDays(calendar.FormatDays(days, time.Weekday.String))
		assert.Equal(t, days, parsed)
	}
}
