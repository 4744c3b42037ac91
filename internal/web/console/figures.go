package console

import (
	"cmp"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"teamsync/internal/base/language"
	"teamsync/internal/web/operations"
	"teamsync/internal/work/figures"
	"teamsync/store"
)

type figuresPage struct {
	figures.Figures

	Team teamWork
	// in is the language of the charts.
	in *language.Language
}

func (c *console) teamFigures(r *request) (store.TeamSummary, figures.Figures, error) {
	team, err := c.ops.Team(r.ctx, r.user, r.team())
	if err != nil {
		return team, figures.Figures{}, err
	}
	days, _ := strconv.Atoi(r.value("days"))
	f, err := c.ops.Figures(r.ctx, r.user, team.Key, cmp.Or(days, operations.DefaultDays))
	return team, f, err
}

func (c *console) figuresPage(r *request) error {
	team, f, err := c.teamFigures(r)
	if err != nil {
		return err
	}
	teams, err := c.teamRows(r, team)
	if err != nil {
		return err
	}
	return render(r, http.StatusOK, "figures", r.Say("charts.of", "team", team.Title), figuresPage{f, teams[0].Row, r.Language})
}

// Periods are the numbers of days to choose from.
func (figuresPage) Periods() []int { return []int{7, 14, operations.DefaultDays} }

// ZoneName is an abbreviation for the service's own zone, which has no other name.
func (p figuresPage) ZoneName() string {
	if p.Zone == time.Local {
		return time.Now().Format("MST")
	}
	return p.Zone.String()
}

// byDay has a group for each day. It labels as few as a phone has room for, today among them.
func (p figuresPage) byDay(of func(figures.Flow) (title string, values []float64)) []group {
	groups := make([]group, len(p.Days))
	for i, day := range p.Days {
		title, values := of(day.Flow)
		groups[i] = group{Title: p.in.DayOfWeek(day.Start) + ": " + title, Values: values}
		if (len(groups)-1-i)%((len(groups)+3)/4) == 0 {
			groups[i].Label = p.in.Day(day.Start)
		}
	}
	return groups
}

func (p figuresPage) FlowChart() barChart {
	return newBarChart(p.byDay(func(f figures.Flow) (string, []float64) {
		return p.in.Say("charts.inAndOut", "in", f.In, "out", f.Out), []float64{float64(f.In), float64(f.Out)}
	}), p.in.Say("charts.in"), p.in.Say("charts.out"))
}

const oneDay = 24 * time.Hour

func (p figuresPage) WaitChart() barChart {
	var longest time.Duration
	for _, day := range p.Days {
		longest = max(longest, day.P90)
	}
	unit, name := time.Minute, "charts.medianMinutes"
	if longest > 4*oneDay {
		unit, name = oneDay, "charts.medianDays"
	} else if longest > 2*time.Hour {
		unit, name = time.Hour, "charts.medianHours"
	}
	return newBarChart(p.byDay(func(f figures.Flow) (string, []float64) {
		if f.Claimed == 0 {
			return p.in.Say("charts.noneClaimed"), nil
		}
		return p.in.Say("charts.waits", "median", p.in.Span(f.Median), "p90", p.in.Span(f.P90)),
			[]float64{float64(f.Median) / float64(unit), float64(f.P90) / float64(unit)}
	}), p.in.Say(name), p.in.Say("charts.p90"))
}

func (p figuresPage) AgeChart() barChart {
	groups := make([]group, len(p.Ages))
	for i, age := range p.Ages {
		label := fmt.Sprintf("%d–%d", age.FromDays, age.ToDays)
		if age.ToDays == 0 {
			label = fmt.Sprintf("%d+", age.FromDays)
		}
		groups[i] = group{Label: label, Title: p.in.Say("charts.days", "days", label) + ": " + p.in.Count("count.tasks", age.Open), Values: []float64{float64(age.Open)}}
	}
	return newBarChart(groups, p.in.Say("charts.ageSeries"))
}
