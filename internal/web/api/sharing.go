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
	v1.DELETE("/user/absence/:id", act(a, http.StatusNoContent, a.removeMyAbsence))
}

type workload struct {
	member

	Load     int       `json:"load"`
	Capacity *int      `json:"capacity"`
	Absences []absence `json:"absences"`
	Gone     bool      `json:"gone,omitempty"`
}

func showWorkload(w operations.Workload) workload {
	return workload{showMember(w.Membership), w.Load, w.Capacity, lists.Map(w.Absences, showAbsence), w.Presence.Gone}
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

type handedCase struct {
	ID       string           `json:"id"`
	TenantID *string          `json:"tenantId"`
	Problem  *problem.Problem `json:"problem,omitempty"`
}

type fates[T any] struct {
	Moved  []T `json:"moved"`
	Stayed []T `json:"stayed"`
}

// add takes a function that shows a task or a case with its problem, if it has one.
func (f *fates[T]) add(r request, err error, show func(*problem.Problem) T) {
	if err == nil {
		f.Moved = append(f.Moved, show(nil))
		return
	}
	f.Stayed = append(f.Stayed, show(problem.From(err)))
	_ = r.Error(err) // for the request's log line
}

type handOverResult struct {
	fates[handedTask]
	Cases *fates[handedCase] `json:"cases,omitempty"`
}

func (a *api) previewHandOver(r request) (handOverResult, error) {
	cases, err := r.boolean("cases")
	if err != nil {
		return handOverResult{}, err
	}
	return a.runHandOver(r, operations.HandOver{To: r.Query("assignee"), Cases: cases != nil && *cases, Preview: true})
}

func (a *api) handOver(r request) (handOverResult, error) {
	body, err := bodyOf[struct {
		Assignee *string  `json:"assignee"`
		IDs      []string `json:"ids"`
		Cases    bool     `json:"cases"`
	}](r)
	if err != nil {
		return handOverResult{}, err
	}
	if body.Assignee == nil {
		return handOverResult{}, &assignment.FieldError{Field: "assignee", Problem: `is required; "" gives the tasks back to the team`}
	}
	return a.runHandOver(r, operations.HandOver{To: *body.Assignee, Only: body.IDs, Cases: body.Cases})
}

func (a *api) runHandOver(r request, h operations.HandOver) (handOverResult, error) {
	h.Team, h.From = r.Param("key"), r.Param("username")
	handed, err := a.ops.HandOver(r.ctx(), r.user, h)
	result := handOverResult{fates: fates[handedTask]{[]handedTask{}, []handedTask{}}}
	for _, t := range handed.Tasks {
		result.add(r, t.Err, func(p *problem.Problem) handedTask { return handedTask{t.ID, orNull(t.Name), orNull(t.CaseID), p} })
	}
	if h.Cases {
		result.Cases = &fates[handedCase]{[]handedCase{}, []handedCase{}}
	}
	for _, c := range handed.Cases {
		result.Cases.add(r, c.Err, func(p *problem.Problem) handedCase { return handedCase{c.ID, orNull(c.TenantID), p} })
	}
	return result, err
}
