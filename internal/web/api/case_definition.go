package api

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"teamsync/assignment"
	"teamsync/internal/base/audit"
	"teamsync/internal/base/lists"
	"teamsync/internal/web/operations"
	"teamsync/store"
)

func (a *api) mountCaseDefinitions(v1 gin.IRoutes) {
	v1.GET("/case-definition", answer(a, http.StatusOK, a.listCaseDefinitions))
	v1.POST("/case-definition", answer(a, http.StatusCreated, a.createCaseDefinition))
	v1.GET("/case-definition/:key", answer(a, http.StatusOK, a.getCaseDefinition))
	v1.PATCH("/case-definition/:key", answer(a, http.StatusOK, a.changeCaseDefinition))
	v1.GET("/case-definition/:key/edit", answer(a, http.StatusOK, a.listCaseDefinitionEdits))
}

// caseDefinition has the shape of the configuration file, with every field present.
type caseDefinition struct {
	assignment.CaseDefinition

	CandidatesOnly bool                    `json:"candidatesOnly"`
	CaseID         assignment.CaseIDSource `json:"caseId"`
	ClaimTakesCase bool                    `json:"claimTakesCase"`
}

func showCaseDefinition(d assignment.CaseDefinition) caseDefinition {
	d.ProcessDefinitionKeys = append([]string{}, d.ProcessDefinitionKeys...)
	return caseDefinition{d, d.CandidatesOnly, d.CaseID.OrDefault(), d.ClaimTakesCase}
}

func (a *api) listCaseDefinitions(r request) ([]caseDefinition, error) {
	definitions, err := a.ops.CaseDefinitions(r.ctx(), r.user)
	return lists.Map(definitions, showCaseDefinition), err
}

func (a *api) createCaseDefinition(r request) (caseDefinition, error) {
	d, err := bodyOf[assignment.CaseDefinition](r)
	if err != nil {
		return caseDefinition{}, err
	}
	return showCaseDefinition(d), a.ops.CreateCaseDefinition(r.ctx(), r.user, d)
}

func (a *api) getCaseDefinition(r request) (caseDefinition, error) {
	d, err := a.ops.CaseDefinition(r.ctx(), r.user, r.Param("key"))
	return showCaseDefinition(d), err
}

func (a *api) changeCaseDefinition(r request) (caseDefinition, error) {
	settings, err := bodyOf[operations.Settings](r)
	if err != nil {
		return caseDefinition{}, err
	}
	d, err := a.ops.ChangeCaseDefinition(r.ctx(), r.user, r.Param("key"), settings)
	return showCaseDefinition(d), err
}

func (a *api) listCaseDefinitionEdits(r request) (page[edit], error) {
	return paged(r, defaultSize, showEdit, func(paging store.Paging) (store.Page[audit.Edit], error) {
		return a.ops.CaseDefinitionEdits(r.ctx(), r.user, r.Param("key"), paging)
	})
}
