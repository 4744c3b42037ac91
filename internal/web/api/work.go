package api

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"teamsync/assignment"
	"teamsync/internal/problem"
	"teamsync/internal/web/operations"
	"teamsync/store"
)

// What follows is shared by cases and tasks.

var filters = []store.Filter{store.FilterMine, store.FilterTeam, store.FilterOpen, store.FilterAll}

func (r request) workQuery(paging store.Paging) (store.WorkQuery, error) {
	q := store.WorkQuery{
		Filter: cmp.Or(store.Filter(strings.ToLower(r.Query("filter"))), store.FilterAll),
		Search: r.Query("search"), CaseID: r.Query("caseId"), DefinitionKey: r.Query("caseDefinitionKey"),
		Assignee: r.Query("assignee"), Person: r.Query("person"), Team: r.Query("assignedTeamKey"), Paging: paging,
	}
	if tenant, given := r.GetQuery("tenantId"); given {
		q.TenantID = &tenant
	}
	if !slices.Contains(filters, q.Filter) {
		return q, badParameter("filter", "mine, team, open or all")
	}
	return q, nil
}

type assigned struct {
	Assignee     *string       `json:"assignee"`
	AssignedTeam *assignedTeam `json:"assignedTeam"`
}

type assignedTeam struct {
	Key   string `json:"key"`
	Title string `json:"title"`
}

func showAssigned(assignee, team, title string) assigned {
	shown := assigned{Assignee: orNull(assignee)}
	if team != "" {
		shown.AssignedTeam = &assignedTeam{team, cmp.Or(title, team)}
	}
	return shown
}

func inUTC(t *time.Time) *time.Time {
	if t == nil {
		return nil
	}
	return new(t.UTC())
}

// assignBody follows Valtimo: absent or null keeps a value, and "" clears it.
type assignBody struct {
	// IDs is read by the bulk routes only.
	IDs      []string `json:"ids"`
	Assignee *string  `json:"assignee"`
	Team     *string  `json:"assignedTeamKey"`

	// These are Valtimo's names for the same.
	AssigneeID  *string  `json:"assigneeId"`
	DocumentIDs []string `json:"documentIds"`
	TasksIDs    []string `json:"tasksIds"`
}

func (b assignBody) ids() []string { return slices.Concat(b.IDs, b.DocumentIDs, b.TasksIDs) }

func (b assignBody) patch() assignment.Patch {
	return assignment.Patch{Assignee: cmp.Or(b.Assignee, b.AssigneeID), Team: b.Team}
}

// assigner is the operation that assigns cases, or tasks.
type assigner func(r request, ids []string, to assignment.Patch) ([]operations.Outcome, error)

func (a *api) mountAssigning(v1 gin.IRoutes, path string, assign assigner) {
	v1.POST(path+"/:id/assign", act(a, http.StatusOK, assign.one))
	v1.POST(path+"/:id/unassign", act(a, http.StatusOK, assign.clearOne))
	v1.POST(path+"/assign", answer(a, http.StatusOK, assign.many))
	v1.POST(path+"/unassign", answer(a, http.StatusOK, assign.clearMany))
}

func (assign assigner) one(r request) error {
	body, err := bodyOf[assignBody](r)
	if err != nil {
		return err
	}
	return operations.Only(assign(r, []string{r.Param("id")}, body.patch()))
}

func (assign assigner) clearOne(r request) error {
	return operations.Only(assign(r, []string{r.Param("id")}, operations.Unassigned()))
}

func (assign assigner) many(r request) (bulkResult, error) {
	return assign.inBulk(r, assignBody.patch)
}

func (assign assigner) clearMany(r request) (bulkResult, error) {
	return assign.inBulk(r, func(assignBody) assignment.Patch { return operations.Unassigned() })
}

type bulkResult struct {
	Done   []string  `json:"done"`
	Failed []failure `json:"failed"`
}

type failure struct {
	ID      string           `json:"id"`
	Problem *problem.Problem `json:"problem"`
}

func (assign assigner) inBulk(r request, patchOf func(assignBody) assignment.Patch) (bulkResult, error) {
	result := bulkResult{Done: []string{}, Failed: []failure{}}
	body, err := bodyOf[assignBody](r)
	if err != nil {
		return result, err
	}
	outcomes, err := assign(r, body.ids(), patchOf(body))
	for _, outcome := range outcomes {
		if outcome.Err == nil {
			result.Done = append(result.Done, outcome.ID)
			continue
		}
		result.Failed = append(result.Failed, failure{outcome.ID, problem.From(outcome.Err)})
		_ = r.Error(outcome.Err) // for the request's log line
	}
	return result, err
}
