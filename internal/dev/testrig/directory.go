package testrig

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Quirks are those of a directory behind an engine, as its plugins for LDAP and Keycloak have them.
type Quirks struct {
	// Most cuts every list of users and groups short, unless it is zero.
	Most int
	// Broken is a group whose members cannot be listed.
	Broken string
	// Aliases has further names that are taken for a user's id.
	Aliases map[string]string
}

// With returns the engine behind a proxy that gives its identity service these quirks.
func (e Engine) With(t testing.TB, q Quirks) *Engine {
	t.Helper()
	target, err := url.Parse(e.URL)
	require.NoError(t, err)
	proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: target.Scheme, Host: target.Host})
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		query := r.URL.Query()
		if q.Broken != "" && query.Get("memberOfGroup") == q.Broken {
			http.Error(w, `{"type": "IdentityProviderException", "message": "a member has been deleted"}`, http.StatusInternalServerError)
			return
		}
		if q.Most > 0 && (strings.HasSuffix(r.URL.Path, "/user") || strings.HasSuffix(r.URL.Path, "/group")) {
			query.Set("maxResults", strconv.Itoa(q.Most))
		}
		for _, filter := range []string{"id", "member"} {
			if id, isAlias := q.Aliases[query.Get(filter)]; isAlias {
				query.Set(filter, id)
			}
		}
		r.URL.RawQuery = query.Encode()
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	return e.At(server.URL + target.Path)
}
