package signin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"time"

	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/loop"
	"teamsync/internal/work/accounts"
	"teamsync/store"
)

// The pause between two readings of the engine's users grows with their cost.
const (
	minPause     = 15 * time.Second
	pausePerCall = 3 * time.Second
	usersPerCall = 250 // a full page of users weighs as much as several calls
	asksPerCall  = 10  // and a question about one person much less than a list
)

// Loops copy the engine's users to the list, unless that is Keycloak's.
func (d *Directory) Loops() []loop.Loop {
	if d.fromKeycloak {
		return nil
	}
	var cost int
	return []loop.Loop{{
		Name: "read the engine's users", Complaint: "cannot read all of the engine's users and groups; what is not read stays as it is",
		Pass: func(ctx context.Context) (again bool, err error) {
			r := &reading{Directory: d, users: map[string]store.User{}, doubted: map[string]bool{}}
			err = r.copy(ctx)
			cost = r.cost
			return false, err
		},
		Pause: func(time.Duration) time.Duration { return max(minPause, time.Duration(cost)*pausePerCall) },
	}}
}

// reading is one of all users. The directory behind the engine may cut any list short without
// a word, but is right about one person. So it is asked about all for whom the lists may be wrong.
type reading struct {
	*Directory

	users   map[string]store.User
	doubted map[string]bool
	// problems are those of single groups and people, which affect no others.
	problems []error
	// cost is in calls.
	cost int
}

func (r *reading) copy(ctx context.Context) error {
	stored, err := engineUsers(ctx, r.store)
	if err != nil {
		return err
	}
	if err := r.readLists(ctx); err != nil {
		return err
	}
	for name, was := range stored {
		now, listed := r.users[name]
		r.doubted[name] = r.doubted[name] || !listed || len(lists.Without(was.Roles, now.Roles)) > 0
	}
	maps.DeleteFunc(r.doubted, func(_ string, doubted bool) bool { return !doubted })
	r.cost += len(r.doubted) / asksPerCall
	for name := range r.doubted {
		switch found, err := r.fromEngine(ctx, name); {
		case err != nil && !answered(err):
			return err
		case err != nil:
			r.problems = append(r.problems, fmt.Errorf("user %q: %w", name, err))
			if was, known := stored[name]; known {
				r.users[name] = was
			}
		case found.listed && found.Username == name:
			r.users[name] = found.User
		}
	}
	users := slices.Collect(maps.Values(r.users))
	return cmp.Or(r.store.ReplaceEngineUsers(ctx, users), accounts.OfEngine(r.store, r.engine).Compare(ctx, users), errors.Join(r.problems[:min(len(r.problems), 5)]...))
}

// readLists takes a call for each group, since the engine has no list of memberships.
func (r *reading) readLists(ctx context.Context) error {
	profiles, err := r.engine.Users(ctx, camunda.UserQuery{})
	if err != nil {
		return err
	}
	longest := len(profiles)
	groups, err := r.roleGroups(ctx, "")
	r.cost = 2 + len(profiles)/usersPerCall
	if err != nil {
		return err
	}
	groupsOf := make(map[string][]string)
	var cut []string
	for _, group := range groups {
		members, err := r.engine.Users(ctx, camunda.UserQuery{MemberOfGroup: group})
		r.cost += 1 + len(members)/usersPerCall
		switch {
		case err != nil && !answered(err):
			return err
		case err != nil:
			r.problems = append(r.problems, fmt.Errorf("group %q: %w", group, err))
		case len(members) >= longest: // all lists have the same limit
			cut = append(cut, group)
		}
		for _, member := range members {
			groupsOf[member.ID] = append(groupsOf[member.ID], group)
		}
		profiles = append(profiles, members...)
	}
	// The usual limits are 250 and 1,000.
	groupsCut := len(groups) > 0 && (len(groups) == longest || len(groups)%250 == 0)
	for _, profile := range profiles {
		r.users[profile.ID] = r.user(profile, groupsOf[profile.ID])
		r.doubted[profile.ID] = groupsCut || len(lists.Without(cut, groupsOf[profile.ID])) > 0
	}
	return nil
}

// answered tells a no to one question from a failure that the next would meet too.
func answered(err error) bool {
	e, ok := errors.AsType[*camunda.Error](err)
	return ok && e.Status == http.StatusInternalServerError
}
