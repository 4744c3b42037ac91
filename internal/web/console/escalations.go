package console

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"time"

	"golang.org/x/text/collate"
	tags "golang.org/x/text/language"

	"teamsync/internal/base/lists"
	"teamsync/internal/problem"
	"teamsync/internal/web/operations"
	"teamsync/internal/work/calendar"
	"teamsync/internal/work/escalation"
	"teamsync/store"
)

type escalationsPage struct {
	Team    store.TeamSummary
	Form    escalationsForm
	Refusal string
	// Others are the teams that a step can move tasks to.
	Others           []store.TeamSummary
	Zones, Countries []option
	// Said has each of the form's steps in words, if all of it is in order.
	Said []stepInWords
}

func (escalationsPage) Week() []time.Weekday { return calendar.Week }

// reachPage asks before steps are turned on over a backlog. Fields carry the form along.
type reachPage struct {
	Team   store.TeamSummary
	Steps  []reachedStep
	Fields url.Values
}

type reachedStep struct {
	stepInWords

	Tasks int
}

func (c *console) escalationsPage(r *request) error {
	team, err := c.ops.TeamToModify(r.ctx, r.user, r.team())
	if err != nil {
		return err
	}
	return c.showEscalations(r, http.StatusOK, escalationsPage{Team: team, Form: escalationsFormOf(team.OversightOrNone()), Said: r.storedSteps(team)})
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
	page.Zones = withOption(plainOptions(calendar.Zones()), page.Form.TimeZone)
	page.Countries = lists.Map(calendar.Countries(), func(code string) option { return option{code, r.Country(code)} })
	collator := collate.New(tags.Make(r.Code()))
	slices.SortFunc(page.Countries, func(a, b option) int { return collator.CompareString(a.Label, b.Label) })
	page.Countries = withOption(page.Countries, page.Form.Holidays)
	page.Form.Hours, page.Form.Steps = append(page.Form.Hours, hoursForm{}), append(page.Form.Steps, stepForm{Unit: "hours", Repeat: true})
	return render(r, status, "escalations", r.Say("escalations.title"), page)
}

// withOption keeps a stored value choosable that is not among those offered, such as a zone's older name.
func withOption(options []option, value string) []option {
	if value == "" || slices.ContainsFunc(options, func(o option) bool { return o.Value == value }) {
		return options
	}
	return append(options, option{value, value})
}

// setEscalations saves the form, unless it is wrong, asks for more rows, or has yet to be confirmed.
func (c *console) setEscalations(r *request) error {
	team, err := c.ops.TeamToModify(r.ctx, r.user, r.team())
	if err != nil {
		return err
	}
	page := escalationsPage{Team: team, Form: readEscalationsForm(r)}
	to, err := page.Form.team(team.Key)
	if err == nil {
		page.Said = r.stepsInWords(to)
	}
	if r.value("action") == "edit" {
		if err := cmp.Or(err, escalation.Validate(to)); err != nil {
			page.Refusal = r.sentence(err)
		}
		return c.showEscalations(r, http.StatusOK, page)
	}
	var reach []operations.Reach
	if err == nil && r.value("action") != "confirm" {
		reach, err = c.ops.PreviewEscalations(r.ctx, r.user, to)
	}
	if slices.ContainsFunc(reach, func(step operations.Reach) bool { return step.Tasks > 0 }) {
		return showReach(r, team, page.Said, reach)
	}
	if err == nil {
		_, err = c.ops.ChangeTeam(r.ctx, r.user, to)
	}
	if err != nil && problem.From(err).Status == http.StatusUnprocessableEntity {
		page.Refusal = r.sentence(err)
		return c.showEscalations(r, http.StatusUnprocessableEntity, page)
	}
	return r.finish(settingsURL(team.Key), err, "escalations.saved")
}

func showReach(r *request, team store.TeamSummary, said []stepInWords, reach []operations.Reach) error {
	page := reachPage{Team: team, Fields: r.gin.Request.PostForm}
	page.Fields.Del("action")
	for i, step := range said {
		page.Steps = append(page.Steps, reachedStep{step, reach[i].Tasks})
	}
	return render(r, http.StatusOK, "escalations_reach", r.Say("escalations.title"), page)
}
