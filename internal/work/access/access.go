// Package access reads Valtimo's role and permission files, and tells which
// rules apply to an action. The store evaluates them. Tenants come before any rule.
package access

import (
	"slices"

	"teamsync/store"
)

// The roles that the built-in rules know.
const (
	RoleAdmin = "ROLE_ADMIN"
	RoleUser  = "ROLE_USER"
)

// Action is something that a rule can allow. No action implies another.
type Action string

const (
	View     Action = "view"
	ViewList Action = "view_list"
	Create   Action = "create"
	Modify   Action = "modify"
	Delete   Action = "delete"
	// Assign is, on a team, adding and removing members.
	Assign Action = "assign"
	Claim  Action = "claim"
	// Assignable is asked about the person who is to get a task or a case.
	Assignable Action = "assignable"
)

// actions has, for each resource that rules can be about, what teamsync asks.
var actions = map[store.Resource][]Action{
	store.ResourceTeam: {View, ViewList, Create, Modify, Delete, Assign},
	store.ResourceUser: {View, ViewList},
	store.ResourceTask: {View, ViewList, Assign, Claim, Assignable},
	store.ResourceCase: {View, ViewList, Assign, Claim, Assignable},
}

// Rules is a loaded set of rules. What none of them allows is denied.
type Rules struct {
	// BuiltIn is set if there were no permission files.
	BuiltIn bool
	// Skipped are the resource types in the files that teamsync does not have.
	Skipped []string
	// Warnings name the rules that grant nothing, and why.
	Warnings []string
	// OnContent names the rules that read a case's content.
	OnContent []string

	byQuestion map[question][]rule
	// files has the text of each, by its name in the folder.
	files map[string]string
}

type question struct {
	resource store.Resource
	action   Action
}

type rule struct {
	// place is the file, and the number of the rule in it.
	place         string
	role          string
	unconditional bool
	compiled      store.Rule
	// flaw, if set, is why the rule grants nothing.
	flaw error
}

// Scope is all that a user may do an action on.
func (r *Rules) Scope(user store.User, action Action, resource store.Resource) store.Scope {
	scope := store.Scope{Resource: resource, User: user}
	for _, rule := range r.byQuestion[question{resource, action}] {
		if rule.flaw == nil {
			scope.Rules = append(scope.Rules, rule.compiled)
		}
	}
	return scope
}

// Everything is the scope of all tasks or all cases, for counting those that a user
// may not see.
func Everything(resource store.Resource) store.Scope {
	all, _ := store.CompileRule(resource, RoleAdmin, nil) // only a condition can be wrong
	return store.Scope{Resource: resource, User: store.User{Roles: store.Strings{RoleAdmin}}, Rules: []store.Rule{all}}
}

// Defines reports whether any rule speaks of the action. A flawed one counts, so
// that a typo does not lift a restriction.
func (r *Rules) Defines(action Action, resource store.Resource) bool {
	return len(r.byQuestion[question{resource, action}]) > 0
}

// MaySome reports whether the user has a rule for the action, whatever its conditions.
func (r *Rules) MaySome(user store.User, action Action, resource store.Resource) bool {
	return slices.ContainsFunc(r.byQuestion[question{resource, action}], func(rule rule) bool { return rule.serves(user) })
}

// MayAll reports whether the user has a rule for the action that has no conditions.
func (r *Rules) MayAll(user store.User, action Action, resource store.Resource) bool {
	return slices.ContainsFunc(r.byQuestion[question{resource, action}], func(rule rule) bool {
		return rule.serves(user) && rule.unconditional
	})
}

func (r rule) serves(user store.User) bool {
	return r.flaw == nil && slices.Contains(user.Roles, r.role)
}
