package console

import (
	"net/http"

	"teamsync/internal/base/lists"
	"teamsync/internal/web/operations"
	"teamsync/store"
)

// handOverPage previews a hand-over in one team, or of everything.
type handOverPage struct {
	// Team is zero for everything.
	Team      store.TeamSummary
	From      string
	WithCases bool
	Parts     []handOverPart
	// Moving is like "3 tasks and 1 case".
	Moving string
}

type handOverPart struct {
	operations.TeamHandOver

	// Field is the one that says who gets it.
	Field string
	// Colleagues are the members who could take the work.
	Colleagues []option
}

// Tasks and Cases count what would move.
func (p handOverPage) Tasks() int { return succeeded(p.outcomes(taskOutcomes)) }
func (p handOverPage) Cases() int { return succeeded(p.outcomes(caseOutcomes)) }

func (p handOverPage) Empty() bool {
	return len(p.outcomes(taskOutcomes))+len(p.outcomes(caseOutcomes)) == 0
}

func (p handOverPage) outcomes(of func(operations.Handed) []operations.Outcome) []operations.Outcome {
	return lists.Flat(p.Parts, func(part handOverPart) []operations.Outcome { return of(part.Handed) })
}

func taskOutcomes(h operations.Handed) []operations.Outcome {
	return lists.Map(h.Tasks, func(task operations.HandedTask) operations.Outcome { return operations.Outcome{Err: task.Err} })
}

func caseOutcomes(h operations.Handed) []operations.Outcome {
	return lists.Map(h.Cases, func(c operations.HandedCase) operations.Outcome { return c.Outcome })
}

// askedHandOver is a preview, unless it is posted. Then it moves only what the preview showed.
func (r *request) askedHandOver() operations.HandOver {
	h := operations.HandOver{Team: r.team(), From: r.value("from"), To: r.value("to"), Cases: r.value("cases") != "", Preview: true}
	if r.gin.Request.Method == http.MethodPost {
		h.Preview, h.Only, h.OnlyCases = false, append([]string{}, r.values("task")...), lists.Map(r.values("case"), parseCaseKey)
	}
	return h
}

// handOverTeam shows the preview, or makes the hand-over.
func (c *console) handOverTeam(r *request) error {
	h := r.askedHandOver()
	handed, err := c.ops.HandOver(r.ctx, r.user, h)
	if err != nil {
		return err
	}
	part := handOverPart{TeamHandOver: operations.TeamHandOver{Handed: handed, Team: h.Team, To: h.To, RunsTeam: true}, Field: "to"}
	page := handOverPage{From: h.From, WithCases: h.Cases, Parts: []handOverPart{part}}
	if !h.Preview {
		return r.reportHandOver(teamURL(h.Team), page)
	}
	page.Team, err = c.ops.Team(r.ctx, r.user, h.Team)
	if err != nil {
		return err
	}
	return c.previewHandOver(r, "handOver.tasksOf", page)
}

// handOverAll is handOverTeam for all of a person's work.
func (c *console) handOverAll(r *request) error {
	h := r.askedHandOver()
	field := func(team string) string { return "to-" + team }
	parts, err := c.ops.HandOverAll(r.ctx, r.user, h, func(team string) string { return r.typed(field(team)) })
	if err != nil {
		return err
	}
	page := handOverPage{From: h.From, WithCases: true, Parts: lists.Map(parts, func(part operations.TeamHandOver) handOverPart {
		return handOverPart{TeamHandOver: part, Field: field(part.Team)}
	})}
	if h.Preview {
		return c.previewHandOver(r, "handOver.everythingOf", page)
	}
	// With their work, a person in no team may have gone out of the user's sight.
	next := personURL(h.From)
	if _, err := c.ops.Person(r.ctx, r.user, h.From); err != nil {
		next = "/"
	}
	return r.reportHandOver(next, page)
}

func (c *console) previewHandOver(r *request, title string, page handOverPage) error {
	for i, part := range page.Parts {
		if part.RunsTeam {
			members, err := c.ops.Members(r.ctx, r.user, store.MemberQuery{Team: part.Team, Paging: store.Paging{Limit: maxMembers}})
			if err != nil {
				return err
			}
			page.Parts[i].Colleagues = personOptions(members.Rows, page.From)
		}
	}
	page.Moving = r.moving(page)
	return render(r, http.StatusOK, "hand_over", r.Say(title, "name", r.Person(page.From)), page)
}

func (r *request) reportHandOver(next string, page handOverPage) error {
	return r.report(next, r.Say("did.handOver", "what", r.moving(page)), append(page.outcomes(taskOutcomes), page.outcomes(caseOutcomes)...))
}

func (r *request) moving(page handOverPage) string {
	counts := []string{r.Count("count.tasks", page.Tasks())}
	if page.WithCases {
		counts = append(counts, r.Count("count.cases", page.Cases()))
	}
	return r.And(counts)
}
