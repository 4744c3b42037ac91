package doctor

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"teamsync/internal/base/english"
	"teamsync/internal/work/directory"
	"teamsync/store"
)

// Directory tells how the service's last reading of each team's membersFrom went. It
// says nothing of a database that it cannot use, since Database does.
func Directory(ctx context.Context, cfg store.Config) Report {
	statuses, err := readOnly(ctx, cfg, directory.Statuses)
	if err != nil || len(statuses) == 0 {
		return nil
	}
	var troubled, unread alike
	var firstProblem string
	for _, s := range statuses {
		switch {
		case s.Problem != "":
			firstProblem = cmp.Or(firstProblem, s.Problem)
			troubled.add(s.Team, Finding{
				Severity: Warning, Message: fmt.Sprintf("team %s: %s", s.Team, s.Problem),
				Fix: "mend that in the directory, or change the team's membersFrom; see docs/teams.md",
			})
		case !s.Read:
			unread.add(s.Team, Finding{
				Severity: Note, Message: fmt.Sprintf("the groups of team %s have yet to be read", s.Team), Fix: "start teamsync serve",
			})
		}
	}
	n := len(troubled.subjects)
	findings := slices.Concat(
		troubled.as(fmt.Sprintf("the groups of %d teams have a problem: %s; the first: %s", n, few(troubled.subjects, n), firstProblem), ""),
		unread.summary("the groups of %d teams have yet to be read: %s", ""))
	if len(findings) == 0 {
		return named("directory", ok("the groups of %s were read without a problem", english.Count(len(statuses), "team")))
	}
	return named("directory", findings...)
}
