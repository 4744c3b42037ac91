package console

import (
	"cmp"
	"net/http"

	"teamsync/internal/base/lists"
	"teamsync/internal/work/access"
	"teamsync/store"
)

type tasksPage struct {
	List list
	Rows rows[store.TaskRow]
	// Cases are the tasks' cases that the user may open.
	Cases map[store.Ref]bool
}

func (c *console) tasksPage(r *request) error {
	l, query, err := c.workList(r)
	if err != nil {
		return err
	}
	l.Overdue, l.Free = r.value("overdue") == "true", r.value("free") == "true"
	query.Free = l.Free
	if l.Overdue {
		query.Overdue = &l.Overdue
	}
	tasks, err := c.ops.Tasks(r.ctx, r.user, query)
	if err != nil {
		return err
	}
	l.Total = tasks.Total
	page := tasksPage{List: l}
	page.Rows, err = c.taskRows(r, tasks.Rows...)
	if err != nil {
		return err
	}
	page.Cases, err = c.viewableCases(r, tasks.Rows...)
	if err != nil {
		return err
	}
	return render(r, http.StatusOK, "tasks", "Tasks", page)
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
	decisions, err := c.ops.Decisions(r.ctx, r.user, task.ID)
	if err != nil {
		return err
	}
	own, err := c.ops.MayGiveBack(r.ctx, r.user, []store.TaskRow{task})
	if err != nil {
		return err
	}
	page := taskPage{row: tasks[0], ViewCase: cases[caseOf(task.Task)], GiveBack: own[task.ID], Timeline: newestFirst(decisionMoments("", decisions))}
	return render(r, http.StatusOK, "task", taskName(task.Task), page)
}

// taskName falls back on what a task without a name has.
func taskName(task store.Task) string { return cmp.Or(task.Name, task.TaskDefinitionKey, task.ID) }
