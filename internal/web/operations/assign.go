package operations

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
	"teamsync/internal/problem"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// MaxBulk is the most cases or tasks in one assignment.
const MaxBulk = 1000

// Unassigned is the patch that clears both the assignee and the team.
func Unassigned() assignment.Patch { return assignment.Patch{Assignee: new(""), Team: new("")} }

// Outcome is what became of one case or task in an assignment.
type Outcome struct {
	store.Ref

	// Err is nil if it is assigned as asked.
	Err error
}

// Only is the error of an assignment of one case or task.
func Only(outcomes []Outcome, err error) error {
	if err != nil {
		return err
	}
	return outcomes[0].Err
}

// grant is a case or a task that a user may assign as they asked.
type grant struct {
	Outcome

	// claimOnly is set if the user may take it, but not hand it out.
	claimOnly bool
}

// actionsFor returns the actions of which the user needs one: taking something
// oneself is also a claim.
func actionsFor(user store.User, to assignment.Patch) []access.Action {
	if to.Team == nil && newAssignee(to) == user.Username {
		return []access.Action{access.Assign, access.Claim}
	}
	return []access.Action{access.Assign}
}

// authorize returns a grant for each distinct ref, with an Err if it does not
// exist. If the user may do none of the actions on one of them, it refuses all.
func (o *Operations) authorize(ctx context.Context, user store.User, resource store.Resource, refs []store.Ref, to assignment.Patch, actions ...access.Action) ([]grant, error) {
	if err := validate(refs, to); err != nil {
		return nil, err
	}
	var grants []grant
	for i, ref := range refs {
		if !slices.Contains(refs[:i], ref) {
			grants = append(grants, grant{Outcome: Outcome{Ref: ref}})
		}
	}
	for n, action := range actions {
		verdicts, err := o.May(ctx, user, action, resource, refs...)
		if err != nil {
			return nil, err
		}
		for i := range grants {
			if g := &grants[i]; n == 0 || isDenial(g.Err) {
				g.Err, g.claimOnly = o.judge(user, action, resource, g.Ref, verdicts), action == access.Claim
			}
		}
	}
	for _, g := range grants {
		if isDenial(g.Err) {
			return nil, g.Err
		}
	}
	return grants, o.requireVisibleTeam(ctx, user, teamField, to.Apply(assignment.Values{}).Team)
}

func validate(refs []store.Ref, to assignment.Patch) error {
	switch {
	case len(refs) == 0 || len(refs) > MaxBulk:
		return &assignment.FieldError{Field: "ids", Problem: fmt.Sprintf("must hold between 1 and %d ids", MaxBulk)}
	case to.Assignee == nil && to.Team == nil:
		return &assignment.FieldError{Field: "assignee", Problem: `or assignedTeamKey is required; "" clears one, and null keeps it`}
	case newAssignee(to) == "":
		return nil
	case strings.TrimSpace(*to.Assignee) != *to.Assignee:
		return &assignment.FieldError{Field: "assignee", Problem: "starts or ends with a space"}
	}
	return assignment.ValidateName("assignee", *to.Assignee)
}

// respell gives the patch's assignee the name that the directory has for them.
func (o *Operations) respell(ctx context.Context, to *assignment.Patch) {
	if assignment.ValidateName("assignee", newAssignee(*to)) == nil {
		to.Assignee = new(o.directory.Name(ctx, *to.Assignee))
	}
}

// newAssignee is empty if the patch gives nobody anything.
func newAssignee(to assignment.Patch) string { return to.Apply(assignment.Values{}).Assignee }

// requireVisibleTeam is for a field that names the team to give work to, or is empty.
func (o *Operations) requireVisibleTeam(ctx context.Context, user store.User, field, key string) error {
	if key == "" {
		return nil
	}
	err := o.requireTeam(ctx, user, access.View, key)
	if err != nil && problem.From(err).Status == http.StatusNotFound {
		return unknownTeam(field, key)
	}
	return err
}

// assignee returns the user who is to get something. Callers keep the roles that
// they signed in with, which for a token are in no list.
func (o *Operations) assignee(ctx context.Context, caller store.User, username string) (store.User, error) {
	if username == caller.Username {
		return caller, nil
	}
	users, err := o.directory.Users(ctx, []string{username})
	return users[username], err
}

func notAssignable(assignee store.User, what string) error {
	return problem.Of(http.StatusForbidden, phrase.NotAssignable.Say(assignee.Username, what))
}

func outcomesOf(grants []grant) []Outcome {
	return lists.Map(grants, func(g grant) Outcome { return g.Outcome })
}
