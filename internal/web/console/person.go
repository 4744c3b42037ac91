package console

import (
	"cmp"
	"net/http"
	"slices"

	"teamsync/internal/base/lists"
	"teamsync/internal/web/operations"
	"teamsync/internal/work/access"
	"teamsync/store"
)

type personPage struct {
	operations.Person

	Absences []datedAbsence
	// CoversFor are the absences of colleagues in which they stand in.
	CoversFor []datedAbsence
	// Tasks are those that they hold, and Covered those that others hold for them.
	Tasks, Covered taskTable
	Cases          rows[store.CaseRow]
	AllCases       int
	// HandOver says that the user could move some of their work.
	HandOver bool
}

func (c *console) personPage(r *request) error {
	person, err := c.ops.Person(r.ctx, r.user, cmp.Or(r.value("username"), r.user.Username))
	if err != nil {
		return err
	}
	teams := lists.Map(person.Teams, func(team operations.PersonsTeam) store.TeamSummary { return team.TeamSummary })
	work := store.WorkQuery{Assignee: person.Username, Closed: new(false), Paging: store.Paging{Limit: pageSize}}
	page := personPage{Person: person, Absences: dated(person.Absences, teams...), Tasks: c.urgentTasks(r, work, pageSize)}
	page.Covered = c.urgentTasks(r, store.WorkQuery{CoveredFor: person.Username}, pageSize)
	cases, err := c.ops.Cases(r.ctx, r.user, work)
	if err != nil {
		return err
	}
	page.AllCases = cases.Total
	page.Cases, err = c.caseRows(r, cases.Rows...)
	if err != nil {
		return err
	}
	rights, err := withRights(r, store.ResourceTeam, teams, teamRef, access.Assign)
	if err != nil {
		return err
	}
	page.HandOver = rights.AnyAssign() || page.Tasks.Rows.AnyAssign()
	var covered []store.Absence
	for _, team := range teams[:min(len(teams), maxOwnTeams)] {
		absences, _ := c.ops.Absences(r.ctx, r.user, team.Key) // one's own team may be one that one may not view
		covered = append(covered, slices.DeleteFunc(absences, func(a store.Absence) bool { return a.Substitute != person.Username })...)
	}
	slices.SortFunc(covered, func(a, b store.Absence) int { return cmp.Or(a.Start.Compare(b.Start), cmp.Compare(a.ID, b.ID)) })
	page.CoversFor = dated(covered, teams...)
	return render(r, http.StatusOK, "person", r.Person(person.Username), page)
}
