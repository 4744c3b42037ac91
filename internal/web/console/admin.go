package console

import (
	"net/http"
	"slices"
	"strconv"

	"teamsync/assignment"
	"teamsync/internal/engine/models"
	"teamsync/internal/web/operations"
	"teamsync/internal/work/coverage"
	"teamsync/store"
)

type adminPage struct {
	operations.Status

	Coverage    coverage.Coverage
	Definitions []assignment.CaseDefinition
	Failed      store.Page[store.Message]
	Unhooked    []models.Hooks
	// These do not fail the page, which is needed most when something is wrong.
	ModelsErr, CoverageErr error
}

func (c *console) adminPage(r *request) (err error) {
	var page adminPage
	page.Status, err = c.ops.Status(r.ctx, r.user)
	if err != nil {
		return err
	}
	page.Coverage, page.CoverageErr = c.ops.Coverage(r.ctx, r.user)
	page.Definitions, err = c.ops.CaseDefinitions(r.ctx, r.user)
	if err != nil {
		return err
	}
	page.Failed, err = c.ops.Messages(r.ctx, r.user, store.MessageQuery{State: store.MessageFailed, Limit: 50})
	if err != nil {
		return err
	}
	page.ModelsErr = page.Engine
	if page.ModelsErr == nil {
		page.Unhooked, page.ModelsErr = c.ops.Hooks(r.ctx, r.user)
	}
	page.Unhooked = slices.DeleteFunc(page.Unhooked, func(h models.Hooks) bool { return len(h.Unhooked) == 0 && h.Err == nil })
	return render(r, http.StatusOK, "admin", r.Say("admin.title"), page)
}

func (c *console) createDefinition(r *request) error {
	key := r.typed("key")
	err := c.ops.CreateCaseDefinition(r.ctx, r.user, assignment.CaseDefinition{Key: key})
	return r.finish("/admin", err, "admin.added", "key", key)
}

func (c *console) setFlags(r *request) error {
	ticked := func(name string) *bool { return new(r.value(name) != "") }
	definition, err := c.ops.ChangeCaseDefinition(r.ctx, r.user, r.value("key"), operations.Settings{
		CanHaveAssignee: ticked("canHaveAssignee"), AutoAssignTasks: ticked("autoAssignTasks"),
		CandidateTeamsOnly: ticked("candidateTeamsOnly"), CandidatesOnly: ticked("candidatesOnly"), ClaimTakesCase: ticked("claimTakesCase"),
	})
	return r.finish("/admin", err, "admin.savedFlags", "key", definition.Key)
}

func (c *console) retryTask(r *request) error {
	return r.finish("/admin", c.ops.RetryTask(r.ctx, r.user, r.value("id")), "admin.taskRetried")
}

func (c *console) retryMessage(r *request) error {
	id, _ := strconv.ParseInt(r.value("id"), 10, 64) // anything else names no message
	return r.finish("/admin", c.ops.RetryMessage(r.ctx, r.user, id), "admin.messageRetried")
}
