// Package figures counts a team's work: what it has now, and what came and went.
//
// It counts stays. A stay is a task's time with one team, and a trigger on the index
// records it (see the table stays). A viewer's figures hold only the tasks that their
// access rules let them list. For a stay that has ended, that is the task as it was then.
package figures

import (
	"context"
	"time"

	"teamsync/internal/work/calendar"
	"teamsync/store"
)

// Viewer counts what one user may see.
type Viewer struct {
	Store *store.Store
	// Tasks are those that the user may list.
	Tasks store.Scope
	// Unconditional says that one of the user's rules has no conditions. Only such a
	// rule can be judged for a stay from before stays were recorded.
	Unconditional bool
}

// Work is what a team has now. Unclaimed are the tasks that somebody could claim.
type Work struct {
	Team      string `db:"team"`
	Open      int    `db:"open"`
	Unclaimed int    `db:"unclaimed"`
	Overdue   int    `db:"overdue"`
	// Oldest is when the oldest open task was created, and zero without any.
	Oldest time.Time `db:"oldest"`
}

// Figures are those of one team over some days, up to and including today.
type Figures struct {
	// Zone is the one that days go by: that of the team's calendar, or time.Local.
	Zone  *time.Location
	Days  []Day
	Total Flow
	Ages  []Age
	// MadeUp says that some of it is the demo's invention.
	MadeUp bool
}

// Day is a day's flow.
type Day struct {
	Start time.Time
	Flow
}

// Flow is what happened in some period.
type Flow struct {
	// In counts the tasks that got the team, and Out those that finished or lost it.
	In  int `db:"came"`
	Out int `db:"went"`
	// Claimed counts the tasks that had waited in the team and got a person. Median and
	// P90 are how long they had waited, by the clock.
	Claimed int           `db:"claimed"`
	Median  time.Duration `db:"median"`
	P90     time.Duration `db:"p90"`
}

// Age counts the open tasks that are at least FromDays old, and less than ToDays.
type Age struct {
	// ToDays is zero for the oldest.
	FromDays, ToDays int
	Open             int
}

// ageLimits divide tasks by their age in days.
var ageLimits = []int{1, 3, 7, 14, 30}

// Team returns a team's figures for a number of days.
func (v Viewer) Team(ctx context.Context, key string, days int) (f Figures, err error) {
	team, err := v.Store.TeamSummary(ctx, key)
	if err != nil {
		return f, err
	}
	f.Zone = calendar.Zone(team.OversightOrNone().Calendar)
	f.Days = lastDays(time.Now().In(f.Zone), days)
	if err := v.countFlows(ctx, key, &f); err != nil {
		return f, err
	}
	f.Ages, err = v.ages(ctx, key)
	return f, err
}

// lastDays returns n days, of which the last has now in it.
func lastDays(now time.Time, n int) []Day {
	days := make([]Day, n)
	for i := range days {
		start := time.Date(now.Year(), now.Month(), now.Day()-(n-1)+i, 0, 0, 0, 0, now.Location())
		if start.Hour() == 23 { // the clock skipped this midnight
			start = start.Add(time.Hour)
		}
		days[i].Start = start
	}
	return days
}
