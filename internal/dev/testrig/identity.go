package testrig

import (
	"net/http"
	"net/url"
	"testing"
)

// Resource is a kind of thing that the engine grants rights on.
type Resource int

// The engine's numbers for its resources.
const (
	ResourceUser              Resource = 1
	ResourceGroup             Resource = 2
	ResourceGroupMembership   Resource = 3
	ResourceAuthorization     Resource = 4
	ResourceProcessDefinition Resource = 6
	ResourceTask              Resource = 7
	ResourceProcessInstance   Resource = 8
	ResourceDeployment        Resource = 9
	ResourceTenant            Resource = 11
)

// CreateUser adds a user to the engine and to groups, which are made if new.
func (e Engine) CreateUser(t testing.TB, id, password string, groups ...string) {
	t.Helper()
	e.Do(t, http.MethodPost, "/user/create", map[string]map[string]string{
		"profile":     {"id": id, "firstName": id, "lastName": "Test"},
		"credentials": {"password": password},
	}, nil)
	for _, group := range groups {
		var found struct{ Count int }
		e.Do(t, http.MethodGet, "/group/count?id="+group, nil, &found)
		if found.Count == 0 {
			e.Do(t, http.MethodPost, "/group/create", map[string]string{"id": group, "name": group}, nil)
		}
		e.Do(t, http.MethodPut, "/group/"+group+"/members/"+id, nil, nil)
	}
}

// CreateTenant adds a tenant, with users as its members.
func (e Engine) CreateTenant(t testing.TB, id string, users ...string) {
	t.Helper()
	e.Do(t, http.MethodPost, "/tenant/create", map[string]string{"id": id, "name": id}, nil)
	for _, user := range users {
		e.JoinTenant(t, id, user)
	}
}

// JoinTenant makes a user a member of a tenant.
func (e Engine) JoinTenant(t testing.TB, tenant, user string) {
	t.Helper()
	e.Do(t, http.MethodPut, "/tenant/"+tenant+"/user-members/"+user, nil, nil)
}

// SetPassword changes a user's password.
func (e Engine) SetPassword(t testing.TB, user, password string) {
	t.Helper()
	e.Do(t, http.MethodPut, "/user/"+user+"/credentials",
		map[string]string{"password": password, "authenticatedUserPassword": e.Password}, nil)
}

// Logins is how near a user is to being locked out.
type Logins struct {
	// Failed counts the wrong passwords since the last right one.
	Failed int
	// Locked means that only Unlock lets the user in again.
	Locked bool
}

// Logins reads a user's record without trying to sign in.
func (e Engine) Logins(t testing.TB, user string) Logins {
	t.Helper()
	var logins Logins
	e.askRig(t, "logins", url.Values{"engine": {e.name}, "user": {user}}, &logins)
	return logins
}

// Unlock forgets a user's wrong passwords.
func (e Engine) Unlock(t testing.TB, user string) {
	t.Helper()
	e.Do(t, http.MethodPost, "/user/"+user+"/unlock", nil, nil)
}

// Everybody stands for all users in a Grant.
const Everybody = "*"

// Grant gives a user permissions, such as READ or UPDATE_TASK, on one resource,
// or with the id "*" on all of its kind. It returns the authorization's id.
func (e Engine) Grant(t testing.TB, user string, resource Resource, resourceID string, permissions ...string) string {
	t.Helper()
	return e.authorize(t, authorization{User: user, Resource: resource, ResourceID: resourceID, Permissions: permissions})
}

// GrantGroup is Grant for the members of a group.
func (e Engine) GrantGroup(t testing.TB, group string, resource Resource, resourceID string, permissions ...string) string {
	t.Helper()
	return e.authorize(t, authorization{Group: group, Resource: resource, ResourceID: resourceID, Permissions: permissions})
}

type authorization struct {
	Type        int      `json:"type"`
	User        string   `json:"userId,omitempty"`
	Group       string   `json:"groupId,omitempty"`
	Resource    Resource `json:"resourceType"`
	ResourceID  string   `json:"resourceId"`
	Permissions []string `json:"permissions"`
}

func (e Engine) authorize(t testing.TB, a authorization) string {
	t.Helper()
	const global, grant = 0, 1
	a.Type = grant
	if a.User == Everybody {
		a.Type = global
	}
	var created struct{ ID string }
	e.Do(t, http.MethodPost, "/authorization/create", a, &created)
	return created.ID
}

// Revoke takes back a Grant.
func (e Engine) Revoke(t testing.TB, authorizationID string) {
	t.Helper()
	e.Do(t, http.MethodDelete, "/authorization/"+authorizationID, nil, nil)
}
