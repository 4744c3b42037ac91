// Package operations is all that a signed-in user can do. Each method checks
// access, acts, and records who did. The API and the console only translate.
//
// Errors are ready for problem.From. A list that the user may not see is empty,
// a single thing is 403, and one that does not exist, or is another tenant's, is 404.
package operations

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"time"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
	"teamsync/internal/problem"
	"teamsync/internal/web/signin"
	"teamsync/internal/work/access"
	"teamsync/internal/work/directory"
	"teamsync/internal/work/mirror"
	"teamsync/store"
	"teamsync/worker"
)

// Config is what operations work on. All of it is required.
type Config struct {
	Store     *store.Store
	Engine    *camunda.Client
	Worker    *worker.Worker
	Rules     *access.Rules
	Directory *signin.Directory
	Groups    *directory.Groups
	Mirror    *mirror.Mirror
	Retention time.Duration
}

// Operations is safe for concurrent use.
type Operations struct {
	store     *store.Store
	engine    *camunda.Client
	worker    *worker.Worker
	rules     *access.Rules
	tenants   access.Tenants
	directory *signin.Directory
	groups    *directory.Groups
	mirror    *mirror.Mirror
	retention time.Duration
}

func New(cfg Config) *Operations {
	return &Operations{
		store: cfg.Store, engine: cfg.Engine, worker: cfg.Worker, directory: cfg.Directory, groups: cfg.Groups, mirror: cfg.Mirror,
		rules: cfg.Rules, tenants: access.Tenants{Store: cfg.Store, Engine: cfg.Engine}, retention: cfg.Retention,
	}
}

// May tells in one query on which of refs the user may do an action. It leaves
// out those that do not exist, or are another tenant's.
func (o *Operations) May(ctx context.Context, user store.User, action access.Action, resource store.Resource, refs ...store.Ref) (map[store.Ref]bool, error) {
	scope, err := o.scope(ctx, user, action, resource)
	if err != nil {
		return nil, err
	}
	verdicts, err := o.store.Check(ctx, scope, refs)
	return verdicts, worded(err, "")
}

// mayAsIf is May for tasks as they are given, whatever the index has.
func (o *Operations) mayAsIf(ctx context.Context, user store.User, action access.Action, tasks []store.Task) ([]bool, error) {
	scope, err := o.scope(ctx, user, action, store.ResourceTask)
	if err != nil || len(tasks) == 0 {
		return nil, err
	}
	allowed, err := o.store.CheckOffers(ctx, scope.Rules, lists.Map(tasks, func(task store.Task) store.Offer { return store.Offer{Task: task, User: user} }))
	for i := range allowed {
		allowed[i] = allowed[i] && (scope.Tenants == nil || slices.Contains(scope.Tenants, tasks[i].TenantID))
	}
	return allowed, err
}

// MaySome tells whether the user has any rule for an action. It is for buttons
// that have no row yet, such as the one to create a team.
func (o *Operations) MaySome(user store.User, action access.Action, resource store.Resource) bool {
	return o.rules.MaySome(user, action, resource)
}

// RequireAdmin returns nil for an administrator. Settings go by this role, as in
// Valtimo, and not by the rules. They, and the lists beside them, span all tenants.
func RequireAdmin(user store.User) error {
	if !slices.Contains(user.Roles, access.RoleAdmin) {
		return problem.Of(http.StatusForbidden, phrase.NeedsRole.Say(access.RoleAdmin))
	}
	if user.Confined() {
		return problem.New(http.StatusForbidden, "this concerns all tenants, and the token is confined to some")
	}
	return nil
}

// require returns nil if the thing exists and the user may do the action on it.
func (o *Operations) require(ctx context.Context, user store.User, action access.Action, resource store.Resource, ref store.Ref) error {
	verdicts, err := o.May(ctx, user, action, resource, ref)
	if err != nil {
		return err
	}
	return o.judge(user, action, resource, ref, verdicts)
}

// judge words what May said about one thing.
func (o *Operations) judge(user store.User, action access.Action, resource store.Resource, ref store.Ref, verdicts map[store.Ref]bool) error {
	switch allowed, exists := verdicts[ref]; {
	case allowed:
		return nil
	// Somebody without any rule does not learn what exists.
	case exists || !o.MaySome(user, action, resource):
		return denied(action, named(resource, ref.ID))
	}
	return missing(named(resource, ref.ID))
}

var things = map[store.Resource]*phrase.Pattern{
	store.ResourceCase: phrase.ACase, store.ResourceTask: phrase.ATask, store.ResourceTeam: phrase.ATeam, store.ResourceCaseDefinition: phrase.ADefinition,
}

func named(resource store.Resource, id string) string { return things[resource].Say(id) }

func denied(action access.Action, what string) error {
	return problem.Of(http.StatusForbidden, phrase.Denied.Say(action, what))
}

func isDenial(err error) bool { return err != nil && problem.From(err).Status == http.StatusForbidden }

func missing(what string) error { return problem.Of(http.StatusNotFound, phrase.Missing.Say(what)) }

// worded turns the store's refusals about a thing into problems.
func worded(err error, what string) error {
	if unknown, ok := errors.AsType[*store.UnknownTeamError](err); ok {
		return unknownTeam(teamField, unknown.Key)
	}
	switch {
	case errors.Is(err, store.ErrNotFound):
		return missing(what)
	case errors.Is(err, store.ErrExists):
		return problem.Of(http.StatusConflict, phrase.Exists.Say(what))
	case store.BadText(err):
		return problem.Of(http.StatusBadRequest, phrase.BadText.Say())
	}
	return err
}

// teamField is where a request names the team to assign.
const teamField = "assignedTeamKey"

func unknownTeam(field, key string) error {
	return &assignment.FieldError{Field: field, Problem: phrase.NotATeam.Say(key)}
}
