package testrig

import (
	"net/http"
	"strconv"
	"strings"
	"testing"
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
	return e.Behind(t, func(c Call) {
		query := c.Request.URL.Query()
		if q.Broken != "" && query.Get("memberOfGroup") == q.Broken {
			http.Error(c, `{"type": "IdentityProviderException", "message": "a member has been deleted"}`, http.StatusInternalServerError)
			return
		}
		if q.Most > 0 && (strings.HasSuffix(c.Path, "/user") || strings.HasSuffix(c.Path, "/group")) {
			query.Set("maxResults", strconv.Itoa(q.Most))
		}
		for _, filter := range []string{"id", "member"} {
			if id, isAlias := q.Aliases[query.Get(filter)]; isAlias {
				query.Set(filter, id)
			}
		}
		c.Request.URL.RawQuery = query.Encode()
		c.Forward()
	})
}
