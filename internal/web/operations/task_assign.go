package operations

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
	"teamsync/internal/base/taskindex"
	"teamsync/internal/problem"
	"teamsync/internal/web/signin"
	"teamsync/internal/work/access"
	"teamsync/store"
	"teamsync/worker"
)

// AssignTasks assigns tasks by hand. With an error, none has changed; otherwise
// each has an outcome of its own. For a user who may only claim, taking a task
// is a claim, and clearing one of their own gives it back.
func (o *Operations) AssignTasks(ctx context.Context, user store.User, ids []string, to assignment.Patch) ([]Outcome, error) {
	o.respell(ctx, &to)
	outcomes, err := o.writeTasks(ctx, user, ids, to, actionsFor(user, to)...)
	if isDenial(err) && to.Assignee != nil && to.Apply(assignment.Values{}) == (assignment.Values{}) {
		if given, refusal := o.GiveBack(ctx, user, ids); !isDenial(refusal) {
			return given, refusal
		}
	}
	return outcomes, err
}

// GiveBack leaves tasks that the user holds to their teams. It takes no more than claiming them would.
func (o *Operations) GiveBack(ctx context.Context, user store.User, ids []string) ([]Outcome, error) {
	ids = lists.SortedSet(ids)
	rows, err := o.store.TaskRows(ctx, ids[:min(len(ids), MaxBulk)])
	if err != nil {
		return nil, worded(err, "")
	}
	own, err := o.MayGiveBack(ctx, user, rows)
	if err != nil {
		return nil, err
	}
	for _, id := range ids {
		if !own[id] {
			return nil, problem.Of(http.StatusForbidden, phrase.NotYours.Say(named(store.ResourceTask, id)))
		}
	}
	requests := lists.Map(rows, func(row store.TaskRow) worker.Request {
		return worker.Request{TaskID: row.ID, To: assignment.Patch{Assignee: new("")}, If: assignment.Patch{Assignee: &row.Assignee}}
	})
	outcomes := make([]Outcome, len(rows))
	for i, err := range o.worker.Assign(ctx, user.Username, requests) {
		outcomes[i] = Outcome{store.Ref{ID: rows[i].ID}, wordedWrite(err, rows[i].ID)}
	}
	return outcomes, nil
}

// MayGiveBack has, by id, the tasks that are the user's, that they could claim if they were
// free, and that somebody else could find then.
func (o *Operations) MayGiveBack(ctx context.Context, user store.User, rows []store.TaskRow) (map[string]bool, error) {
	var freed []store.Task
	for _, row := range rows {
		own := row.Assignee == user.Username
		if !own && strings.EqualFold(row.Assignee, user.Username) {
			spellings, err := taskindex.Spellings(ctx, o.store.DB(), user.Username)
			if err != nil {
				return nil, err
			}
			own = slices.Contains(spellings, row.Assignee)
		}
		if own && offered(row.Task) {
			row.Assignee = ""
			freed = append(freed, row.Task)
		}
	}
	allowed, err := o.mayAsIf(ctx, user, access.Claim, freed)
	may := make(map[string]bool)
	for i, ok := range allowed {
		may[freed[i].ID] = ok
	}
	return may, err
}

// offered reports whether anybody would find a task that has no person.
func offered(task store.Task) bool {
	return task.Team != "" || len(task.CandidateGroups)+len(task.CandidateUsers) > 0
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
	if err := o.requireAssignableTasks(ctx, user, lists.Map(requested, func(g *grant) string { return g.ID }), to); err != nil {
		return nil, err
	}
	for i, err := range o.worker.Assign(ctx, user.Username, requests) {
		g := requested[i]
		g.Err = wordedWrite(err, g.ID)
		if g.claimOnly && errors.Is(err, worker.ErrTaskChanged) {
			g.Err = problem.Of(http.StatusConflict, phrase.Taken.Say(named(store.ResourceTask, g.ID)))
		}
	}
	return outcomesOf(grants), nil
}

// wordedWrite turns the worker's refusal to write a task into a problem.
func wordedWrite(err error, id string) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, worker.ErrTaskGone):
		return missing(phrase.AnOpenTask.Say(id))
	case errors.Is(err, worker.ErrTaskChanged), errors.Is(err, worker.ErrTaskWaiting), errors.Is(err, worker.ErrDryRun):
		return fmt.Errorf("%w: %w", problem.Of(http.StatusConflict, phrase.NotWritten.Say(id, err)), err)
	case camunda.RolledBack(err):
		return fmt.Errorf("%w: %w", problem.Of(http.StatusBadGateway, phrase.EngineRefused.Say(named(store.ResourceTask, id))), err)
	}
	return signin.EngineProblem(err)
}
