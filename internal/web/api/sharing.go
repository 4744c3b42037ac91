package api

import (
	"encoding/json"
	"net/http"

	"github.com/gin-gonic/gin"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/problem"
	"teamsync/internal/web/operations"
	"teamsync/store"
)

func (a *api) mountSharing(v1 gin.IRoutes) {
	const member = "/team/:key/user/:username"
	v1.GET("/team/:key/workload", answer(a, http.StatusOK, a.listWorkloads))
	v1.PUT(member+"/capacity", act(a, http.StatusNoContent, a.setCapacity))
	v1.GET(member+"/hand-over", answer(a, http.StatusOK, a.previewHandOver))
	v1.POST(member+"/hand-over", answer(a, http.StatusOK, a.handOver))
	v1.GET("/team/:key/absence", answer(a, http.StatusOK, a.listAbsences))
	v1.POST(member+"/absence", answer(a, http.StatusCreated, a.addAbsence))
	v1.DELETE(member+"/absence/:id", act(a, http.StatusNoContent, a.removeAbsence))
	v1.GET("/user/absence", answer(a, http.StatusOK, a.listMyAbsences))
	v1.POST("/user/absence", answer(a, http.StatusCreated, a.addMyAbsence))
}

type workload struct {
	member

	Load     int       `json:"load"`
	Capacity *int      `json:"capacity"`
	Absences []absence `json:"absences"`
}

func showWorkload(w operations.Workload) workload {
	return workload{showMember(w.Membership), w.Load, w.Capacity, lists.Map(w.Absences, showAbsence)}
}

func (a *api) listWorkloads(r request) (page[workload], error) {
	return paged(r, defaultSize, showWorkload, func(paging store.Paging) (store.Page[operations.Workload], error) {
		return a.ops.Workloads(r.ctx(), r.user, store.MemberQuery{Team: r.Param("key"), Search: r.Query("username"), Paging: paging})
	})
}

func (a *api) setCapacity(r request) error {
	// Raw, so that a misspelt field does not pass for null and lift the limit.
	body, err := bodyOf[struct{ Capacity json.RawMessage }](r)
	if err != nil {
		return err
	}
	var capacity *int
	if json.Unmarshal(body.Capacity, &capacity) != nil {
		return &assignment.FieldError{Field: "capacity", Problem: "must be a whole number, or null for no limit"}
	}
	return a.ops.SetCapacity(r.ctx(), r.user, r.Param("key"), r.Param("username"), capacity)
}

type handedTask struct {
	ID      string           `json:"id"`
	Name    *string          `json:"name"`
	CaseID  *string          `json:"caseId"`
	Problem *problem.Problem `json:"problem,omitempty"`
}

type handOverResult struct {
	Moved  []handedTask `json:"moved"`
	Stayed []handedTask `json:"stayed"`
}

func (a *api) previewHandOver(r request) (handOverResult, error) {
	return a.runHandOver(r, operations.HandOver{To: r.Query("assignee"), Preview: true})
}

func (a *api) handOver(r request) (handOverResult, error) {
	body, err := bodyOf[assignBody](r)
	if err != nil {
		return handOverResult{}, err
	}
	if body.Assignee == nil {
		return handOverResult{}, &assignment.FieldError{Field: "assignee", Problem: `is required; "" gives the tasks back to the team`}
	}
	return a.runHandOver(r, operations.HandOver{To: *body.Assignee, Only: body.IDs})
}

func (a *api) runHandOver(r request, h operations.HandOver) (handOverResult, error) {
	h.Team, h.From = r.Param("key"), r.Param("username")
	tasks, err := a.ops.HandOver(r.ctx(), r.user, h)
	result := handOverResult{Moved: []handedTask{}, Stayed: []handedTask{}}
	for _, t := range tasks {
		shown := handedTask{ID: t.ID, Name: orNull(t.Name), CaseID: orNull(t.CaseID)}
		if t.Err == nil {
			result.Moved = append(result.Moved, shown)
			continue
		}
		shown.Problem = problem.From(t.Err)
		result.Stayed = append(result.Stayed, shown)
		_ = r.Error(t.Err) // for the request's log line
	}
	return result, err
}
