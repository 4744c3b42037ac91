package console_test

import (
	"crypto/rand"
	"crypto/rsa"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/coreos/go-oidc/v3/oidc/oidctest"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const entraClient = "11111111-2222-3333-4444-555555555555"

// entra is a mock of Entra ID, with tokens as Microsoft documents them. Everybody
// who comes to it is lead@example.org, with two app roles.
type entra struct {
	issuer string
	key    *rsa.PrivateKey
}

func newEntra(t *testing.T) *entra {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(t, err)
	mux := http.NewServeMux()
	server := httptest.NewServer(http.StripPrefix("/tenant/v2.0", mux))
	t.Cleanup(server.Close)
	e := &entra{server.URL + "/tenant/v2.0", key}

	discovery := &oidctest.Server{PublicKeys: []oidctest.PublicKey{{PublicKey: key.Public(), KeyID: "key", Algorithm: oidc.RS256}}}
	discovery.SetIssuer(e.issuer)
	mux.Handle("/", discovery)
	// The code carries the nonce, so the mock need remember nothing.
	mux.HandleFunc("/auth", func(w http.ResponseWriter, r *http.Request) {
		answer := url.Values{"code": {r.FormValue("nonce")}, "state": {r.FormValue("state")}}
		http.Redirect(w, r, r.FormValue("redirect_uri")+"?"+answer.Encode(), http.StatusFound)
	})
	mux.HandleFunc("/token", func(w http.ResponseWriter, r *http.Request) {
		// With no scope of ours, the access token is for Microsoft Graph.
		graph := e.sign(`"iss": "https://sts.windows.net/tenant/", "aud": "00000003-0000-0000-c000-000000000000", "scp": "email openid profile"`)
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, `{"token_type": "Bearer", "access_token": %q, "id_token": %q}`, graph, e.token(fmt.Sprintf(`"nonce": %q`, r.FormValue("code"))))
	})
	return e
}

func (e *entra) sign(claims string) string {
	return oidctest.SignIDToken(e.key, "key", oidc.RS256, fmt.Sprintf(`{"sub": "pairwise", "exp": %d, %s}`, time.Now().Add(time.Hour).Unix(), claims))
}

// token is a v2.0 token for our application, with further claims.
func (e *entra) token(claims string) string {
	return e.sign(fmt.Sprintf(`"iss": %q, "aud": %q, "ver": "2.0", "name": "Lea Dekker", "preferred_username": "lead@example.org",
		"roles": ["ROLE_ADMIN", "ROLE_USER"], %s`, e.issuer, entraClient, claims))
}

func TestEntraIDNeedsItsRolesField(t *testing.T) {
	t.Parallel()
	provider := newEntra(t)
	service := newOffice(t, "--oidc-issuer", provider.issuer, "--oidc-audience", entraClient).service
	assertAdmin := func(status int) {
		t.Helper()
		person, program := newVisitor(t), newVisitor(t)
		page := person.get(service.URL + "/sign-in/provider?next=/admin")
		assert.Equal(t, "/admin", page.path)
		assert.Equal(t, status, page.status)

		program.header.Set("Authorization", "Bearer "+provider.token(`"azp": "another-client", "scp": "access_as_user"`))
		assert.Equal(t, status, program.get(service.URL+"/api/v1/mirror").status)
		program.header.Set("Authorization", "Bearer "+provider.token(`"nonce": "n"`))
		assert.Equal(t, http.StatusUnauthorized, program.get(service.URL+"/api/v1/mirror").status, "an ID token")
	}
	assertAdmin(http.StatusForbidden)

	service.Args = append(service.Args, "--oidc-roles-claim", "roles")
	service.Restart()
	assertAdmin(http.StatusOK)
}
