package console

import (
	"cmp"
	"net/http"
	"slices"
	"time"

	"teamsync/internal/base/lists"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// taskTable is tasks with what the user may do to them.
type taskTable struct {
	Rows  rows[store.TaskRow]
	Total int
	// Cases are the tasks' cases that the user may open.
	Cases map[store.Ref]bool
	// Err is set in place of the rest, on pages that have more to show while the engine is down.
	Err error
}

func (c *console) taskTable(r *request, query store.WorkQuery) (table taskTable) {
	tasks, err := c.ops.Tasks(r.ctx, r.user, query)
	if err == nil {
		table.Rows, err = c.taskRows(r, tasks.Rows...)
	}
	if err == nil {
		table.Cases, err = c.viewableCases(r, tasks.Rows...)
	}
	if err != nil {
		_ = r.gin.Error(err)
		return taskTable{Err: err}
	}
	table.Total = tasks.Total
	return table
}

// urgentTasks come in the order of "Next task", but those that cannot be worked yet come last.
func (c *console) urgentTasks(r *request, query store.WorkQuery, most int) taskTable {
	query.Paging = store.Paging{Limit: 2 * pageSize, Sort: []store.Order{{Property: "priority", Descending: true}, {Property: "due"}, {Property: "created"}}}
	table := c.taskTable(r, query)
	later := func(task row[store.TaskRow]) int {
		if task.Row.Suspended || task.Row.FollowUpAt != nil && task.Row.FollowUpAt.After(time.Now()) {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(table.Rows, func(a, b row[store.TaskRow]) int { return later(a) - later(b) })
	table.Rows = table.Rows[:min(len(table.Rows), most)]
	return table
}

type tasksPage struct {
	taskTable

	List list
}

func (c *console) tasksPage(r *request) error {
	l, query, err := c.workList(r)
	if err != nil {
		return err
	}
	l.Overdue, l.Free, l.Escalated = r.value("overdue") == "true", r.value("free") == "true", r.value("escalated") == "true"
	query.Free, query.Escalated = l.Free, l.Escalated
	if l.Overdue {
		query.Overdue = &l.Overdue
	}
	table := c.taskTable(r, query)
	if table.Err != nil {
		return table.Err
	}
	l.Total = table.Total
	return render(r, http.StatusOK, "tasks", r.Say("menu.tasks"), tasksPage{table, l})
}

func caseOf(task store.Task) store.Ref { return store.Ref{ID: task.CaseID, TenantID: task.TenantID} }

func (c *console) viewableCases(r *request, tasks ...store.TaskRow) (map[store.Ref]bool, error) {
	refs := lists.Map(tasks, func(task store.TaskRow) store.Ref { return caseOf(task.Task) })
	return c.ops.May(r.ctx, r.user, access.View, store.ResourceCase, refs...)
}

type taskPage struct {
	row[store.TaskRow]

	ViewCase, GiveBack bool
	Timeline           []moment
}

func (c *console) taskPage(r *request) error {
	task, err := c.ops.Task(r.ctx, r.user, r.value("id"))
	if err != nil {
		return err
	}
	tasks, err := c.taskRows(r, task)
	if err != nil {
		return err
	}
	cases, err := c.viewableCases(r, task)
	if err != nil {
		return err
	}
	decisions, err := c.ops.PhrasedDecisions(r.ctx, r.user, task.ID)
	if err != nil {
		return err
	}
	own, err := c.ops.MayGiveBack(r.ctx, r.user, []store.TaskRow{task})
	if err != nil {
		return err
	}
	page := taskPage{row: tasks[0], ViewCase: cases[caseOf(task.Task)], GiveBack: own[task.ID], Timeline: newestFirst(r.decisionMoments("", decisions))}
	return render(r, http.StatusOK, "task", taskName(task.Task), page)
}

// taskName falls back on what a task without a name has.
func taskName(task store.Task) string { return cmp.Or(task.Name, task.TaskDefinitionKey, task.ID) }
