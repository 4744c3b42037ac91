package directory

import (
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/base/roster"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/dev/testrig/keycloak"
	"teamsync/internal/web/signin"
	"teamsync/store"
)

// crowd is more than a page.
const crowd = pageSize + 5

// townhall is a realm's worth of groups, roles and users, for a partial import.
func townhall() string {
	var desks, clerks strings.Builder
	for i := range crowd {
		fmt.Fprintf(&desks, `{"name": "desk%03d"},`, i)
		fmt.Fprintf(&clerks, `{"username": "clerk%03d", "enabled": true, "groups": ["/crowd"]},`, i)
	}
	return `{
		"roles": {
			"realm": [
				{"name": "workers"}, {"name": "night/shift; 100%"},
				{"name": "senior", "composite": true, "composites": {"realm": ["chief", "workers"], "client": {"teamsync": ["ROLE_ADMIN"]}}},
				{"name": "chief", "composite": true, "composites": {"realm": ["senior"]}}],
			"client": {"other": [{"name": "elsewhere", "composite": true, "composites": {"realm": ["workers"]}}]}},
		"groups": [
			{"name": "crowd", "path": "/crowd", "subGroups": [` + desks.String() + `{"name": "last", "subGroups": [{"name": "deep"}]}]},
			{"name": "townhall", "path": "/townhall", "realmRoles": ["workers"], "subGroups": [{"name": "reviewers"}, {"name": "R&D + más?"}]},
			{"name": "harbour", "path": "/harbour", "subGroups": [{"name": "reviewers"}, {"name": "in/out"}, {"name": "100%_Sure"}, {"name": ".."}]}],
		"users": [` + clerks.String() + `
			{"username": "deb", "enabled": true, "groups": ["/crowd/last/deep"], "clientRoles": {"other": ["elsewhere"]}},
			{"username": "off", "enabled": false, "groups": ["/crowd", "/townhall/reviewers"]},
			{"username": "rob", "enabled": true, "groups": ["/townhall/R&D + más?"], "realmRoles": ["night/shift; 100%"]},
			{"username": "hal", "enabled": true, "groups": ["/harbour/reviewers"]},
			{"username": "zoe", "enabled": true, "firstName": "Zoe", "lastName": "Vos", "email": "zoe@example.org",
			 "groups": ["/townhall/reviewers"], "realmRoles": ["chief", "default-roles-test"], "clientRoles": {"other": ["elsewhere"]},
			 "credentials": [{"type": "password", "value": "secret"}]}]}`
}

