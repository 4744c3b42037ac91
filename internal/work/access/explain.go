package access

import (
	"context"
	"fmt"
	"slices"

	"teamsync/assignment"
	"teamsync/store"
)

// Question is whether a user may do an action on one thing.
type Question struct {
	User     store.User
	Action   Action
	Resource store.Resource
	Ref      store.Ref
}

// Answer is a verdict, with a sentence on each rule that had a say.
type Answer struct {
	Allowed bool
	Reasons []string
}

// Explain asks each rule on its own, with the SQL that the service uses.
func (r *Rules) Explain(ctx context.Context, db *store.Store, q Question) (Answer, error) {
	if !slices.Contains(actions[q.Resource], q.Action) {
		return Answer{}, fmt.Errorf("the actions on a %s are %v, not %q", q.Resource, actions[q.Resource], q.Action)
	}
	// With no rule at all, this finds out whether the thing exists.
	if _, err := q.passes(ctx, db); err != nil {
		return Answer{}, err
	}
	if bar, err := q.tenantBar(ctx, db); bar != "" || err != nil {
		return Answer{false, []string{bar + " No rule overrides that."}}, err
	}
	if !r.Defines(q.Action, q.Resource) {
		if q.Action == Assignable {
			return Answer{true, []string{"No rule defines assignable, so anybody is."}}, nil
		}
		return Answer{false, []string{"No rule speaks of this action."}}, nil
	}

	var answer Answer
	for _, rule := range r.byQuestion[question{q.Resource, q.Action}] {
		var reason string
		switch {
		case rule.flaw != nil:
			reason = "grants nothing: " + rule.flaw.Error()
		case !rule.serves(q.User):
			reason = "needs " + rule.role
		default:
			passes, err := q.passes(ctx, db, rule.compiled)
			if err != nil {
				return Answer{}, err
			}
			reason = "is for " + rule.role + ", but its conditions are not met"
			if passes {
				answer.Allowed, reason = true, "ALLOWS it for "+rule.role
			}
		}
		answer.Reasons = append(answer.Reasons, rule.place+" "+reason+".")
	}
	return answer, nil
}

// tenantBar goes by what the service last heard from the engine.
func (q Question) tenantBar(ctx context.Context, db *store.Store) (string, error) {
	tenant := q.Ref.TenantID
	if q.Resource == store.ResourceTask {
		task, err := db.Task(ctx, q.Ref.ID)
		if err != nil {
			return "", err
		}
		tenant = task.TenantID
	}
	bars, err := Tenants{Store: db}.Bars(ctx, tenant, q.User)
	return bars[q.User.Username], err
}

func (q Question) passes(ctx context.Context, db *store.Store, rules ...store.Rule) (bool, error) {
	scope := store.Scope{Resource: q.Resource, User: q.User, Rules: rules}
	switch {
	case q.Action == Create:
		return db.CheckNewTeam(ctx, scope, assignment.Team{Key: q.Ref.ID, Title: q.Ref.ID})
	case q.Action == Assignable && q.Resource == store.ResourceTask:
		task, err := db.Task(ctx, q.Ref.ID)
		if err != nil {
			return false, err
		}
		task.Assignee = q.User.Username
		allowed, err := db.CheckOffers(ctx, rules, []store.Offer{{Task: task, User: q.User}})
		return err == nil && allowed[0], err
	}
	verdicts, err := db.Check(ctx, scope, []store.Ref{q.Ref})
	allowed, exists := verdicts[q.Ref]
	if err == nil && !exists {
		err = fmt.Errorf("%s %q: %w", q.Resource, q.Ref.ID, store.ErrNotFound)
	}
	return allowed, err
}
