package directory

import (
	"context"
	"fmt"
	"net/url"
	"slices"
	"strings"
)

type keycloakGroup struct {
	ID, Name, Path string
	// SubGroups are only those on the way to what a search found.
	SubGroups     []keycloakGroup
	SubGroupCount *int
}

func (k *Keycloak) members(ctx context.Context, name string) ([]string, error) {
	find := k.groupByName
	if strings.Contains(name, "/") {
		find = k.groupByPath
	}
	group, err := find(ctx, name)
	if err != nil {
		return nil, err
	}
	users, err := k.usersBelow(ctx, keycloakGroup{ID: group.ID})
	var usernames []string
	for _, user := range users {
		if username := k.username(user); username != "" {
			usernames = append(usernames, username)
		}
	}
	return usernames, err
}

func (k *Keycloak) groupByPath(ctx context.Context, path string) (group keycloakGroup, err error) {
	var escaped []string
	for name := range strings.SplitSeq(strings.Trim(path, "/"), "/") {
		if leadsElsewhere(name) {
			return group, errNotInKeycloak
		}
		escaped = append(escaped, url.PathEscape(name))
	}
	err = k.get(ctx, "group-by-path/"+strings.Join(escaped, "/"), &group)
	return group, err
}

// groupByName does not choose among namesakes, or whoever may create a group anywhere
// could take a team over.
func (k *Keycloak) groupByName(ctx context.Context, name string) (keycloakGroup, error) {
	// It takes no pages: they count the groups that are found, but list their roots.
	var groups, found []keycloakGroup
	if err := k.get(ctx, "groups?exact=true&search="+url.QueryEscape(name), &groups); err != nil {
		return keycloakGroup{}, err
	}
	for i := 0; i < len(groups); i++ {
		groups = append(groups, groups[i].SubGroups...)
		if groups[i].Name == name {
			found = append(found, groups[i])
		}
	}
	switch len(found) {
	case 0:
		return keycloakGroup{}, errNotInKeycloak
	case 1:
		return found[0], nil
	}
	return keycloakGroup{}, fmt.Errorf("%d groups have that name: give a path, such as %q or %q", len(found), found[0].Path, found[1].Path)
}

// usersBelow returns the members of a group and of all its subgroups, with repeats.
func (k *Keycloak) usersBelow(ctx context.Context, group keycloakGroup) ([]keycloakUser, error) {
	path := "groups/" + url.PathEscape(group.ID)
	users, err := allOf[keycloakUser](ctx, k, path+"/members")
	if err != nil || group.SubGroupCount != nil && *group.SubGroupCount == 0 {
		return users, err
	}
	children, err := allOf[keycloakGroup](ctx, k, path+"/children")
	if err != nil {
		return nil, err
	}
	for _, child := range children {
		more, err := k.usersBelow(ctx, child)
		if err != nil {
			return nil, err
		}
		users = append(users, more...)
	}
	return users, nil
}

// maxListedGroups bounds a listing, which takes Keycloak seconds for each thousand.
const maxListedGroups = 1000

// groups searches, since only that gives subgroups too. Keycloak ignores an empty search, but trims a blank one.
func (k *Keycloak) groups(ctx context.Context) ([]string, error) {
	return k.groupPaths(ctx, " ", maxListedGroups)
}

// groupsLike asks for the last name in text, since Keycloak does not search paths.
func (k *Keycloak) groupsLike(ctx context.Context, text string) ([]string, error) {
	text = strings.TrimRight(text, "/")
	return k.groupPaths(ctx, text[strings.LastIndex(text, "/")+1:], pageSize)
}

// groupPaths gives no bare names, since one stops working as soon as it has a namesake.
func (k *Keycloak) groupPaths(ctx context.Context, search string, limit int) ([]string, error) {
	var groups []keycloakGroup
	if err := k.get(ctx, fmt.Sprintf("groups?subGroupsCount=false&first=0&max=%d&search=%s", limit, url.QueryEscape(search)), &groups); err != nil {
		return nil, err
	}
	var paths []string
	for i := 0; i < len(groups); i++ {
		groups = append(groups, groups[i].SubGroups...)
		if !slices.ContainsFunc(strings.Split(strings.TrimPrefix(groups[i].Path, "/"), "/"), leadsElsewhere) {
			paths = append(paths, groups[i].Path)
		}
	}
	return paths, nil
}

// leadsElsewhere holds for a name that cannot be part of a URL's path.
func leadsElsewhere(name string) bool { return name == "" || name == "." || name == ".." }
