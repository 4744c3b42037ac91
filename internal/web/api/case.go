package api

import (
	"encoding/json"
	"net/http"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/web/operations"
	"teamsync/store"
)

func (a *api) mountCases(v1 gin.IRoutes) {
	v1.GET("/case", answer(a, http.StatusOK, a.listCases))
	v1.GET("/case/:id", answer(a, http.StatusOK, a.getCase))
	v1.GET("/case/:id/task", answer(a, http.StatusOK, a.listCaseTasks))
	v1.GET("/case/:id/change", answer(a, http.StatusOK, a.listChanges))
	a.mountAssigning(v1, "/case", a.assignCases)
}

type shownCase struct {
	ID                string  `json:"id"`
	TenantID          *string `json:"tenantId"`
	Title             *string `json:"title"`
	CaseDefinitionKey string  `json:"caseDefinitionKey"`
	assigned
	Closed  bool            `json:"closed"`
	Created time.Time       `json:"created"`
	Changed *time.Time      `json:"changed"`
	Content json.RawMessage `json:"content,omitempty"`
}

func showCase(c store.CaseRow) shownCase {
	return shownCase{
		ID: c.ID, TenantID: orNull(c.TenantID), Title: orNull(c.Title), CaseDefinitionKey: c.DefinitionKey,
		assigned: showAssigned(c.Assignee, c.Team, c.TeamTitle),
		Closed:   c.Closed, Created: c.CreatedAt.UTC(), Changed: inUTC(c.ChangedAt), Content: c.Content,
	}
}

func (r request) caseRef(id string) store.Ref {
	return store.Ref{ID: id, TenantID: r.Query("tenantId")}
}

func (a *api) listCases(r request) (page[shownCase], error) {
	return paged(r, defaultSize, showCase, func(paging store.Paging) (store.Page[store.CaseRow], error) {
		q, err := r.workQuery(paging)
		if err != nil {
			return store.Page[store.CaseRow]{}, err
		}
		q.Closed, err = r.boolean("closed")
		if err != nil {
			return store.Page[store.CaseRow]{}, err
		}
		return a.ops.Cases(r.ctx(), r.user, q)
	})
}

// boolean is nil for a parameter that is not given.
func (r request) boolean(name string) (*bool, error) {
	switch value := strings.ToLower(r.Query(name)); value {
	case "":
		return nil, nil
	case "true", "false":
		return new(value == "true"), nil
	}
	return nil, badParameter(name, "true or false")
}

func (a *api) getCase(r request) (shownCase, error) {
	found, err := a.ops.Case(r.ctx(), r.user, r.caseRef(r.Param("id")))
	return showCase(found), err
}

func (a *api) listCaseTasks(r request) (page[task], error) {
	return paged(r, defaultTaskSize, showTask, func(paging store.Paging) (store.Page[store.TaskRow], error) {
		return a.ops.CaseTasks(r.ctx(), r.user, r.caseRef(r.Param("id")), paging)
	})
}

type change struct {
	At       time.Time    `json:"at"`
	Assignee *string      `json:"assignee,omitempty"`
	Team     *string      `json:"assignedTeamKey,omitempty"`
	Source   store.Source `json:"source"`
	Actor    *string      `json:"actor"`
}

func showChange(c store.CaseChange) change {
	return change{c.At.UTC(), c.Assignee, c.Team, c.Source, orNull(c.Actor)}
}

func (a *api) listChanges(r request) (page[change], error) {
	return paged(r, defaultSize, showChange, func(paging store.Paging) (store.Page[store.CaseChange], error) {
		return a.ops.CaseChanges(r.ctx(), r.user, r.caseRef(r.Param("id")), paging)
	})
}

func (a *api) assignCases(r request, ids []string, to assignment.Patch) ([]operations.Outcome, error) {
	return a.ops.AssignCases(r.ctx(), r.user, lists.Map(ids, r.caseRef), to)
}
