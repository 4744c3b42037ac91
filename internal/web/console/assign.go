package console

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"teamsync/assignment"
	"teamsync/internal/base/english"
	"teamsync/internal/problem"
	"teamsync/internal/web/operations"
	"teamsync/store"
)

// noTeam stands for clearing the team in a form. It cannot be a team's key.
const noTeam = "(none)"

// assignForm asks for a person and a team. What is left empty stays as it is.
type assignForm struct {
	Assignee, Team string
	Nobody         bool
	// Back is the page to return to.
	Back  string
	Teams []store.TeamSummary
}

// assignForm reads the form, or fills it in for the button that was pressed.
func (r *request) assignForm() assignForm {
	form := assignForm{Assignee: r.typed("assignee"), Team: r.value("team"), Nobody: r.value("nobody") != "", Back: local(r.value("back"), r.back())}
	switch r.value("do") {
	case "claim":
		form.Assignee = r.user.Username
	case "unassign":
		form.Nobody, form.Team = true, noTeam
	}
	return form
}

func (f assignForm) patch() (to assignment.Patch) {
	if f.Nobody {
		to.Assignee = new("")
	} else if f.Assignee != "" {
		to.Assignee = &f.Assignee
	}
	if f.Team == noTeam {
		to.Team = new("")
	} else if f.Team != "" {
		to.Team = &f.Team
	}
	return to
}

// Empty says that the form asks for no change.
func (f assignForm) Empty() bool { return f.patch() == assignment.Patch{} }

// Verb is what the form does.
func (f assignForm) Verb() string {
	if !f.Empty() && f.patch().Apply(assignment.Values{}) == (assignment.Values{}) {
		return "Unassign"
	}
	return "Assign"
}

func (c *console) assignFormWithTeams(r *request) (assignForm, error) {
	form := r.assignForm()
	teams, err := c.allTeams(r)
	form.Teams = teams
	return form, err
}

var errNoChange = problem.New(http.StatusUnprocessableEntity, "choose a person or a team")

// selection returns the values of the ticked boxes.
func (r *request) selection(name string) ([]string, error) {
	ticked := r.values(name)
	if len(ticked) == 0 || len(ticked) > pageSize {
		return nil, problem.New(http.StatusUnprocessableEntity, "select between 1 and %d %ss first", pageSize, name)
	}
	return ticked, nil
}

// report tells how an assignment of several things went.
func (r *request) report(to, did, noun string, outcomes []operations.Outcome) error {
	failed := slices.DeleteFunc(slices.Clone(outcomes), func(o operations.Outcome) bool { return o.Err == nil })
	text := fmt.Sprintf("%s %s.", did, english.Count(len(outcomes)-len(failed), noun))
	if len(failed) == 0 {
		return r.done(to, "%s", text)
	}
	return r.tell(to, notice{"failed", fmt.Sprintf("%s %d could not be changed. %s", text, len(failed), sentence(failed[0].Err))})
}

// actOnTasks takes the buttons of a list of tasks, and of a task's page.
func (c *console) actOnTasks(r *request) error {
	ids, err := r.selection("task")
	if err != nil {
		return err
	}
	var outcomes []operations.Outcome
	var did string
	switch r.value("do") {
	case "claim":
		did = "Claimed"
		outcomes, err = c.ops.ClaimTasks(r.ctx, r.user, ids)
	case "give-back":
		did = "Gave back"
		outcomes, err = c.ops.GiveBack(r.ctx, r.user, ids)
	case "unassign":
		did = "Unassigned"
		outcomes, err = c.ops.AssignTasks(r.ctx, r.user, ids, operations.Unassigned())
	default:
		return r.redirect("/tasks/assign?" + url.Values{"task": ids, "back": {r.back()}}.Encode())
	}
	if err != nil {
		return err
	}
	return r.report(r.back(), did, "task", outcomes)
}

type assignTasksPage struct {
	Form  assignForm
	Tasks []store.TaskRow
}

func (c *console) assignTasksPage(r *request) error {
	ids, err := r.selection("task")
	if err != nil {
		return err
	}
	var page assignTasksPage
	for _, id := range ids {
		task, err := c.ops.Task(r.ctx, r.user, id)
		if err != nil {
			return err
		}
		page.Tasks = append(page.Tasks, task)
	}
	page.Form, err = c.assignFormWithTeams(r)
	if err != nil {
		return err
	}
	return render(r, http.StatusOK, "assign_tasks", "Assign "+english.Count(len(ids), "task"), page)
}

func (c *console) assignTasks(r *request) error {
	form := r.assignForm()
	if form.Empty() {
		return errNoChange
	}
	outcomes, err := c.ops.AssignTasks(r.ctx, r.user, r.values("task"), form.patch())
	if err != nil {
		return err
	}
	return r.report(form.Back, form.Verb()+"ed", "task", outcomes)
}

// people suggests usernames as <option> elements. Those who may not list users
// still get the members of their own teams.
func (c *console) people(r *request) error {
	paging := store.Paging{Limit: 10}
	found, err := c.ops.Users(r.ctx, r.user, store.UserQuery{Search: r.typed("q"), Paging: paging})
	if err != nil {
		return err
	}
	teams, err := c.ops.MyTeams(r.ctx, r.user)
	if err != nil {
		return err
	}
	for _, team := range teams[:min(len(teams), 10)] {
		// A team that the user may not view adds nobody.
		members, _ := c.ops.Members(r.ctx, r.user, store.MemberQuery{Team: team.Key, Search: r.typed("q"), Paging: paging})
		found.Rows = append(found.Rows, members.Rows...)
	}
	slices.SortFunc(found.Rows, func(a, b store.User) int { return cmp.Compare(a.Username, b.Username) })
	return render(r, http.StatusOK, "people", "People", slices.CompactFunc(found.Rows, func(a, b store.User) bool { return a.Username == b.Username }))
}
