package signin

import (
	"crypto/rand"
	"crypto/rsa"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/coreos/go-oidc/v3/oidc/oidctest"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/camunda"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/work/access"
	"teamsync/internal/work/spelling"
	"teamsync/store"
)

// onMockProvider also returns a way to sign in as ana with more claims.
func onMockProvider(t *testing.T) (*SignIn, func(claims string) (store.User, error)) {
	t.Helper()
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(t, err)
	provider := &oidctest.Server{PublicKeys: []oidctest.PublicKey{{PublicKey: key.Public(), KeyID: "key", Algorithm: oidc.RS256}}}
	server := httptest.NewServer(provider)
	t.Cleanup(server.Close)
	provider.SetIssuer(server.URL)
	s, err := New(Config{Store: openStore(t), OIDC: OIDC{Issuer: server.URL, Audience: "app", RolesFields: []string{"roles"}, TenantsField: "org.tenants"}})
	require.NoError(t, err)
	return s, func(claims string) (store.User, error) {
		return withBearer(s, oidctest.SignIDToken(key, "key", oidc.RS256, fmt.Sprintf(
			`{"iss": %q, "aud": "app", "exp": %d, "sub": "1", "preferred_username": "ana", %s}`, server.URL, time.Now().Add(time.Hour).Unix(), claims)))
	}
}

func TestAnIDTokenIsNoBearerToken(t *testing.T) {
	t.Parallel()
	s, signIn := onMockProvider(t)
	for name, claims := range map[string]string{
		"an older Keycloak's": `"typ": "Bearer", "nonce": "n", "auth_time": 1`,
		"Entra ID's":          `"tid": "t", "azp": "app", "azpacr": "0", "scp": "use"`,
		"Entra ID's, v1":      `"tid": "t", "appid": "app"`,
		"RFC 9068's":          `"client_id": "app", "auth_time": 1`,
		"a bare one":          `"jti": "1"`,
	} {
		_, err := signIn(claims + `, "roles": ["clerks"]`)
		require.NoError(t, err, name)
	}
	for name, claims := range map[string]string{
		"Keycloak's":                `"typ": "ID", "azp": "app", "roles": []`,
		"Entra ID's":                `"tid": "t", "ver": "2.0", "roles": ["other"]`,
		"Cognito's":                 `"token_use": "id", "roles": []`,
		"one beside a token":        `"at_hash": "h", "client_id": "app", "roles": []`,
		"one beside a code":         `"c_hash": "h", "roles": []`,
		"one with a nonce":          `"nonce": "n", "roles": []`,
		"one with a time":           `"auth_time": 1, "roles": []`,
		"one with nothing optional": `"iat": 1`,
	} {
		_, err := signIn(claims)
		assertProblem(t, err, http.StatusUnauthorized, "ID token")
		listed, err := s.store.Users(t.Context(), []string{"ana"})
		require.NoError(t, err)
		assert.Equal(t, store.Strings{"clerks"}, listed["ana"].Roles, name)
	}
	user, err := signIn(`"scope": "openid"`)
	require.NoError(t, err)
	assert.Empty(t, user.Roles, "an access token does take roles away")
}

func TestAClaimMakesAMemberOfATenant(t *testing.T) {
	t.Parallel()
	s, signIn := onMockProvider(t)
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.CreateTenant(t, "acme")
	client, err := camunda.New(camunda.Config{URL: engine.URL})
	require.NoError(t, err)

	for claim, member := range map[string]bool{`["beta", "acme"]`: true, `"acme"`: true, `["beta"]`: false, `null`: false, `7`: false} {
		caller, err := signIn(`"scope": "openid", "org": {"tenants": ` + claim + `}`)
		require.NoError(t, err)
		// Sessions and sharing go by the user list.
		listed, err := s.Directory.Users(t.Context(), []string{"ana"})
		require.NoError(t, err)
		for _, user := range []store.User{caller, listed["ana"]} {
			bars, err := access.Tenants{Store: s.store, Engine: client}.Bars(t.Context(), "acme", user)
			require.NoError(t, err)
			assert.Equal(t, member, len(bars) == 0, claim)
		}
	}
}

func TestWithATenantsClaimNoTenantIsOpen(t *testing.T) {
	t.Parallel()
	s, signIn := onMockProvider(t)
	client, err := camunda.New(camunda.Config{URL: testrig.NewEngine(t, testrig.EngineOptions{}).URL})
	require.NoError(t, err)
	ana, err := signIn(`"scope": "openid", "org": {"tenants": "acme"}`)
	require.NoError(t, err)
	reaches := func(tenant string) bool {
		bars, err := access.Tenants{Store: s.store, Engine: client}.Bars(t.Context(), tenant, ana)
		require.NoError(t, err)
		return len(bars) == 0
	}
	assert.True(t, reaches("beta"), "the engine has no such tenant")
	require.NoError(t, access.TakeTenantsFromTokens(t.Context(), s.store, true))
	assert.False(t, reaches("beta"))
	assert.True(t, reaches("acme"))
}

func TestATokenTakesTheDirectorysSpelling(t *testing.T) {
	t.Parallel()
	s, signIn := onMockProvider(t)
	ctx := t.Context()
	require.NoError(t, s.store.ReplaceEngineUsers(ctx, []store.User{{Username: "Ana", ID: "Ana"}}))
	user, err := signIn(`"scope": "openid"`)
	require.NoError(t, err)
	assert.Equal(t, "ana", user.Username)

	require.NoError(t, spelling.IgnoreCase(ctx, s.store, true))
	for range 2 { // the second time from memory
		user, err = signIn(`"scope": "openid", "roles": ["clerks"]`)
		require.NoError(t, err)
		assert.Equal(t, "Ana", user.Username)
	}
	listed, err := s.store.ListUsers(ctx, access.Everything(store.ResourceUser), store.UserQuery{Paging: store.Paging{Limit: 10}})
	require.NoError(t, err)
	require.Len(t, listed.Rows, 1)
	assert.Equal(t, store.Strings{"clerks"}, listed.Rows[0].Roles)
}
