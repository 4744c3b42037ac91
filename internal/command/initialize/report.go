package initialize

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"teamsync/internal/base/english"
	"teamsync/internal/base/lists"
	"teamsync/internal/work/coverage"
)

type report struct {
	*survey

	teams                    []team
	definitions              []definition
	forecast                 coverage.Coverage
	teamFile, definitionFile string
}

func (r report) write(out io.Writer) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	row := func(cells ...string) {
		fmt.Fprintf(table, "  %s\n", strings.Join(lists.Map(cells, english.Printable), "\t"))
	}

	fmt.Fprintf(table, "Wrote %s to %s:\n", english.Count(len(r.teams), "team"), r.teamFile)
	for _, t := range r.teams {
		about := "no members: the directory shows no such group"
		if len(t.MembersFrom) > 0 {
			about = "members from the directory"
		}
		if len(t.Groups) > 0 {
			about = "for " + strings.Join(t.Groups, " and ") + "; " + about
		}
		row(t.Key, about)
	}

	fmt.Fprintf(table, "\nWrote %s to %s:\n", english.Count(len(r.definitions), "case definition"), r.definitionFile)
	for _, d := range r.definitions {
		row(d.Key, "caseId "+string(d.CaseID), d.why)
	}

	if r.forecast.Open == 0 {
		fmt.Fprintln(table, "\nThe engine shows no open tasks.")
	} else {
		fmt.Fprintf(table, "\nOf %s, serve would give %d a case and a team. A person follows once the case has one.\n", english.Count(r.forecast.Open, "open task"), r.forecast.Following)
	}
	for _, gap := range r.forecast.Gaps {
		row(gap.String())
		row("  fix: " + gap.Fix)
	}

	if len(r.notes) > 0 {
		fmt.Fprintln(table, "\nNotes:")
	}
	for _, note := range r.notes {
		row(note)
	}
	return table.Flush()
}
