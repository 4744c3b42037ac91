package console

import (
	"cmp"
	"net/http"
	"slices"

	"teamsync/internal/base/lists"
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
	Teams rows[teamWork]
	// Others says that the user has no teams, so these are the ones with the most trouble.
	Others bool
	// Tasks says that the user has a rule for listing tasks.
	Tasks bool
	// Mail says that the service sends any, so that there is a choice to make.
	Mail bool
}

const maxOtherTeams = 12

func (c *console) overviewPage(r *request) error {
	teams, err := c.ops.MyTeams(r.ctx, r.user)
	if err != nil {
		return err
	}
	choice, err := c.ops.MailChoice(r.ctx, r.user)
	if err != nil {
		return err
	}
	page := overviewPage{Others: len(teams) == 0, Tasks: c.ops.MaySome(r.user, access.ViewList, store.ResourceTask), Mail: choice.Offered}
	if page.Others {
		teams, err = c.allTeams(r)
		if err != nil {
			return err
		}
	}
	page.Teams, err = c.teamRows(r, teams...)
	if err != nil {
		return err
	}
	if page.Others {
		page.Teams = mostTroubled(page.Teams)
	}
	return render(r, http.StatusOK, "overview", "Overview", page)
}

func mostTroubled(teams rows[teamWork]) rows[teamWork] {
	teams = slices.DeleteFunc(teams, func(t row[teamWork]) bool { return t.Row.Open == 0 })
	slices.SortStableFunc(teams, func(a, b row[teamWork]) int {
		return cmp.Or(b.Row.Overdue-a.Row.Overdue, b.Row.Unclaimed-a.Row.Unclaimed, b.Row.Open-a.Row.Open)
	})
	return teams[:min(len(teams), maxOtherTeams)]
}
