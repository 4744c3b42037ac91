package console

import (
	"net/http"
	"slices"

	"teamsync/internal/base/english"
	"teamsync/internal/base/lists"
	"teamsync/internal/web/operations"
	"teamsync/store"
)

type handOverPage struct {
	operations.Handed

	Team      store.TeamSummary
	From, To  string
	WithCases bool
	// Colleagues are the members who could take the tasks.
	Colleagues []store.User
	// These count what would move.
	MovingTasks, MovingCases int
}

func (r *request) handOver() operations.HandOver {
	return operations.HandOver{Team: r.team(), From: r.value("from"), To: r.value("to"), Cases: r.value("cases") != ""}
}

func (c *console) handOverPage(r *request) (err error) {
	h := r.handOver()
	h.Preview = true
	page := handOverPage{From: h.From, To: h.To, WithCases: h.Cases}
	page.Handed, err = c.ops.HandOver(r.ctx, r.user, h)
	if err != nil {
		return err
	}
	page.MovingTasks, page.MovingCases = succeeded(taskOutcomes(page.Tasks)), succeeded(page.Cases)
	page.Team, err = c.ops.Team(r.ctx, r.user, h.Team)
	if err != nil {
		return err
	}
	members, err := c.ops.Members(r.ctx, r.user, store.MemberQuery{Team: h.Team, Paging: store.Paging{Limit: 2000}})
	if err != nil {
		return err
	}
	page.Colleagues = members.Rows
	return render(r, http.StatusOK, "hand_over", "Hand over the tasks of "+h.From, page)
}

// handOver moves only what the preview showed.
func (c *console) handOver(r *request) error {
	h := r.handOver()
	h.Only, h.OnlyCases = append([]string{}, r.values("task")...), lists.Map(r.values("case"), parseCaseKey)
	handed, err := c.ops.HandOver(r.ctx, r.user, h)
	if err != nil {
		return err
	}
	did := "Handed over"
	if h.Cases {
		did += " " + english.Count(succeeded(handed.Cases), "case") + " and"
	}
	return r.report(teamURL(h.Team), did, "task", taskOutcomes(handed.Tasks))
}

func taskOutcomes(tasks []operations.HandedTask) []operations.Outcome {
	return lists.Map(tasks, func(task operations.HandedTask) operations.Outcome { return operations.Outcome{Err: task.Err} })
}

func succeeded(outcomes []operations.Outcome) int {
	return len(slices.DeleteFunc(slices.Clone(outcomes), func(o operations.Outcome) bool { return o.Err != nil }))
}
