package setups

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/coreos/go-oidc/v3/oidc/oidctest"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestProvidersWithAPrivateAuthority(t *testing.T) {
	t.Parallel()
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(t, err)
	provider := &oidctest.Server{PublicKeys: []oidctest.PublicKey{{PublicKey: key.Public(), KeyID: "key", Algorithm: oidc.RS256}}}
	server := httptest.NewTLSServer(provider)
	t.Cleanup(server.Close)
	provider.SetIssuer(server.URL)
	ca := filepath.Join(testrig.ConfigDir(t, map[string]string{"ca": string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}))}), "ca")
	token := oidctest.SignIDToken(key, "key", oidc.RS256, fmt.Sprintf(
		`{"iss": %q, "aud": "teamsync", "sub": "1", "exp": %d, "typ": "Bearer", "preferred_username": "ana"}`, server.URL, time.Now().Add(time.Hour).Unix()))

	service := testrig.Serve(t, testrig.ServeOptions{Engine: testrig.NewEngine(t, testrig.EngineOptions{}), Args: []string{
		"--oidc-issuer", server.URL, "--oidc-audience=teamsync", "--keycloak-url", server.URL + "/realms/none", "--keycloak-client-id=a", "--keycloak-client-secret=b",
	}})
	expect := func(status int, ofKeycloak string) {
		request, err := http.NewRequest(http.MethodGet, service.URL+"/api/v1/user/me", nil)
		require.NoError(t, err)
		request.Header.Set("Authorization", "Bearer "+token)
		response, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		defer response.Body.Close()
		assert.Equal(t, status, response.StatusCode)
		testrig.Eventually(t, "the log to say "+ofKeycloak, func() bool { return strings.Contains(service.Log(), ofKeycloak) })
	}
	expect(http.StatusServiceUnavailable, "give its CA with --keycloak-ca")
	service.Args = append(service.Args, "--oidc-ca", ca, "--keycloak-ca", ca)
	service.Restart()
	expect(http.StatusOK, "signing in to Keycloak got 404")
}
