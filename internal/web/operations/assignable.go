package operations

import (
	"cmp"
	"context"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
	"teamsync/internal/web/signin"
	"teamsync/internal/work/access"
	"teamsync/store"
	"teamsync/worker"
)

// requireAssignableCases judges cases as they are now, which is how Valtimo's rules for
// them are written.
func (o *Operations) requireAssignableCases(ctx context.Context, caller store.User, refs []store.Ref, username string) error {
	tenants := lists.Map(refs, func(ref store.Ref) string { return ref.TenantID })
	if username == "" || !o.restricts(store.ResourceCase, tenants) {
		return nil
	}
	assignee, err := o.assignee(ctx, caller, username)
	if err != nil {
		return err
	}
	outside, err := o.outsider(ctx, assignee, tenants)
	if err != nil {
		return err
	}
	verdicts, err := o.store.Check(ctx, o.rules.Scope(assignee, access.Assignable, store.ResourceCase), refs)
	if err != nil {
		return err
	}
	for _, ref := range refs {
		if err := outside[ref.TenantID]; err != nil {
			return err
		}
		if !verdicts[ref] && o.rules.Defines(access.Assignable, store.ResourceCase) {
			return notAssignable(assignee, named(store.ResourceCase, ref.ID))
		}
	}
	return nil
}

// restricts is false where anybody may have the work, which spares looking them up.
func (o *Operations) restricts(resource store.Resource, tenants []string) bool {
	return o.rules.Defines(access.Assignable, resource) || cmp.Or(tenants...) != ""
}

// requireAssignableTasks is Assignable for an assignment by hand.
func (o *Operations) requireAssignableTasks(ctx context.Context, caller store.User, ids []string, to assignment.Patch) error {
	if newAssignee(to) == "" {
		return nil
	}
	rows, err := o.store.TaskRows(ctx, ids)
	if err != nil {
		return err
	}
	tasks := lists.Map(rows, func(row store.TaskRow) store.Task { return row.Task })
	refusals, err := o.refusals(ctx, caller, tasks, to)
	return cmp.Or(err, cmp.Or(refusals...))
}

// refusals has a problem for each task that the patch's assignee may not have.
func (o *Operations) refusals(ctx context.Context, caller store.User, tasks []store.Task, to assignment.Patch) ([]error, error) {
	refusals := make([]error, len(tasks))
	tenants := lists.Map(tasks, func(task store.Task) string { return task.TenantID })
	if !o.restricts(store.ResourceTask, tenants) {
		return refusals, nil
	}
	assignee, err := o.assignee(ctx, caller, *to.Assignee)
	if err != nil {
		return nil, err
	}
	outside, err := o.outsider(ctx, assignee, tenants)
	if err != nil {
		return nil, err
	}
	offers := make([]store.Offer, len(tasks))
	for i, task := range tasks {
		after := to.Apply(assignment.Values{Team: task.Team})
		task.Assignee, task.Team = after.Assignee, after.Team
		offers[i] = store.Offer{Task: task, User: assignee}
	}
	allowed, err := o.store.CheckOffers(ctx, assignableRules(o.rules), offers)
	for i, ok := range allowed {
		refusals[i] = outside[tenants[i]]
		if !ok && o.rules.Defines(access.Assignable, store.ResourceTask) {
			refusals[i] = cmp.Or(refusals[i], notAssignable(assignee, named(store.ResourceTask, tasks[i].ID)))
		}
	}
	return refusals, err
}

func assignableRules(rules *access.Rules) []store.Rule {
	return rules.Scope(store.User{}, access.Assignable, store.ResourceTask).Rules
}

// Assignable keeps the worker from giving a task to somebody who is not assignable.
// It is nil, and costs nothing, unless the rules define that.
func Assignable(rules *access.Rules, db *store.Store, directory *signin.Directory) worker.Screen {
	if !rules.Defines(access.Assignable, store.ResourceTask) {
		return nil
	}
	compiled := assignableRules(rules)
	return func(ctx context.Context, offered []worker.Offer) ([]string, error) {
		usernames := lists.Map(offered, func(offer worker.Offer) string { return offer.Username })
		users, err := directory.Users(ctx, usernames)
		if err != nil {
			return nil, err
		}
		offers := lists.Map(offered, func(offer worker.Offer) store.Offer {
			return store.Offer{Task: offer.Task, User: users[offer.Username]}
		})
		allowed, err := db.CheckOffers(ctx, compiled, offers)
		refusals := make([]string, len(offers))
		for i, ok := range allowed {
			if !ok {
				refusals[i] = refusal(offers[i].User)
			}
		}
		return refusals, err
	}
}

func refusal(user store.User) string {
	if len(user.Roles) == 0 {
		return phrase.NoRole.Say(user.Username) + " " + phrase.YetToSignIn.Say()
	}
	return phrase.Unassignable.Say(user.Username)
}

// MayTakeCase keeps a claim from giving a case to somebody who is not assignable to it.
// It is nil unless the rules define that.
func MayTakeCase(rules *access.Rules, db *store.Store, directory *signin.Directory) func(context.Context, assignment.CaseRef, string) (bool, error) {
	if !rules.Defines(access.Assignable, store.ResourceCase) {
		return nil
	}
	return func(ctx context.Context, c assignment.CaseRef, username string) (bool, error) {
		users, err := directory.Users(ctx, []string{username})
		if err != nil {
			return false, err
		}
		ref := store.Ref{ID: c.ID, TenantID: c.TenantID}
		verdicts, err := db.Check(ctx, rules.Scope(users[username], access.Assignable, store.ResourceCase), []store.Ref{ref})
		return verdicts[ref], err
	}
}
