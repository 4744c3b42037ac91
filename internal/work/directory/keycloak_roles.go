package directory

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
)

type keycloakRole struct {
	ID, Name  string
	Composite bool

	// path is its place in the admin API, and shown says that a roles field shows it.
	path  string
	shown bool
	// parts are the roles that a composite one includes.
	parts []keycloakRole
}

// roleReading is who has which roles.
type roleReading struct {
	// byUserID has those that each user's token would show, with repeats.
	byUserID map[string][]string
	// unread may have further holders, and problem says why those are not known.
	unread  []string
	problem error
}

// readRoles asks who holds each role, since there are far fewer roles than users.
func (k *Keycloak) readRoles(ctx context.Context) (roleReading, error) {
	r, below := roleReading{byUserID: map[string][]string{}}, map[string][]keycloakUser{}
	roles, err := k.roles(ctx)
	if err != nil {
		return r, err
	}
	for _, id := range slices.Sorted(maps.Keys(roles)) {
		names := shownThrough(id, roles, map[string]bool{})
		if len(names) == 0 {
			continue
		}
		users, err := k.holders(ctx, roles[id], below)
		if err != nil {
			r.unread, r.problem = append(r.unread, names...), fmt.Errorf("role %q: %w", roles[id].Name, err)
			if !errors.Is(err, errFailed) && !errors.Is(err, errNotInKeycloak) {
				return r, r.problem
			}
		}
		for _, user := range users {
			r.byUserID[user.ID] = append(r.byUserID[user.ID], names...)
		}
	}
	return r, nil
}

// roles returns, by id, the realm's and every client's: any of them may include one
// that counts.
func (k *Keycloak) roles(ctx context.Context) (map[string]keycloakRole, error) {
	clients, err := allOf[struct{ ID, ClientID string }](ctx, k, "clients")
	if err != nil {
		return nil, err
	}
	fields := map[string]string{"roles": "realm_access.roles"}
	for _, client := range clients {
		fields["clients/"+url.PathEscape(client.ID)+"/roles"] = "resource_access." + client.ClientID + ".roles"
	}

	byID := make(map[string]keycloakRole)
	for path, field := range fields {
		roles, err := allOf[keycloakRole](ctx, k, path)
		if err != nil {
			return nil, err
		}
		for _, role := range roles {
			role.path, role.shown = path+"/"+url.PathEscape(role.Name), slices.Contains(k.cfg.RolesFields, field)
			if role.Composite {
				if err := k.get(ctx, role.path+"/composites", &role.parts); err != nil {
					return nil, fmt.Errorf("role %q: %w", role.Name, err)
				}
			}
			byID[role.ID] = role
		}
	}
	return byID, nil
}

// shownThrough returns the names that a role puts in a token. Roles may include each other.
func shownThrough(id string, roles map[string]keycloakRole, seen map[string]bool) (names []string) {
	if seen[id] {
		return nil
	}
	seen[id] = true
	if roles[id].shown {
		names = append(names, roles[id].Name)
	}
	for _, part := range roles[id].parts {
		names = append(names, shownThrough(part.ID, roles, seen)...)
	}
	return names
}

// holders returns those who were given a role, themselves or through a group. below
// remembers the users of groups, by id. If a group fails, it returns the others' too.
func (k *Keycloak) holders(ctx context.Context, role keycloakRole, below map[string][]keycloakUser) ([]keycloakUser, error) {
	users, err := allOf[keycloakUser](ctx, k, role.path+"/users")
	if err != nil {
		return nil, err
	}
	groups, err := allOf[keycloakGroup](ctx, k, role.path+"/groups")
	if err != nil {
		return nil, err
	}
	for _, group := range groups {
		if _, read := below[group.ID]; !read {
			members, failure := k.usersBelow(ctx, keycloakGroup{ID: group.ID})
			if failure != nil {
				err = failure
				continue
			}
			below[group.ID] = members
		}
		users = append(users, below[group.ID]...)
	}
	return users, err
}
