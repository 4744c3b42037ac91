package signin

import (
	"cmp"
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/sync/singleflight"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
	"teamsync/internal/base/trust"
	"teamsync/internal/problem"
	"teamsync/internal/work/access"
	"teamsync/internal/work/spelling"
	"teamsync/store"
)

// OIDC describes an OpenID Connect provider. It is unused without an Issuer.
type OIDC struct {
	Issuer string
	// Audience must be among a token's "aud".
	Audience string
	// These are OIDC claims: names, or paths with dots. By default they are Keycloak's.
	UsernameField string
	RolesFields   []string
	// TenantsField has no default.
	TenantsField string
	// RootCAs is nil for the system's.
	RootCAs *x509.CertPool
}

// BaseRoles are the roles that everybody has. With a provider there are none:
// it alone says who is a user.
func (o OIDC) BaseRoles() []string {
	if o.Issuer != "" {
		return nil
	}
	return []string{access.RoleUser}
}

// Fields returns the OIDC claims with the username and the roles, with their defaults.
func (o OIDC) Fields() (username string, roles []string) {
	roles = o.RolesFields
	if len(roles) == 0 {
		roles = []string{"realm_access.roles", "resource_access." + o.Audience + ".roles"}
	}
	return cmp.Or(o.UsernameField, "preferred_username"), roles
}

// Provider turns an identity provider's tokens into users.
type Provider struct {
	cfg    OIDC
	store  *store.Store
	client *http.Client

	discovered  atomic.Pointer[oidc.Provider]
	discovering singleflight.Group
	// recorded has what was last stored of each user.
	recorded *cache[record]
}

// record is what a user's token said, and what the user list makes of them.
type record struct {
	state string
	user  store.User
}

func newProvider(cfg OIDC, db *store.Store) (*Provider, error) {
	if cfg.Issuer == "" && cfg.Audience == "" {
		return nil, nil
	}
	if issuer, err := url.Parse(cfg.Issuer); err != nil || issuer.Host == "" || (issuer.Scheme != "https" && issuer.Scheme != "http") {
		return nil, errors.New("the OIDC issuer must look like https://login.example.org/realms/main")
	}
	if cfg.Audience == "" {
		return nil, errors.New("the OIDC issuer needs an audience, or tokens for any other application would be taken too")
	}
	cfg.UsernameField, cfg.RolesFields = cfg.Fields()
	return &Provider{cfg: cfg, store: db, client: trust.Client(cfg.RootCAs, 10*time.Second), recorded: newCache[record](5 * time.Minute)}, nil
}

// Context is for calls to the provider.
func (p *Provider) Context(ctx context.Context) context.Context {
	return oidc.ClientContext(ctx, p.client)
}

// Discover returns the provider's endpoints and keys. It fetches them on first
// use, so a provider that is down does not keep the service from starting.
func (p *Provider) Discover(ctx context.Context) (*oidc.Provider, error) {
	if discovered := p.discovered.Load(); discovered != nil {
		return discovered, nil
	}
	_, err, _ := p.discovering.Do("", func() (any, error) {
		discovered, err := oidc.NewProvider(p.Context(context.WithoutCancel(ctx)), p.cfg.Issuer)
		if err == nil {
			p.discovered.Store(discovered)
		}
		return nil, err
	})
	if err != nil {
		return nil, providerProblem(err)
	}
	return p.discovered.Load(), nil
}

func providerProblem(cause error) error {
	return fmt.Errorf("%w: %w", problem.Of(http.StatusServiceUnavailable, phrase.ProviderDown.Say()).Retry(5), cause)
}

// User checks an access token's signature, issuer, audience and expiry, and
// returns its user.
func (p *Provider) User(ctx context.Context, accessToken string) (store.User, error) {
	discovered, err := p.Discover(ctx)
	if err != nil {
		return store.User{}, err
	}
	token, err := discovered.Verifier(&oidc.Config{ClientID: p.cfg.Audience}).Verify(ctx, accessToken)
	switch {
	case err == nil && p.isIDToken(token):
		return store.User{}, refusal("the token is an ID token, or has neither a scope nor a role: send an access token")
	case err == nil:
		return p.UserOf(ctx, token)
	case strings.Contains(err.Error(), "fetching keys"): // the library has no type for this
		return store.User{}, providerProblem(err)
	}
	return store.User{}, refusal("the token is not valid: " + strings.TrimPrefix(err.Error(), "oidc: "))
}

// isIDToken tells the two kinds apart by their fields, since they can share issuer,
// audience and key. An ID token is not meant as a credential, and often lacks the roles.
func (p *Provider) isIDToken(token *oidc.IDToken) bool {
	var c payload
	_ = token.Claims(&c)                               // UserOf refuses what cannot be read
	kind := cmp.Or(c.text("typ"), c.text("token_use")) // Keycloak and Cognito say it outright
	switch {
	case strings.EqualFold(kind, "Bearer"):
		return false
	case strings.EqualFold(kind, "ID"), c.hasAny("at_hash", "c_hash"):
		return true
	case c.hasAny("scope", "scp", "client_id", "appid", "azpacr"):
		return false
	}
	// Entra ID names the client in every access token. A token that could be either
	// kind is worth taking only for its roles.
	return c.hasAny("nonce", "auth_time") || c.hasAny("tid") && !c.hasAny("azp") || !c.hasAny(p.cfg.RolesFields...)
}

// UserOf maps the fields of a verified token, and puts its user on the user list.
func (p *Provider) UserOf(ctx context.Context, token *oidc.IDToken) (store.User, error) {
	var c payload
	if err := token.Claims(&c); err != nil {
		return store.User{}, refusal("the token's claims cannot be read")
	}
	user := store.User{Username: c.text(p.cfg.UsernameField), ID: token.Subject, FullName: c.text("name"), Email: c.text("email")}
	if err := assignment.ValidateName(p.cfg.UsernameField, user.Username); err != nil {
		return store.User{}, refusal("the token's claim " + err.Error())
	}
	user.Roles = lists.SortedSet(slices.Concat(user.Roles, lists.Flat(p.cfg.RolesFields, c.texts)))
	if p.cfg.TenantsField != "" {
		user.Tenants = lists.SortedSet(c.texts(p.cfg.TenantsField))
	}

	state := fmt.Sprintf("%#v", user)
	if was, ok := p.recorded.get(user.Username); ok && was.state == state {
		return was.user, nil
	}
	given := user.Username
	var err error
	user.Username, err = spelling.Known(ctx, p.store, given)
	if err == nil {
		err = p.store.RecordSignIn(ctx, user, true)
	}
	var listed map[string]store.User
	if err == nil {
		listed, err = p.store.Users(ctx, []string{user.Username})
	}
	if err != nil {
		return store.User{}, err
	}
	user.FullName, user.Email = listed[user.Username].FullName, listed[user.Username].Email // the token may lack them
	p.recorded.put(given, record{state, user})
	return user, nil
}
