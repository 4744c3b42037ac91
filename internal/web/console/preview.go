package console

import (
	"net/http"

	"teamsync/assignment"
	"teamsync/internal/base/language"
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

// fate is what would become of one field of a task. Its From, To and Reason are in words.
type fate struct {
	assignment.Decision

	Follows bool
}

func (c *console) assignCasesPage(r *request) error {
	keys, err := r.selection("case")
	if err != nil {
		return r.tell(r.back(), notice{"failed", r.sentence(err)})
	}
	var page assignCasesPage
	page.Form, err = c.assignFormWithTeams(r)
	if err != nil {
		return err
	}
	if !c.ops.MaySome(r.user, access.Assign, store.ResourceCase) {
		// Or a preview would tell whoever can see a case the name of anybody.
		r.Names = language.NoNames
	}
	for _, key := range keys {
		p, err := c.ops.PreviewCase(r.ctx, r.user, parseCaseKey(key), page.Form.patch())
		if err != nil {
			return err
		}
		page.add(r, p)
	}
	what := r.Count("count.cases", len(keys))
	if len(keys) == 1 {
		what = r.Say("case.named", "id", page.Previews[0].Case.ID)
	}
	return render(r, http.StatusOK, "assign_cases", language.Capital(r.Say("do.assign", "what", what)), page)
}

func (page *assignCasesPage) add(r *request, p operations.Preview) {
	worded := preview{Case: p.Case, Refusal: p.Refusal, More: p.Total - len(p.Tasks)}
	if p.Refusal == nil {
		page.Cases++
	}
	ofCase := assignment.Values{Assignee: p.Case.Assignee, Team: p.Case.Team}
	for _, task := range p.Tasks {
		page.Tasks++
		fates := make([]fate, len(task.Decisions))
		for i, d := range task.Decisions {
			fates[i] = r.fateOf(d, ofCase.Get(d.Field))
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
func (r *request) fateOf(d assignment.Decision, ofCase string) fate {
	f := fate{d, d.Outcome == assignment.OutcomeSet || d.Outcome == assignment.OutcomeCleared}
	f.From, f.To = r.held(d.Field, d.From), r.held(d.Field, d.To)
	switch {
	case d.Rule != assignment.RuleChange && d.Rule != assignment.RuleUnassign:
		f.Reason = r.Reason(d.Reason)
	case f.Follows:
		f.Reason = r.Say("fate.same." + string(d.Field))
	case d.From == ofCase:
		f.Reason = r.Say("fate.notOffered")
	case d.From == "":
		f.Reason = r.Say("fate.none." + string(d.Field))
	default:
		f.Reason = r.Say("fate.differs." + string(d.Field))
	}
	return f
}

// held names the person or the team in a field.
func (r *request) held(field assignment.Field, value string) string {
	if value == "" {
		return r.Say("fate.empty." + string(field))
	}
	return r.Of(field, value)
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
	return r.report(next, r.Say("did."+form.Verb(), "what", r.Count("count.cases", succeeded(outcomes))), outcomes)
}
