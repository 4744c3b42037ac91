package access

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/loop"
	"teamsync/internal/base/phrase"
	"teamsync/internal/base/taskindex"
	"teamsync/store"
)

// How old the engine's word on a tenant may be.
const (
	// freshFor is for giving somebody work, which is not undone later.
	freshFor = 5 * time.Second
	// anyAge is for lists, which go by what Loop keeps up to date.
	anyAge = time.Duration(math.MaxInt64)
)

// patience is how long a request or a batch waits for the engine to tell of tenants.
const patience = 3 * time.Second

// Tenants keeps the work of the engine's tenants to their members, whatever the
// rules say. A tenant counts as open only once the engine has said that it has none
// of that id, and the engine is asked only about tenants that have work here.
type Tenants struct {
	Store *store.Store
	// Engine may be nil, and then what it last said must do.
	Engine *camunda.Client
}

// tenant is what is stored about one.
type tenant struct {
	ID string `db:"id"`
	// Read is false until the engine has been asked, and Age is the time since.
	Read bool          `db:"read"`
	Age  time.Duration `db:"age"`
	// Open says that the engine has no such tenant, and that no OIDC claim names tenants.
	Open   bool `db:"open"`
	Hidden bool `db:"hidden"`
	// Members has only those who were asked about.
	Members store.Strings `db:"members"`
}

// ReachesAll reports whether tenants do not bind the user: an administrator or a
// token, unless that is confined.
func ReachesAll(user store.User) bool {
	return !user.Confined() && (user.Machine || slices.Contains(user.Roles, RoleAdmin))
}

// bar says why the user does not reach the tenant's work, or returns "".
func (t tenant) bar(user store.User) string {
	switch {
	case ReachesAll(user), slices.Contains(user.Tenants, t.ID):
		return ""
	case user.Confined():
		return phrase.TokenConfined.Say(user.Username, t.ID)
	case t.Open, slices.Contains(t.Members, user.Username):
		return ""
	case !t.Read:
		return phrase.TenantUnread.Say(t.ID)
	case t.Hidden:
		return phrase.TenantHidden.Say(t.ID)
	}
	return phrase.OutsideTenant.Say(user.Username, t.ID)
}

// Reach returns the value for a store.Scope's Tenants.
func (ts Tenants) Reach(ctx context.Context, user store.User) (store.Strings, error) {
	reach := append(store.Strings{""}, user.Tenants...)
	switch {
	case ReachesAll(user):
		return nil, nil
	case user.Confined():
		return reach, nil
	}
	ids, err := taskindex.Tenants(ctx, ts.Store.DB())
	if err != nil {
		return nil, err
	}
	tenants, err := ts.lookUp(ctx, ids, []string{user.Username}, anyAge)
	for _, t := range tenants {
		if t.bar(user) == "" {
			reach = append(reach, t.ID)
		}
	}
	return reach, err
}

// Bars returns, by username, why users do not reach the work of a tenant.
func (ts Tenants) Bars(ctx context.Context, id string, users ...store.User) (map[string]string, error) {
	bars := make(map[string]string)
	var usernames []string
	for _, user := range users {
		if !ReachesAll(user) {
			usernames = append(usernames, user.Username)
		}
	}
	if id == "" || len(usernames) == 0 {
		return bars, nil
	}
	tenants, err := ts.lookUp(ctx, []string{id}, usernames, freshFor)
	if err != nil {
		return nil, err
	}
	for _, user := range users {
		if bar := tenants[0].bar(user); bar != "" {
			bars[user.Username] = bar
		}
	}
	return bars, nil
}

// ReachesEach reports whether the user reaches the work of all these tenants.
func (ts Tenants) ReachesEach(ctx context.Context, user store.User, ids []string) (bool, error) {
	tenants, err := ts.lookUp(ctx, lists.SortedSet(ids), []string{user.Username}, freshFor)
	return err == nil && !slices.ContainsFunc(tenants, func(t tenant) bool { return t.bar(user) != "" }), err
}

// OfGroup returns the tenants that an engine group is a member of, and those of which we may not know that.
func (ts Tenants) OfGroup(ctx context.Context, group string) ([]string, error) {
	joined, err := ts.Engine.TenantsOfGroup(ctx, group)
	if err != nil {
		return nil, err
	}
	hidden, err := ts.hidden(ctx)
	return append(joined, hidden...), err
}

// lookUp reads tenants again where they are older than maxAge. If the engine does
// not answer, its last word stands, a tenant without one is closed, and Loop says why.
func (ts Tenants) lookUp(ctx context.Context, ids, usernames []string, maxAge time.Duration) ([]tenant, error) {
	tenants, err := ts.stored(ctx, ids, usernames)
	if err != nil || ts.Engine == nil {
		return tenants, err
	}
	brief, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if read, _ := ts.refresh(brief, tenants, maxAge); read == 0 {
		return tenants, nil
	}
	return ts.stored(ctx, ids, usernames)
}

// refresh returns how many tenants it has read and stored. It goes on after one that
// the engine refuses, but not after a failure that the next would meet too.
func (ts Tenants) refresh(ctx context.Context, tenants []tenant, maxAge time.Duration) (read int, first error) {
	for _, t := range tenants {
		if t.Read && t.Age <= maxAge {
			continue
		}
		start := time.Now()
		found, err := ts.Engine.Tenant(ctx, t.ID)
		if err == nil {
			err = ts.put(ctx, t.ID, found, time.Since(start))
		}
		if err == nil {
			read++
			continue
		}
		first = cmp.Or(first, fmt.Errorf("read tenant %q: %w", t.ID, err))
		if _, answered := errors.AsType[*camunda.Error](err); !answered {
			break
		}
	}
	return read, first
}

// Loop keeps the tenants up to date. It spends at most a tenth of its time on that, and
// replicas do not repeat each other's work.
func (ts Tenants) Loop() loop.Loop {
	pause := func(took time.Duration) time.Duration { return max(freshFor, min(10*took, 5*time.Minute)) }
	return loop.Loop{Name: "read the tenants' members", Complaint: "cannot tell who the members of a tenant are", Pass: loop.Once(ts.refreshAll), Pause: pause}
}

func (ts Tenants) refreshAll(ctx context.Context) error {
	ids, err := taskindex.Tenants(ctx, ts.Store.DB())
	if err != nil {
		return err
	}
	tenants, err := ts.stored(ctx, ids, nil)
	if err != nil {
		return err
	}
	if _, err := ts.refresh(ctx, tenants, 2*freshFor); err != nil {
		return err
	}
	if i := slices.IndexFunc(tenants, func(t tenant) bool { return t.Hidden }); i >= 0 {
		return fmt.Errorf("the engine user may not read tenant %s, whose work is therefore closed: grant READ on Tenant *", tenants[i].ID)
	}
	return nil
}
