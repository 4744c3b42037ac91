package console

import (
	"cmp"
	"net/http"
	"slices"

	"teamsync/internal/base/lists"
	"teamsync/internal/web/operations"
	"teamsync/internal/work/access"
	"teamsync/internal/work/figures"
	"teamsync/store"
)

// teamWork is a team with what it has now.
type teamWork struct {
	store.TeamSummary
	figures.Work
}

// teamRows adds to each team its work, and whether the user may open it.
func (c *console) teamRows(r *request, teams ...store.TeamSummary) (rows[teamWork], error) {
	work, err := c.ops.Work(r.ctx, r.user, teams)
	if err != nil {
		return nil, err
	}
	items := lists.Map(teams, func(team store.TeamSummary) teamWork { return teamWork{team, work[team.Key]} })
	return withRights(r, store.ResourceTeam, items, func(t teamWork) store.Ref { return store.Ref{ID: t.Key} }, access.View)
}

type overviewPage struct {
	// Tasks says that the user has a rule for listing tasks.
	Tasks bool
	Mine  taskTable
	// Absences are the user's own.
	Absences  []datedAbsence
	Attention []attention
	Teams     rows[teamWork]
	// Others says that the user has no teams, so these are the ones with the most trouble.
	Others bool
}

// attention is what a lead should look at in one team.
type attention struct {
	Team      store.TeamSummary
	Escalated taskTable
	Away      []datedAbsence
	Over      []operations.Workload
}

// Calm says that there is nothing.
func (a attention) Calm() bool {
	return a.Escalated.Err == nil && a.Escalated.Total+len(a.Away)+len(a.Over) == 0
}

const (
	maxOtherTeams = 12
	maxUrgent     = 8
	// maxMembers is as many as a person can choose from.
	maxMembers = 2000
)

func (c *console) overviewPage(r *request) error {
	teams, err := c.ops.MyTeams(r.ctx, r.user)
	if err != nil {
		return err
	}
	page := overviewPage{Others: len(teams) == 0, Tasks: c.ops.MaySome(r.user, access.ViewList, store.ResourceTask)}
	page.Mine = c.urgentTasks(r, store.WorkQuery{Filter: store.FilterMine}, maxUrgent)
	absences, err := c.ops.MyAbsences(r.ctx, r.user)
	if err != nil {
		return err
	}
	page.Absences = dated(absences, teams...)
	page.Attention, err = c.attention(r, teams)
	if err == nil && page.Others {
		teams, err = c.allTeams(r)
	}
	if err == nil {
		page.Teams, err = c.teamRows(r, teams...)
	}
	if err != nil {
		return err
	}
	if page.Others {
		page.Teams = mostTroubled(page.Teams)
	}
	return render(r, http.StatusOK, "overview", r.Say("menu.overview"), page)
}

// attention covers those of the teams that the user may assign, as their leads may.
func (c *console) attention(r *request, teams []store.TeamSummary) (all []attention, err error) {
	led, err := withRights(r, store.ResourceTeam, teams, teamRef, access.Assign, access.View)
	led = slices.DeleteFunc(led, func(team row[store.TeamSummary]) bool { return !team.Assign || !team.View })
	for _, team := range led[:min(len(led), maxOwnTeams)] {
		a := attention{Team: team.Row, Escalated: c.urgentTasks(r, store.WorkQuery{Team: team.Row.Key, Escalated: true}, maxUrgent/2)}
		members, err := c.ops.Workloads(r.ctx, r.user, store.MemberQuery{Team: team.Row.Key, Paging: store.Paging{Limit: maxMembers}})
		a.Escalated.Err = cmp.Or(a.Escalated.Err, err)
		for _, m := range members.Rows {
			now := slices.DeleteFunc(m.Absences, func(a store.Absence) bool { return a.ID != m.Presence.ID })
			a.Away = append(a.Away, dated(now, team.Row)...)
			if m.Capacity != nil && m.Load > *m.Capacity {
				a.Over = append(a.Over, m)
			}
		}
		all = append(all, a)
	}
	return all, err
}

func teamRef(team store.TeamSummary) store.Ref { return store.Ref{ID: team.Key} }

func mostTroubled(teams rows[teamWork]) rows[teamWork] {
	teams = slices.DeleteFunc(teams, func(t row[teamWork]) bool { return t.Row.Open == 0 })
	slices.SortStableFunc(teams, func(a, b row[teamWork]) int {
		return cmp.Or(b.Row.Overdue-a.Row.Overdue, b.Row.Unclaimed-a.Row.Unclaimed, b.Row.Open-a.Row.Open)
	})
	return teams[:min(len(teams), maxOtherTeams)]
}
