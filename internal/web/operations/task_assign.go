package operations

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/problem"
	"teamsync/internal/web/signin"
	"teamsync/internal/work/access"
	"teamsync/store"
	"teamsync/worker"
)

// AssignTasks assigns tasks by hand. With an error, none has changed; otherwise
// each has an outcome of its own. For a user who may only claim, taking a task
// is a claim.
func (o *Operations) AssignTasks(ctx context.Context, user store.User, ids []string, to assignment.Patch) ([]Outcome, error) {
	if err := o.respell(ctx, &to); err != nil {
		return nil, err
	}
	return o.writeTasks(ctx, user, ids, to, actionsFor(user, to)...)
}

// ClaimTasks gives the user those of the tasks that have no assignee.
func (o *Operations) ClaimTasks(ctx context.Context, user store.User, ids []string) ([]Outcome, error) {
	return o.writeTasks(ctx, user, ids, assignment.Patch{Assignee: &user.Username}, access.Claim)
}

func (o *Operations) writeTasks(ctx context.Context, user store.User, ids []string, to assignment.Patch, actions ...access.Action) ([]Outcome, error) {
	refs := make([]store.Ref, len(ids))
	for i, id := range ids {
		refs[i].ID = id
	}
	grants, err := o.authorize(ctx, user, store.ResourceTask, refs, to, actions...)
	if err != nil {
		return nil, err
	}
	if err := o.requireAssignableTasks(ctx, user, ids, to); err != nil {
		return nil, err
	}

	var requests []worker.Request
	var requested []*grant
	for i, g := range grants {
		if g.Err != nil {
			continue
		}
		request := worker.Request{TaskID: g.ID, To: to}
		if g.claimOnly {
			request.If.Assignee = new("")
		}
		requests, requested = append(requests, request), append(requested, &grants[i])
	}
	for i, err := range o.worker.Assign(ctx, user.Username, requests) {
		g := requested[i]
		g.Err = wordedWrite(err, g.ID)
		if g.claimOnly && errors.Is(err, worker.ErrTaskChanged) {
			g.Err = problem.New(http.StatusConflict, "%s already has an assignee", named(store.ResourceTask, g.ID))
		}
	}
	return outcomesOf(grants), nil
}

// wordedWrite turns the worker's refusal to write a task into a problem.
func wordedWrite(err error, id string) error {
	what := named(store.ResourceTask, id)
	switch {
	case err == nil:
		return nil
	case errors.Is(err, worker.ErrTaskGone):
		return missing("open " + what)
	case errors.Is(err, worker.ErrTaskChanged), errors.Is(err, worker.ErrTaskWaiting), errors.Is(err, worker.ErrDryRun):
		return problem.New(http.StatusConflict, "%s: %s", what, err)
	case camunda.RolledBack(err):
		return fmt.Errorf("%w: %w", problem.New(http.StatusBadGateway, "the engine refused to change %s; the service's log has the reason", what), err)
	}
	return signin.EngineProblem(err)
}
