package api

import (
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/taskindex"
	"teamsync/internal/web/operations"
	"teamsync/store"
)

func (a *api) mountTasks(v1 gin.IRoutes) {
	v1.GET("/task", answer(a, http.StatusOK, a.listTasks))
	v1.GET("/task/:id", answer(a, http.StatusOK, a.getTask))
	v1.GET("/task/:id/decision", answer(a, http.StatusOK, a.listDecisions))
	v1.POST("/task/next", a.signedIn(a.nextTask))
	v1.POST("/task/:id/claim", act(a, http.StatusOK, a.claimTask))
	v1.GET("/team/:key/figures", answer(a, http.StatusOK, a.getFigures))
	a.mountAssigning(v1, "/task", a.assignTasks)
}

type task struct {
	ID   string  `json:"id"`
	Name *string `json:"name"`
	assigned
	Owner           *string         `json:"owner"`
	CandidateGroups store.Strings   `json:"candidateGroups"`
	CandidateUsers  store.Strings   `json:"candidateUsers"`
	Priority        int             `json:"priority"`
	Created         time.Time       `json:"created"`
	LastUpdated     time.Time       `json:"lastUpdated"`
	Due             *time.Time      `json:"due"`
	FollowUp        *time.Time      `json:"followUp"`
	State           taskindex.State `json:"state"`
	CoveredFor      *string         `json:"coveredFor"`
	Suspended       bool            `json:"suspended"`
	Delegated       bool            `json:"delegated"`

	CaseID               *string `json:"caseId"`
	CaseTitle            *string `json:"caseTitle"`
	TenantID             *string `json:"tenantId"`
	BusinessKey          *string `json:"businessKey"`
	TaskDefinitionKey    *string `json:"taskDefinitionKey"`
	ProcessDefinitionID  *string `json:"processDefinitionId"`
	ProcessDefinitionKey *string `json:"processDefinitionKey"`
	ProcessInstanceID    *string `json:"processInstanceId"`
}

func showTask(t store.TaskRow) task {
	return task{
		ID: t.ID, Name: orNull(t.Name), assigned: showAssigned(t.Assignee, t.Team, t.TeamTitle), Owner: orNull(t.Owner),
		CandidateGroups: t.CandidateGroups, CandidateUsers: t.CandidateUsers, Priority: t.Priority,
		Created: t.CreatedAt.UTC(), LastUpdated: t.UpdatedAt.UTC(), Due: inUTC(t.DueAt),
		FollowUp: inUTC(t.FollowUpAt), State: t.State(), CoveredFor: orNull(t.Covers), Suspended: t.Suspended, Delegated: t.Delegated,
		CaseID: orNull(t.CaseID), CaseTitle: orNull(t.CaseTitle), TenantID: orNull(t.TenantID), BusinessKey: orNull(t.BusinessKey),
		TaskDefinitionKey: orNull(t.TaskDefinitionKey), ProcessDefinitionID: orNull(t.ProcessDefinitionID),
		ProcessDefinitionKey: orNull(t.ProcessDefinitionKey), ProcessInstanceID: orNull(t.ProcessInstanceID),
	}
}

func (a *api) listTasks(r request) (page[task], error) {
	return paged(r, defaultTaskSize, showTask, func(paging store.Paging) (store.Page[store.TaskRow], error) {
		q, err := r.workQuery(paging)
		if err == nil {
			q.Overdue, err = r.boolean("overdue")
		}
		if err != nil {
			return store.Page[store.TaskRow]{}, err
		}
		return a.ops.Tasks(r.ctx(), r.user, q)
	})
}

func (a *api) getTask(r request) (task, error) {
	found, err := a.ops.Task(r.ctx(), r.user, r.Param("id"))
	return showTask(found), err
}

type decision struct {
	At      time.Time          `json:"at"`
	Field   assignment.Field   `json:"field"`
	Outcome assignment.Outcome `json:"outcome"`
	Rule    assignment.Rule    `json:"rule"`
	From    *string            `json:"from"`
	To      *string            `json:"to"`
	Reason  string             `json:"reason"`
	Actor   *string            `json:"actor"`
}

func showDecision(d store.Decision) decision {
	return decision{d.At.UTC(), d.Field, d.Outcome, d.Rule, orNull(d.From), orNull(d.To), d.Reason, orNull(d.Actor)}
}

func (a *api) listDecisions(r request) ([]decision, error) {
	decisions, err := a.ops.Decisions(r.ctx(), r.user, r.Param("id"))
	return lists.Map(decisions, showDecision), err
}

func (a *api) claimTask(r request) error {
	return operations.Only(a.ops.ClaimTasks(r.ctx(), r.user, []string{r.Param("id")}))
}

func (a *api) assignTasks(r request, ids []string, to assignment.Patch) ([]operations.Outcome, error) {
	return a.ops.AssignTasks(r.ctx(), r.user, ids, to)
}
