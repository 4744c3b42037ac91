package directory

import (
	"cmp"
	"context"
	"regexp"
	"slices"
	"strings"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/work/accounts"
	"teamsync/store"
)

// userList copies Keycloak's users to the user list.
type userList struct {
	db       *store.Store
	keycloak *Keycloak
}

func (l userList) pass(ctx context.Context) error {
	users, problem, err := l.read(ctx)
	if err != nil {
		return err
	}
	err = cmp.Or(l.db.ReplaceEngineUsers(ctx, users), replaceProfiles(ctx, l.db, users))
	if err == nil && l.keycloak.knowsFields() {
		err = replaceTokenRoles(ctx, l.db, users)
	}
	return cmp.Or(err, accounts.Directory{Store: l.db, Name: "keycloak", Exists: l.keycloak.exists}.Compare(ctx, users), problem)
}

// FeedsUserList reports whether there is a Keycloak, and people sign in with tokens.
// Otherwise their roles are the engine's groups, and so the list is the engine's.
func (k *Keycloak) FeedsUserList() bool { return k != nil && len(k.cfg.RolesFields) > 0 }

var rolesField = regexp.MustCompile(`^(realm_access|resource_access\..+)\.roles$`)

// knowsFields reports whether we can tell what a token would say. Any other field is
// filled by a mapper, and then a token knows better.
func (k *Keycloak) knowsFields() bool {
	return slices.Contains([]string{"preferred_username", "email", "sub"}, k.cfg.UsernameField) &&
		!slices.ContainsFunc(k.cfg.RolesFields, func(field string) bool { return !rolesField.MatchString(field) })
}

// read goes by what is stored for the people and the roles that Keycloak cannot tell of now.
// problem says why it cannot.
func (l userList) read(ctx context.Context) (users []store.User, problem, err error) {
	k := l.keycloak
	all, err := allOf[keycloakUser](ctx, k, "users")
	if err != nil {
		return nil, nil, err
	}
	roles, err := k.readRoles(ctx)
	if err != nil {
		return nil, nil, err
	}
	works := map[string]bool{"": true}
	for _, user := range all {
		works[user.FederationLink] = works[user.FederationLink] || user.Enabled
	}
	stored, err := l.db.Users(ctx, lists.Map(all, func(user keycloakUser) string {
		user.Enabled = true
		return strings.ReplaceAll(k.username(user), "\x00", "")
	}))
	if err != nil {
		return nil, nil, err
	}
	for _, user := range all {
		down := !works[user.FederationLink]
		user.Enabled = user.Enabled || down
		username := k.username(user)
		switch was, known := stored[username]; {
		case down && known:
			was.ID = user.ID
			users, problem = append(users, was), errStoreDown
		case !down && assignment.ValidateName("username", username) == nil:
			kept := lists.Without(was.Roles, lists.Without(was.Roles, roles.unread))
			users = append(users, store.User{
				Username: username, ID: user.ID, Email: user.Email, Roles: lists.SortedSet(slices.Concat(roles.byUserID[user.ID], kept)),
				FullName: strings.TrimSpace(user.FirstName + " " + user.LastName),
			})
		}
	}
	return users, cmp.Or(problem, roles.problem), nil
}
