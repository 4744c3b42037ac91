package console

import (
	"net/http"
	"net/url"
	"slices"

	"teamsync/assignment"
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

// Verb is what the form does, as part of a message's id.
func (f assignForm) Verb() string {
	if !f.Empty() && f.patch().Apply(assignment.Values{}) == (assignment.Values{}) {
		return "unassign"
	}
	return "assign"
}

func (c *console) assignFormWithTeams(r *request) (assignForm, error) {
	form := r.assignForm()
	teams, err := c.allTeams(r)
	form.Teams = teams
	return form, err
}

var errNoChange = refuse(http.StatusUnprocessableEntity, "error.noChange")

// selection returns the values of the ticked boxes.
func (r *request) selection(name string) ([]string, error) {
	ticked := r.values(name)
	if len(ticked) == 0 || len(ticked) > pageSize {
		return nil, refuse(http.StatusUnprocessableEntity, "error.noSelection", "most", pageSize)
	}
	return ticked, nil
}

// report says what was done, and why the first of any outcomes that failed did.
func (r *request) report(to, did string, outcomes []operations.Outcome) error {
	failed := slices.IndexFunc(outcomes, func(o operations.Outcome) bool { return o.Err != nil })
	if failed < 0 {
		return r.tell(to, notice{"done", did})
	}
	return r.tell(to, notice{"failed", did + " " + r.Count("did.not", len(outcomes)-succeeded(outcomes)) + " " + r.sentence(outcomes[failed].Err)})
}

func succeeded(outcomes []operations.Outcome) int {
	return len(slices.DeleteFunc(slices.Clone(outcomes), func(o operations.Outcome) bool { return o.Err != nil }))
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
		did = "did.claim"
		outcomes, err = c.ops.ClaimTasks(r.ctx, r.user, ids)
	case "give-back":
		did = "did.giveBack"
		outcomes, err = c.ops.GiveBack(r.ctx, r.user, ids)
	case "unassign":
		did = "did.unassign"
		outcomes, err = c.ops.AssignTasks(r.ctx, r.user, ids, operations.Unassigned())
	default:
		return r.redirect("/tasks/assign?" + url.Values{"task": ids, "back": {r.back()}}.Encode())
	}
	if err != nil {
		return err
	}
	return r.report(r.back(), r.Say(did, "what", r.Count("count.tasks", succeeded(outcomes))), outcomes)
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
	return render(r, http.StatusOK, "assign_tasks", r.Say("do.assign", "what", r.Count("count.tasks", len(ids))), page)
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
	return r.report(form.Back, r.Say("did."+form.Verb(), "what", r.Count("count.tasks", succeeded(outcomes))), outcomes)
}
