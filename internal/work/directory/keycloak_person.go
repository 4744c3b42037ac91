package directory

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"teamsync/internal/work/accounts"
)

type keycloakUser struct {
	ID, Username, Email, FirstName, LastName string
	Enabled                                  bool
	// FederationLink names the store, such as an LDAP server, that the user comes from. While
	// that is down, its users seem to be disabled and in no group.
	FederationLink string
}

var errStoreDown = errors.New("all users that Keycloak has from one store are disabled, as they are while its LDAP server is down")

// username is the one that the user signs in with, or "" if they cannot or are no person.
func (k *Keycloak) username(user keycloakUser) string {
	switch {
	case !user.Enabled, strings.HasPrefix(user.Username, "service-account-"):
		return ""
	case k.cfg.UsernameField == "email":
		return user.Email
	case k.cfg.UsernameField == "sub":
		return user.ID
	}
	return user.Username
}

// person returns the zero user for one who has been deleted. It believes that somebody is
// disabled only if their store works.
func (k *Keycloak) person(ctx context.Context, id string) (user keycloakUser, err error) {
	path := "users/" + url.PathEscape(id)
	err = k.get(ctx, path, &user)
	if err == nil && !user.Enabled && user.FederationLink != "" {
		err = k.mustWork(ctx, user.FederationLink)
		if err == nil {
			err = k.get(ctx, path, &user) // it may have come back just now
		}
	}
	if errors.Is(err, errNotInKeycloak) {
		return keycloakUser{}, nil
	}
	return user, err
}

// mustWork looks for a user of the store who is enabled, until a page's worth are not.
func (k *Keycloak) mustWork(ctx context.Context, link string) error {
	for first, disabled := 0, 0; disabled < pageSize; first += pageSize {
		var page []keycloakUser
		if err := k.get(ctx, fmt.Sprintf("users?briefRepresentation=true&first=%d&max=%d", first, pageSize), &page); err != nil {
			return err
		}
		for _, user := range page {
			if user.FederationLink == link && user.Enabled {
				return nil
			} else if user.FederationLink == link {
				disabled++
			}
		}
		if len(page) < pageSize {
			break
		}
	}
	return errStoreDown
}

// exists is false for an account that has been disabled or renamed.
func (k *Keycloak) exists(ctx context.Context, account accounts.Account) (bool, error) {
	user, err := k.person(ctx, account.ID)
	return k.username(user) == account.Username, err
}

func (k *Keycloak) groupsOf(ctx context.Context, username string, among []string) ([]string, error) {
	id, err := k.idOf(ctx, username)
	if id == "" {
		return nil, err
	}
	// The groups come first, so that a store which goes down in between is noticed.
	groups, groupsErr := allOf[keycloakGroup](ctx, k, "users/"+url.PathEscape(id)+"/groups")
	if user, err := k.person(ctx, id); err != nil || !strings.EqualFold(k.username(user), username) {
		return nil, err
	}
	return slices.DeleteFunc(slices.Clone(among), func(name string) bool {
		// A name stands for the only group that has it, at any depth, and a path starts at the top.
		in, within := strings.Contains, "/"+strings.Trim(name, "/")+"/"
		if strings.Contains(name, "/") {
			in = strings.HasPrefix
		}
		return !slices.ContainsFunc(groups, func(group keycloakGroup) bool { return in(group.Path+"/", within) })
	}), groupsErr
}

// idOf returns "" if Keycloak has no such user.
func (k *Keycloak) idOf(ctx context.Context, username string) (string, error) {
	field := "username"
	switch k.cfg.UsernameField {
	case "sub":
		return username, nil
	case "email":
		field = "email"
	}
	var found []keycloakUser
	if err := k.get(ctx, "users?briefRepresentation=true&exact=true&"+field+"="+url.QueryEscape(username), &found); len(found) == 0 {
		return "", err
	}
	return found[0].ID, nil
}
