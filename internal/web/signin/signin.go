// Package signin finds out who is calling: by an API token, by a token from an
// OpenID Connect provider, or else by the password of an engine user. It also
// keeps the user list, and the console's sessions.
package signin

import (
	"context"
	"net/http"
	"net/netip"
	"strings"

	"golang.org/x/sync/singleflight"

	"teamsync/camunda"
	"teamsync/internal/base/phrase"
	"teamsync/internal/problem"
	"teamsync/store"
)

// Config configures a SignIn. Without an OIDC issuer, people sign in as engine users.
type Config struct {
	Store  *store.Store
	Engine *camunda.Client
	// EngineUser is the service's own user in the engine. Nobody signs in as that.
	EngineUser string
	// AdminGroups give ROLE_ADMIN, as the engine's own group for administrators does.
	AdminGroups []string
	OIDC        OIDC
	// ListFromKeycloak says that the user list is kept from there, not from the engine.
	ListFromKeycloak bool
}

// SignIn is safe for concurrent use. Its refusals are problems.
type SignIn struct {
	// Provider is nil unless an identity provider is configured.
	Provider  *Provider
	Directory *Directory

	store     *store.Store
	passwords *passwords
	// confirmed has the users of the sessions that the engine has lately vouched for.
	confirmed  *cache[store.User]
	confirming singleflight.Group
}

// New checks cfg. It calls neither the engine nor the provider.
func New(cfg Config) (*SignIn, error) {
	provider, err := newProvider(cfg.OIDC, cfg.Store)
	if err != nil {
		return nil, err
	}
	directory := newDirectory(cfg)
	return &SignIn{
		Provider: provider, Directory: directory, store: cfg.Store,
		passwords: newPasswords(directory, cfg.EngineUser), confirmed: newCache[store.User](rememberFor),
	}, nil
}

// Request returns the user in a request's Authorization header.
func (s *SignIn) Request(r *http.Request) (store.User, error) {
	if username, password, ok := r.BasicAuth(); ok {
		return s.Password(r.Context(), Attempt{Username: username, Password: password, RemoteAddr: r.RemoteAddr})
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	token = strings.TrimSpace(token)
	switch {
	case !strings.EqualFold(scheme, "Bearer") && s.Provider == nil:
		return store.User{}, refusal("sign in with a bearer token, or with an engine user's name and password")
	case !strings.EqualFold(scheme, "Bearer"):
		return store.User{}, refusal("sign in with a bearer token")
	case s.Provider == nil || strings.HasPrefix(token, tokenPrefix):
		return s.tokenUser(r.Context(), token)
	}
	return s.Provider.User(r.Context(), token)
}

// Challenges are the WWW-Authenticate headers that go with a 401.
func (s *SignIn) Challenges() []string {
	challenges := []string{`Bearer realm="teamsync"`}
	if s.Provider == nil {
		challenges = append(challenges, `Basic realm="teamsync", charset="UTF-8"`)
	}
	return challenges
}

// Attempt is a try at signing in with a password.
type Attempt struct {
	Username, Password string
	// RemoteAddr is that of the http.Request.
	RemoteAddr string
}

// host is what failures are counted by. With IPv6 that is the /64, since a machine
// may take any address in it.
func (a Attempt) host() string {
	remote, _ := netip.ParseAddrPort(a.RemoteAddr)
	addr := remote.Addr().Unmap()
	host, _ := addr.Prefix(min(addr.BitLen(), 64))
	return host.String()
}

// Password has the engine check a password, within the limits on failures.
func (s *SignIn) Password(ctx context.Context, attempt Attempt) (store.User, error) {
	account, err := s.account(ctx, attempt)
	return account.User, err
}

func (s *SignIn) account(ctx context.Context, attempt Attempt) (account, error) {
	if s.Provider != nil {
		return account{}, refusal(phrase.NoPasswords.Say())
	}
	return s.passwords.check(ctx, attempt)
}

func refusal(detail string) error { return problem.Of(http.StatusUnauthorized, detail) }
