package console

import (
	"net/http"

	"teamsync/internal/web/operations"
	"teamsync/store"
)

type handOverPage struct {
	Team     store.TeamSummary
	From, To string
	// Colleagues are the members who could take the tasks.
	Colleagues []store.User
	Tasks      []operations.HandedTask
	Moving     int
}

func (r *request) handOver() operations.HandOver {
	return operations.HandOver{Team: r.team(), From: r.value("from"), To: r.value("to")}
}

func (c *console) handOverPage(r *request) (err error) {
	h := r.handOver()
	h.Preview = true
	page := handOverPage{From: h.From, To: h.To}
	page.Tasks, err = c.ops.HandOver(r.ctx, r.user, h)
	if err != nil {
		return err
	}
	for _, task := range page.Tasks {
		if task.Err == nil {
			page.Moving++
		}
	}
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

// handOver moves only the tasks that the preview showed.
func (c *console) handOver(r *request) error {
	h := r.handOver()
	h.Only = append([]string{}, r.values("task")...)
	tasks, err := c.ops.HandOver(r.ctx, r.user, h)
	if err != nil {
		return err
	}
	outcomes := make([]operations.Outcome, len(tasks))
	for i, task := range tasks {
		outcomes[i].Err = task.Err
	}
	return r.report(teamURL(h.Team), "Handed over", "task", outcomes)
}
