package api

import (
	"time"

	"teamsync/internal/base/lists"
	"teamsync/internal/web/operations"
	"teamsync/internal/work/figures"
	"teamsync/store"
)

type teamFigures struct {
	Open      int        `json:"open"`
	Unclaimed int        `json:"unclaimed"`
	Overdue   int        `json:"overdue"`
	Oldest    *time.Time `json:"oldest"`
	Days      []day      `json:"days"`
	Total     flow       `json:"total"`
	Ages      []age      `json:"ages"`
	MadeUp    bool       `json:"madeUp"`
}

type day struct {
	Date  string    `json:"date"`
	Start time.Time `json:"start"`
	flow
}

type flow struct {
	In      int      `json:"in"`
	Out     int      `json:"out"`
	Claimed int      `json:"claimed"`
	Median  *float64 `json:"medianWaitSeconds"`
	P90     *float64 `json:"p90WaitSeconds"`
}

type age struct {
	FromDays int  `json:"fromDays"`
	ToDays   *int `json:"toDays"`
	Open     int  `json:"open"`
}

func showDay(d figures.Day) day {
	return day{d.Start.Format(time.DateOnly), d.Start.UTC(), showFlow(d.Flow)}
}

func showFlow(f figures.Flow) flow {
	shown := flow{In: f.In, Out: f.Out, Claimed: f.Claimed}
	if f.Claimed > 0 {
		shown.Median, shown.P90 = new(f.Median.Seconds()), new(f.P90.Seconds())
	}
	return shown
}

func showAge(a figures.Age) age {
	shown := age{FromDays: a.FromDays, Open: a.Open}
	if a.ToDays > 0 {
		shown.ToDays = &a.ToDays
	}
	return shown
}

func (a *api) getFigures(r request) (teamFigures, error) {
	key := r.Param("key")
	days, err := r.number("days", 1, operations.DefaultDays)
	if err != nil {
		return teamFigures{}, err
	}
	f, err := a.ops.Figures(r.ctx(), r.user, key, days)
	if err != nil {
		return teamFigures{}, err
	}
	work, err := a.ops.Work(r.ctx(), r.user, []store.TeamSummary{{Key: key}})
	now := work[key]
	shown := teamFigures{
		Open: now.Open, Unclaimed: now.Unclaimed, Overdue: now.Overdue,
		Days: lists.Map(f.Days, showDay), Total: showFlow(f.Total), Ages: lists.Map(f.Ages, showAge), MadeUp: f.MadeUp,
	}
	if now.Open > 0 {
		shown.Oldest = inUTC(&now.Oldest)
	}
	return shown, err
}
