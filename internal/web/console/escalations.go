package console

import (
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"teamsync/assignment"
	"teamsync/internal/files/teamfile"
	"teamsync/internal/problem"
	"teamsync/internal/web/operations"
	"teamsync/store"
)

func (c *console) setLeads(r *request) error {
	_, err := c.ops.ChangeTeam(r.ctx, r.user, assignment.Team{Key: r.team(), Leads: teamfile.Lines(r.value("leads"))})
	return r.finish(teamURL(r.team()), err, "Saved the leads.")
}

type escalationsPage struct {
	Team    store.TeamSummary
	Form    escalationsForm
	Refusal string
	// Others are the teams that a step can move tasks to.
	Others []store.TeamSummary
}

// reachPage asks before steps are turned on over a backlog. Fields carry the form along.
type reachPage struct {
	Team   store.TeamSummary
	Steps  []reachedStep
	Fields url.Values
}

type reachedStep struct {
	stepForm

	Tasks int
}

func (c *console) escalationsPage(r *request) error {
	team, err := c.ops.TeamToModify(r.ctx, r.user, r.team())
	if err != nil {
		return err
	}
	return c.showEscalations(r, http.StatusOK, escalationsPage{Team: team, Form: escalationsFormOf(team.OversightOrNone())})
}

// showEscalations adds empty rows to the form, to be filled in.
func (c *console) showEscalations(r *request, status int, page escalationsPage) error {
	teams, err := c.ops.Teams(r.ctx, r.user, store.TeamQuery{Paging: store.Paging{Limit: operations.MaxBulk}})
	if err != nil {
		return err
	}
	page.Others = slices.DeleteFunc(teams.Rows, func(t store.TeamSummary) bool { return t.Key == page.Team.Key })
	for _, step := range page.Form.Steps {
		if step.Team != "" && !slices.ContainsFunc(page.Others, func(t store.TeamSummary) bool { return t.Key == step.Team }) {
			page.Others = append(page.Others, store.TeamSummary{Key: step.Team, Title: step.Team})
		}
	}
	page.Form.Hours, page.Form.Steps = append(page.Form.Hours, hoursForm{}), append(page.Form.Steps, stepForm{Unit: "hours", Repeat: true})
	return render(r, status, "escalations", "Escalations", page)
}

// setEscalations saves the form, unless it is wrong, asks for more rows, or has yet to be confirmed.
func (c *console) setEscalations(r *request) error {
	team, err := c.ops.TeamToModify(r.ctx, r.user, r.team())
	if err != nil {
		return err
	}
	page := escalationsPage{Team: team, Form: readEscalationsForm(r)}
	if r.value("action") == "edit" {
		return c.showEscalations(r, http.StatusOK, page)
	}
	to, err := page.Form.team(team.Key)
	var reach []operations.Reach
	if err == nil && r.value("action") != "confirm" {
		reach, err = c.ops.PreviewEscalations(r.ctx, r.user, to)
	}
	if slices.ContainsFunc(reach, func(step operations.Reach) bool { return step.Tasks > 0 }) {
		return showReach(r, team, reach)
	}
	if err == nil {
		_, err = c.ops.ChangeTeam(r.ctx, r.user, to)
	}
	if err != nil && problem.From(err).Status == http.StatusUnprocessableEntity {
		page.Refusal = sentence(problem.New(http.StatusUnprocessableEntity, "%s", inFormsWords(problem.From(err).Detail)))
		return c.showEscalations(r, http.StatusUnprocessableEntity, page)
	}
	return r.finish(teamURL(team.Key), err, "Saved the escalations and the working time.")
}

func showReach(r *request, team store.TeamSummary, reach []operations.Reach) error {
	page := reachPage{Team: team, Fields: r.gin.Request.PostForm}
	page.Fields.Del("action")
	for _, step := range reach {
		page.Steps = append(page.Steps, reachedStep{stepFormOf(step.Escalation), step.Tasks})
	}
	return render(r, http.StatusOK, "escalations_reach", "Escalations", page)
}

var stepPath = regexp.MustCompile(`escalations\[(\d+)\](\.?)`)

// inFormsWords names fields as the form does, which counts steps from 1.
func inFormsWords(detail string) string {
	detail = stepPath.ReplaceAllStringFunc(detail, func(path string) string {
		match := stepPath.FindStringSubmatch(path)
		i, _ := strconv.Atoi(match[1])
		return fmt.Sprint("step ", i+1, strings.ReplaceAll(match[2], ".", ": "))
	})
	return strings.NewReplacer(
		"after must be a duration above zero, such as PT4H,", "the time must be above zero", ": after ", ": the time ", ": workingDays ", ": the time ",
		"notify has newTeam, but the step moves", "it tells the new team, but moves",
		"calendar.timeZone", "the time zone", "calendar.closed", "the closed days", "calendar.", "the ",
	).Replace(detail)
}
