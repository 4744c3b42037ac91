package console

import (
	"fmt"
	"net/http"

	"teamsync/assignment"
	"teamsync/internal/base/english"
	"teamsync/internal/base/lists"
	"teamsync/internal/web/operations"
	"teamsync/internal/work/access"
	"teamsync/store"
)

type assignCasesPage struct {
	Form     assignForm
	Previews []preview
	// Of all the Tasks previewed, so many are hidden from the user, and so many would
	// get another assignee, or another team.
	Tasks, Hidden, NewAssignee, NewTeam int
	// Cases counts those that can be assigned.
	Cases int
}

// preview is operations.Preview in words.
type preview struct {
	Case    store.CaseRow
	Refusal error
	Tasks   []previewedTask
	// Hidden counts the tasks that the user may not see, and More those past the preview.
	Hidden, More int
}

type previewedTask struct {
	store.TaskRow

	Fates []fate
}

// fate is what would become of one field of a task.
type fate struct {
	assignment.Decision

	Follows bool
}

func (c *console) assignCasesPage(r *request) error {
	keys, err := r.selection("case")
	if err != nil {
		return r.tell(r.back(), notice{"failed", sentence(err)})
	}
	var page assignCasesPage
	page.Form, err = c.assignFormWithTeams(r)
	if err != nil {
		return err
	}
	for _, key := range keys {
		p, err := c.ops.PreviewCase(r.ctx, r.user, parseCaseKey(key), page.Form.patch())
		if err != nil {
			return err
		}
		page.add(p)
	}
	title := "Assign " + english.Count(len(keys), "case")
	if len(keys) == 1 {
		title = "Assign case " + page.Previews[0].Case.ID
	}
	return render(r, http.StatusOK, "assign_cases", title, page)
}

func (page *assignCasesPage) add(p operations.Preview) {
	worded := preview{Case: p.Case, Refusal: p.Refusal, More: p.Total - len(p.Tasks)}
	if p.Refusal == nil {
		page.Cases++
	}
	ofCase := assignment.Values{Assignee: p.Case.Assignee, Team: p.Case.Team}
	for _, task := range p.Tasks {
		page.Tasks++
		fates := make([]fate, len(task.Decisions))
		for i, d := range task.Decisions {
			fates[i] = fateOf(d, ofCase.Get(d.Field))
			if fates[i].Follows && d.Field == assignment.FieldTeam {
				page.NewTeam++
			} else if fates[i].Follows {
				page.NewAssignee++
			}
		}
		if task.Hidden {
			worded.Hidden++
		} else {
			worded.Tasks = append(worded.Tasks, previewedTask{task.TaskRow, fates})
		}
	}
	page.Hidden += worded.Hidden
	page.Previews = append(page.Previews, worded)
}

// fateOf rewords rules 3 and 4, whose reasons speak of a change that has happened.
func fateOf(d assignment.Decision, ofCase string) fate {
	f := fate{d, d.Outcome == assignment.OutcomeSet || d.Outcome == assignment.OutcomeCleared}
	if d.Rule != assignment.RuleChange && d.Rule != assignment.RuleUnassign {
		return f
	}
	switch {
	case f.Follows:
		f.Reason = fmt.Sprintf("It has the same %s as the case.", d.Field)
	case d.From == ofCase:
		f.Reason = "The new team is not one of its candidate groups."
	case d.From == "":
		f.Reason = fmt.Sprintf("It has no %s, while the case has one.", d.Field)
	default:
		f.Reason = fmt.Sprintf("Its %s is not the case's.", d.Field)
	}
	return f
}

func (c *console) assignCases(r *request) error {
	form := r.assignForm()
	if form.Empty() {
		return errNoChange
	}
	refs := lists.Map(r.values("case"), parseCaseKey)
	outcomes, err := c.ops.AssignCases(r.ctx, r.user, refs, form.patch())
	if err != nil {
		return err
	}
	next := form.Back
	if len(refs) == 1 {
		// Giving a case away can put it out of the user's sight.
		visible, _ := c.ops.May(r.ctx, r.user, access.View, store.ResourceCase, refs...)
		next = "/cases"
		if visible[refs[0]] {
			next = caseURL(refs[0])
		}
	}
	return r.report(next, form.Verb()+"ed", "case", outcomes)
}
