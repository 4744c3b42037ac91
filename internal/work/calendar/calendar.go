// Package calendar counts a team's working time.
package calendar

import (
	"cmp"
	"time"

	"github.com/rickar/cal/v2"
)

const (
	day = 24 * time.Hour
	// horizon is as far as Add looks, so that a calendar of a minute a week costs little.
	horizon = 10 * 365 * day
)

// Calendar knows which moments are working time: those at which the clock on the wall
// shows working hours of a day that is not closed. An hour that the clock repeats
// therefore counts twice, and one that it skips does not count.
type Calendar struct {
	zone     *time.Location
	week     [7][]hours // by time.Weekday
	holidays cal.Calendar
	closed   map[string]bool
}

// hours is a part of a day, as the clock shows it.
type hours struct{ from, to time.Duration }

// Add returns the nearest moment that lies d of working time after t, or before t if d is
// negative. It goes no further than about ten years.
func (c *Calendar) Add(t time.Time, d time.Duration) time.Time {
	next := c.after
	if d < 0 {
		next = c.before
	}
	for start, left := t, d.Abs(); left > 0 && t.Sub(start).Abs() < horizon; {
		length, working := next(t)
		if working {
			length = min(length, left)
			left -= length
		}
		if d < 0 {
			length = -length
		}
		t = t.Add(length)
	}
	return t
}

// Between returns the working time from one moment to a later one.
func (c *Calendar) Between(from, to time.Time) (sum time.Duration) {
	for start := from; from.Before(to) && from.Sub(start) < horizon; {
		length, working := c.after(from)
		if working {
			sum += min(length, to.Sub(from))
		}
		from = from.Add(length)
	}
	return sum
}

// AddDays goes n days that have hours on from t, or back if n is negative, to the same time
// of day. If t is no working time, it counts from the next that is, or going back from the
// last. If that time of day is none on the day that it comes to, it takes the nearest that is.
func (c *Calendar) AddDays(t time.Time, n int) time.Time {
	step := cmp.Compare(n, 0)
	if step == 0 {
		return t
	}
	// A moment within the working time, which its very end is not.
	from := c.Add(t, time.Duration(step)).In(c.zone)
	year, month, date := from.Date()
	at := func(days, hour, minute, second, nano int) time.Time {
		return time.Date(year, month, date+days, hour, minute, second, nano, c.zone)
	}
	for days := step; time.Duration(days).Abs() < horizon/day; days += step {
		start, end := at(days, 0, 0, 0, 0), at(days+1, 0, 0, 0, 0)
		if c.Between(start, end) > 0 {
			n -= step
		}
		if n == 0 {
			same := at(days, from.Hour(), from.Minute(), from.Second(), from.Nanosecond())
			if c.Between(same, end) == 0 {
				return c.Add(same, -1).Round(time.Microsecond) // the end of that day's hours
			}
			return c.Add(same, 1).Round(time.Microsecond)
		}
	}
	return t.Add(time.Duration(step) * horizon)
}

// after returns a stretch of time from t on that is all working time, or all not.
func (c *Calendar) after(t time.Time) (length time.Duration, working bool) {
	part, clock, working := c.partAt(t)
	length = part.to - clock
	if _, change := t.In(c.zone).ZoneBounds(); change.After(t) {
		length = min(length, change.Sub(t))
	}
	return length, working
}

// before is like after, for a stretch that ends at t.
func (c *Calendar) before(t time.Time) (length time.Duration, working bool) {
	last := t.Add(-time.Nanosecond)
	part, clock, working := c.partAt(last)
	change, _ := last.In(c.zone).ZoneBounds()
	return min(clock-part.from+time.Nanosecond, t.Sub(change)), working
}

// partAt returns the working hours or the pause that t lies in, and what the clock shows.
func (c *Calendar) partAt(t time.Time) (part hours, clock time.Duration, working bool) {
	t = t.In(c.zone)
	h, m, s := t.Clock()
	clock = time.Duration((h*60+m)*60+s)*time.Second + time.Duration(t.Nanosecond())
	pause := hours{0, day}
	if actual, observed, _ := c.holidays.IsHoliday(t); actual || observed || c.closed[t.Format(time.DateOnly)] {
		return pause, clock, false
	}
	for _, open := range c.week[t.Weekday()] {
		switch {
		case open.to <= clock:
			pause.from = max(pause.from, open.to)
		case open.from > clock:
			pause.to = min(pause.to, open.from)
		default:
			return open, clock, true
		}
	}
	return pause, clock, false
}
