package console

import (
	"cmp"
	"net/http"

	"teamsync/internal/base/language"
	"teamsync/store"
)

type casesPage struct {
	List list
	Rows rows[store.CaseRow]
}

func (c *console) casesPage(r *request) error {
	l, query, err := c.workList(r)
	if err != nil {
		return err
	}
	l.WithClosed = r.value("closed") == "show"
	if !l.WithClosed {
		query.Closed = new(false)
	}
	cases, err := c.ops.Cases(r.ctx, r.user, query)
	if err != nil {
		return err
	}
	l.Total = cases.Total
	page := casesPage{List: l}
	page.Rows, err = c.caseRows(r, cases.Rows...)
	if err != nil {
		return err
	}
	return render(r, http.StatusOK, "cases", r.Say("menu.cases"), page)
}

type casePage struct {
	row[store.CaseRow]

	Tasks rows[store.TaskRow]
	List  list
	// Settling has the page fetch itself again until the tasks have caught up.
	Settling bool
	Timeline []moment
}

func (c *console) casePage(r *request) error {
	ref := store.Ref{ID: r.value("id"), TenantID: r.value("tenant")}
	page := casePage{List: r.list("created")}
	var err error
	// First, or the work could end between reading the tasks and this.
	page.Settling, err = c.ops.CaseSettling(r.ctx, r.user, ref)
	if err != nil {
		return err
	}
	found, err := c.ops.Case(r.ctx, r.user, ref)
	if err != nil {
		return err
	}
	cases, err := c.caseRows(r, found)
	if err != nil {
		return err
	}
	tasks, err := c.ops.CaseTasks(r.ctx, r.user, ref, page.List.paging())
	if err != nil {
		return err
	}
	page.row, page.List.Total = cases[0], tasks.Total
	page.Tasks, err = c.taskRows(r, tasks.Rows...)
	if err != nil {
		return err
	}
	page.Timeline, err = c.caseTimeline(r, ref, page.Tasks)
	if err != nil {
		return err
	}
	return render(r, http.StatusOK, "case", cmp.Or(found.Title, language.Capital(r.Say("case.named", "id", ref.ID))), page)
}
