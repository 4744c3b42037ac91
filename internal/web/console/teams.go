package console

import (
	"cmp"
	"net/http"
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"

	"teamsync/assignment"
	"teamsync/internal/problem"
	"teamsync/internal/work/access"
	"teamsync/store"
)

type teamsPage struct {
	List   list
	Rows   rows[teamWork]
	Create bool
}

func (c *console) teamsPage(r *request) error {
	page := teamsPage{List: r.list("title"), Create: c.ops.MaySome(r.user, access.Create, store.ResourceTeam)}
	teams, err := c.ops.Teams(r.ctx, r.user, store.TeamQuery{TitleContains: page.List.Search, Paging: page.List.paging()})
	if err != nil {
		return err
	}
	page.List.Total = teams.Total
	page.Rows, err = c.teamRows(r, teams.Rows...)
	if err != nil {
		return err
	}
	return render(r, http.StatusOK, "teams", r.Say("menu.teams"), page)
}

// allTeams are those that the user may list, as many as a person can choose from.
func (c *console) allTeams(r *request) ([]store.TeamSummary, error) {
	teams, err := c.ops.Teams(r.ctx, r.user, store.TeamQuery{Paging: store.Paging{Limit: 2000}})
	return teams.Rows, err
}

type newTeamPage struct{ Title, Key, Suggestion, Refusal string }

func (r *request) newTeamPage() newTeamPage {
	return newTeamPage{Title: r.typed("title"), Key: r.typed("key"), Suggestion: suggestKey(r.typed("title"))}
}

func (c *console) newTeamPage(r *request) error {
	if !c.ops.MaySome(r.user, access.Create, store.ResourceTeam) {
		return refuse(http.StatusForbidden, "error.mayNotCreate")
	}
	return render(r, http.StatusOK, "new_team", r.Say("teams.new"), r.newTeamPage())
}

func (c *console) createTeam(r *request) error {
	page := r.newTeamPage()
	team, err := c.ops.CreateTeam(r.ctx, r.user, assignment.Team{Key: cmp.Or(page.Key, page.Suggestion), Title: page.Title})
	if err != nil {
		_ = r.gin.Error(err)
		page.Refusal = r.sentence(err)
		return render(r, problem.From(err).Status, "new_team", r.Say("teams.new"), page)
	}
	return r.done(teamURL(team.Key), "teams.created", "team", team.Title)
}

var (
	accents   = regexp.MustCompile(`\p{Mn}`)
	notInKeys = regexp.MustCompile(`[^a-z0-9_]+`)
)

// suggestKey makes "cafe-permits" of "Café & Permits". A title in another script gives none.
func suggestKey(title string) string {
	plain := accents.ReplaceAllString(norm.NFKD.String(strings.ReplaceAll(strings.ToLower(title), "ß", "ss")), "")
	return strings.Trim(notInKeys.ReplaceAllString(plain, "-"), "-")
}

type deleteTeamPage struct {
	Team  store.TeamSummary
	Usage store.TeamUsage
	// Teams could take over its work.
	Teams []store.TeamSummary
}

func (c *console) deleteTeamPage(r *request) (err error) {
	var page deleteTeamPage
	page.Usage, err = c.ops.TeamUsage(r.ctx, r.user, r.team())
	if err != nil {
		return err
	}
	page.Team, err = c.ops.Team(r.ctx, r.user, r.team())
	if err != nil {
		return err
	}
	page.Teams, err = c.allTeams(r)
	if err != nil {
		return err
	}
	return render(r, http.StatusOK, "delete_team", r.Say("delete.title", "team", page.Team.Title), page)
}

func (c *console) deleteTeam(r *request) error {
	return r.finish("/teams", c.ops.DeleteTeam(r.ctx, r.user, r.team(), r.value("moveTo")), "delete.done", "team", r.team())
}