func TestKeycloak(t *testing.T) {
	t.Parallel()
	server := keycloak.Start(t)
	server.Do(t, http.MethodPost, "/partialImport", townhall(), nil)
	oidc := signin.OIDC{Issuer: server.Issuer, Audience: keycloak.Client}
	open := func(realm, client string, oidc signin.OIDC) *Keycloak {
		cfg := KeycloakConfig{URL: realm, ClientID: client, ClientSecret: keycloak.ReaderSecret}
		cfg.UsernameField, cfg.RolesFields = oidc.Fields()
		k, err := NewKeycloak(cfg)
		require.NoError(t, err)
		return k
	}
	pathOf := func(username string) string {
		var found []keycloakUser
		server.Do(t, http.MethodGet, "/users?exact=true&username="+username, "", &found)
		return "/users/" + found[0].ID
	}

	t.Run("groups go by name or path, with their subgroups", func(t *testing.T) {
		k := open(server.Issuer+"/", keycloak.GroupsReaderClient, oidc)
		for group, want := range map[string][]string{
			"townhall": {"rob", "zoe"}, "/townhall": {"rob", "zoe"}, "townhall/reviewers": {"zoe"}, "/harbour/reviewers/": {"hal"},
			"R&D + más?": {"rob"}, "townhall/R&D + más?": {"rob"}, "last": {"deb"}, "desk000": nil,
		} {
			got, err := k.members(t.Context(), group)
			assert.NoError(t, err, group)
			assert.ElementsMatch(t, want, got, group)
		}
		for _, group := range []string{"town", "*", "/reviewers", "townhall/nosuch", "/", "harbour/../townhall"} {
			_, err := k.members(t.Context(), group)
			assert.ErrorIs(t, err, errNotInKeycloak, group)
		}
		_, err := k.members(t.Context(), "reviewers")
		assert.ErrorContains(t, err, "2 groups have that name: give a path")

		byEmail, err := open(server.Issuer, keycloak.GroupsReaderClient, signin.OIDC{UsernameField: "email"}).members(t.Context(), "townhall")
		assert.NoError(t, err)
		assert.Equal(t, []string{"zoe@example.org"}, byEmail)
	})

	t.Run("groups are offered by paths that can be followed", func(t *testing.T) {
		k := open(server.Issuer, keycloak.GroupsReaderClient, oidc)
		groups := NewGroups(nil, k)
		for text, want := range map[string][]string{
			"REVIEW": {"/harbour/reviewers", "/townhall/reviewers"}, "hall/rev": {"/townhall/reviewers"}, "deep": {"/crowd/last/deep"},
			"townhall": {"/townhall", "/townhall/R&D + más?", "/townhall/reviewers"}, "d + MÁS?": {"/townhall/R&D + más?"},
			"%": {"/harbour/100%_Sure"}, "_": {"/harbour/100%_Sure"}, "n/o": {"/harbour/in/out"}, "*": {}, `"'\`: {}, "..": {},
		} {
			got, err := groups.Search(t.Context(), text, 20)
			assert.NoError(t, err, text)
			assert.Equal(t, want, got, text)
			for _, path := range got {
				_, err := k.members(t.Context(), path)
				assert.NoError(t, err, path)
			}
		}
		first, err := groups.Search(t.Context(), "", 3)
		assert.NoError(t, err)
		assert.Equal(t, []string{"/crowd", "/crowd/desk000", "/crowd/desk001"}, first)

		few, err := k.groupPaths(t.Context(), "desk", 5)
		assert.NoError(t, err)
		assert.Len(t, few, 6, "the limit counts subgroups, and their parent comes along")
		beyond, err := k.groupsLike(t.Context(), "crowd/DESK104")
		assert.NoError(t, err)
		assert.Contains(t, beyond, "/crowd/desk104")
	})

	t.Run("every page is read, or nobody is removed", func(t *testing.T) {
		realm, err := url.Parse(server.Issuer)
		require.NoError(t, err)
		var broken atomic.Bool
		proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: realm.Scheme, Host: realm.Host})
		gateway := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if broken.Load() && r.URL.Query().Get("first") == fmt.Sprint(pageSize) {
				w.WriteHeader(http.StatusBadGateway)
				return
			}
			proxy.ServeHTTP(w, r)
		}))
		defer gateway.Close()
		r := newRig(t, open(gateway.URL+realm.Path, keycloak.GroupsReaderClient, oidc))
		var want strings.Builder
		for i := range crowd {
			fmt.Fprintf(&want, "clerk%03d{crowd} ", i)
		}
		r.create("desk")
		r.set("desk", "crowd")
		r.has("desk", want.String()+"deb{crowd}", "")

		broken.Store(true)
		r.later()
		r.has("desk", want.String()+"deb{crowd}", "502")
		gateway.Close()
		r.later()
		r.has("desk", want.String()+"deb{crowd}", `group "crowd": there is no answer from Keycloak; nobody`)
	})

	t.Run("missing rights are named", func(t *testing.T) {
		_, err := open(server.Issuer, "nosuch", oidc).members(t.Context(), "townhall")
		assert.ErrorContains(t, err, "check the realm, the client's id and secret")
		r := newRig(t, nil)
		cfg := Config{Store: r.db, Log: slog.New(slog.DiscardHandler), Keycloak: open(server.Issuer, keycloak.GroupsReaderClient, oidc)}
		var stopped sync.WaitGroup
		t.Cleanup(stopped.Wait)
		loops := r.db.Loops(cfg.Log)
		stopped.Go(func() { loops.Run(t.Context(), Loop(cfg)) })
		testrig.Eventually(t, "the failure to be known", func() bool {
			return loops.Monitor.Exchange(t.Context()) == nil && len(r.texts(`SELECT work FROM failures`)) > 0
		})
		assert.Equal(t, []string{"read Keycloak's users"}, r.texts(`SELECT work FROM failures`))
		assert.Contains(t, r.texts(`SELECT reason FROM failures`)[0], "view-realm and view-clients")
	})

	t.Run("somebody who never signed in gets their task", func(t *testing.T) {
		s := serve(t, assignableTo("workers"), "--oidc-issuer", server.Issuer, "--oidc-audience", keycloak.Client,
			"--keycloak-url", server.Issuer, "--keycloak-client-id", keycloak.ReaderClient, "--keycloak-client-secret", keycloak.ReaderSecret)
		s.exec(`UPDATE teams SET members_from = '{townhall}' WHERE key = 'legal'`)
		s.engine.AwaitAssignment(t, s.open("c1", "rob"), "rob", "intake")
		s.engine.CreateUser(t, "off", "secret", "workers")
		s.refused("c2", "off")
		testrig.Eventually(t, "rob to join", func() bool { return len(s.texts(`SELECT team_key FROM members WHERE username = 'rob'`)) == 1 })
		assert.NotContains(t, s.service.Log(), keycloak.ReaderSecret)
	})

	t.Run("the list has the roles that a token would", func(t *testing.T) {
		db := openStore(t, testrig.Database(t))
		listed := func(oidc signin.OIDC) map[string]store.User {
			require.NoError(t, userList{db, open(server.Issuer, keycloak.ReaderClient, oidc)}.pass(t.Context()))
			users, err := db.Users(t.Context(), []string{"zoe", "rob", "deb", "off", fmt.Sprint("clerk", crowd-1)})
			require.NoError(t, err)
			return users
		}
		users := listed(oidc)
		assert.Len(t, users, 4)
		assert.Equal(t, store.Strings{"night/shift; 100%", "workers"}, users["rob"].Roles)
		assert.Equal(t, store.Strings{"workers"}, users["deb"].Roles)
		signIn, err := signin.New(signin.Config{Store: db, OIDC: oidc})
		require.NoError(t, err)
		zoe, err := signIn.Provider.User(t.Context(), server.Token(t, keycloak.Client, "zoe"))
		require.NoError(t, err)
		assert.Subset(t, zoe.Roles, []string{"ROLE_ADMIN", "chief", "senior", "workers"})
		assert.Equal(t, zoe, users["zoe"])

		// Later changes reach the list, but not a session, nor claims that a mapper fills.
		session, err := signIn.ProviderSession(t.Context(), zoe)
		require.NoError(t, err)
		var role struct{ ID string }
		server.Do(t, http.MethodGet, "/roles/ROLE_USER", "", &role)
		server.Do(t, http.MethodPost, pathOf("zoe")+"/role-mappings/realm", `[{"name": "ROLE_USER", "id": "`+role.ID+`"}]`, nil)
		assert.Equal(t, zoe, listed(signin.OIDC{RolesFields: []string{"groups"}})["zoe"])
		assert.Contains(t, listed(oidc)["zoe"].Roles, "ROLE_USER")
		signedIn, err := signIn.SessionUser(t.Context(), session.Secret, false)
		require.NoError(t, err)
		assert.Equal(t, zoe, signedIn)

		server.Do(t, http.MethodPut, pathOf("zoe"), `{"email": "vos@example.org"}`, nil)
		assert.Equal(t, "vos@example.org", listed(oidc)["zoe"].Email)

		server.Do(t, http.MethodPut, pathOf("zoe"), `{"enabled": false}`, nil)
		server.Do(t, http.MethodDelete, pathOf("deb"), "", nil)
		assert.Empty(t, listed(oidc)["zoe"].Roles)
		people, err := roster.ReadAll(t.Context(), db.DB())
		require.NoError(t, err)
		assert.ElementsMatch(t, []string{"zoe", "deb"}, people.Gone, "off was never on the list")
	})

	t.Run("nothing is lost while its LDAP server is down", func(t *testing.T) {
		ldap := testrig.NewLDAP(t, "clerks", "lia", "lou")
		server.Federate(t, ldap)
		k := open(server.Issuer, keycloak.ReaderClient, oidc)
		clerks, err := k.groupByName(t.Context(), "clerks")
		require.NoError(t, err)
		for _, username := range []string{"hal", "rob", "service-account-machine"} {
			server.Do(t, http.MethodPut, pathOf(username)+"/groups/"+clerks.ID, "", nil)
		}
		r := newRig(t, k)
		r.create("desk")
		r.set("desk", "clerks")
		r.has("desk", "hal{clerks} lia{clerks} lou{clerks} rob{clerks}", "")
		require.NoError(t, userList{r.db, k}.pass(t.Context()))

		server.Do(t, http.MethodDelete, pathOf("hal")+"/groups/"+clerks.ID, "", nil)
		ldap.Stop()
		r.later()
		r.has("desk", "lia{clerks} lou{clerks} rob{clerks}", "its LDAP server is down")
		assert.ErrorIs(t, userList{r.db, k}.pass(t.Context()), errStoreDown)
		assert.Equal(t, []string{"lia", "lou"}, r.texts(`SELECT username FROM users JOIN accounts USING (username) WHERE username IN ('lia', 'lou') AND NOT gone ORDER BY 1`))

		ldap.Start(t)
		r.later()
		r.has("desk", "lia{clerks} lou{clerks} rob{clerks}", "")
	})
}

func TestTheKeycloakURLIsARealms(t *testing.T) {
	for realm, want := range map[string]string{
		"https://example.org/realms/main":        "https://example.org/admin/realms/main/",
		"https://example.org/admin/realms/main":  "https://example.org/admin/realms/main/",
		"http://example.org:81/auth/realms/a-b/": "http://example.org:81/auth/admin/realms/a-b/",
		"https://example.org":                    "",
		"example.org/realms/main":                "",
		"https://example.org/realms/main?a=b":    "",
		"https://me:pw@example.org/realms/main":  "",
	} {
		k, err := NewKeycloak(KeycloakConfig{URL: realm, ClientID: "id", ClientSecret: "secret"})
		if want == "" {
			assert.ErrorContains(t, err, "must be a realm's", realm)
		} else if assert.NoError(t, err, realm) {
			assert.Equal(t, want, k.adminURL)
		}
	}
	_, err := NewKeycloak(KeycloakConfig{URL: "https://example.org/realms/main", ClientID: "id"})
	assert.ErrorContains(t, err, "client secret")
}
