package console

import (
	"io"
	"slices"
	"strconv"
	"time"

	"teamsync/internal/base/table"
	"teamsync/internal/web/server"
	"teamsync/internal/work/figures"
)

// sheet is one of a team's tables, with its heading as the first row.
type sheet func(figures.Figures) [][]string

func daysSheet(f figures.Figures) [][]string {
	rows := [][]string{{"date", "in", "out", "claimed", "medianWaitSeconds", "p90WaitSeconds"}}
	for _, day := range f.Days {
		var median, p90 string
		if day.Claimed > 0 {
			median, p90 = strconv.Itoa(int(day.Median.Seconds())), strconv.Itoa(int(day.P90.Seconds()))
		}
		rows = append(rows, []string{
			day.Start.Format(time.DateOnly), strconv.Itoa(day.In), strconv.Itoa(day.Out), strconv.Itoa(day.Claimed), median, p90,
		})
	}
	return rows
}

func agesSheet(f figures.Figures) [][]string {
	rows := [][]string{{"fromDays", "toDays", "open"}}
	for _, age := range f.Ages {
		var to string
		if age.ToDays > 0 {
			to = strconv.Itoa(age.ToDays)
		}
		rows = append(rows, []string{strconv.Itoa(age.FromDays), to, strconv.Itoa(age.Open)})
	}
	return rows
}

// download names the team in each row, so that several teams' files can be put together.
func (c *console) download(name string, of sheet) handler {
	return func(r *request) error {
		team, f, err := c.teamFigures(r)
		if err != nil {
			return err
		}
		rows := of(f)
		rows[0] = slices.Insert(rows[0], 0, "team", "title")
		for i := 1; i < len(rows); i++ {
			rows[i] = slices.Insert(rows[i], 0, team.Key, team.Title)
		}
		file := team.Key + "-" + name
		if f.MadeUp {
			file += "-made-up"
		}
		return server.Download(r.gin, file, func(open func() io.Writer) error { return table.Write(open(), rows) })
	}
}
