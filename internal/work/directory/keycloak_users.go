package directory

import (
	"cmp"
	"context"
	"errors"
	"net/url"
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
	users, err := l.keycloak.users(ctx)
	if err != nil {
		return err
	}
	err = l.db.ReplaceEngineUsers(ctx, users)
	if err == nil && l.keycloak.knowsFields() {
		err = replaceTokenRoles(ctx, l.db, users)
	}
	return cmp.Or(err, accounts.Directory{Store: l.db, Name: "keycloak", Exists: l.keycloak.exists}.Compare(ctx, users))
}

// exists is false for an account that has been disabled or renamed.
func (k *Keycloak) exists(ctx context.Context, account accounts.Account) (bool, error) {
	var user keycloakUser
	err := k.get(ctx, "users/"+url.PathEscape(account.ID), &user)
	if errors.Is(err, errNotInKeycloak) {
		return false, nil
	}
	return k.username(user) == account.Username, err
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

type keycloakUser struct {
	ID, Username, Email, FirstName, LastName string
	Enabled                                  bool
}

// username is the one that the user signs in with, or "" if they cannot.
func (k *Keycloak) username(user keycloakUser) string {
	switch {
	case !user.Enabled:
		return ""
	case k.cfg.UsernameField == "email":
		return user.Email
	case k.cfg.UsernameField == "sub":
		return user.ID
	}
	return user.Username
}

func (k *Keycloak) users(ctx context.Context) ([]store.User, error) {
	all, err := allOf[keycloakUser](ctx, k, "users")
	if err != nil {
		return nil, err
	}
	rolesOf, err := k.rolesByUserID(ctx)
	if err != nil {
		return nil, err
	}
	var users []store.User
	for _, user := range all {
		if username := k.username(user); assignment.ValidateName("username", username) == nil {
			users = append(users, store.User{
				Username: username, ID: user.ID, Email: user.Email, Roles: lists.SortedSet(rolesOf[user.ID]),
				FullName: strings.TrimSpace(user.FirstName + " " + user.LastName),
			})
		}
	}
	return users, nil
}
