package directory

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"sync/atomic"
	"time"

	"teamsync/internal/base/trust"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"
)

const (
	pageSize    = 100
	callTimeout = 20 * time.Second
)

// These are answers to one question, and say nothing of the next.
var (
	errNotInKeycloak = errors.New("it is not in Keycloak")
	errFailed        = errors.New("an error in Keycloak")
)

// KeycloakConfig is a realm, and a client of it that has a service account.
type KeycloakConfig struct {
	// URL is the realm's, such as https://login.example.org/realms/main.
	URL                    string
	ClientID, ClientSecret string
	// RootCAs is nil for the system's.
	RootCAs *x509.CertPool
	// These are the OIDC claims that people sign in with, if they do.
	UsernameField string
	RolesFields   []string
}

// Keycloak reads a realm through the admin API. Its errors name no address, since
// the console shows them.
type Keycloak struct {
	cfg      KeycloakConfig
	adminURL string
	client   *http.Client
	grant    clientcredentials.Config
	token    atomic.Pointer[oauth2.Token]
}

var realmURL = regexp.MustCompile(`^(https?://[^/?#@\s]+[^?#\s]*?)(?:/admin)?(/realms/[^/?#\s]+)/*$`)

// NewKeycloak checks cfg, and does not call Keycloak.
func NewKeycloak(cfg KeycloakConfig) (*Keycloak, error) {
	parts := realmURL.FindStringSubmatch(cfg.URL)
	if _, err := url.Parse(cfg.URL); err != nil || parts == nil || strings.Contains(parts[1], "@") {
		return nil, errors.New("the Keycloak URL must be a realm's, like https://login.example.org/realms/main")
	}
	if cfg.ClientID == "" || cfg.ClientSecret == "" {
		return nil, errors.New("the Keycloak URL needs a client id and a client secret")
	}
	server, realm := parts[1], parts[2]
	client := trust.Client(cfg.RootCAs, callTimeout)
	client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Keycloak{
		cfg: cfg, adminURL: server + "/admin" + realm + "/",
		client: client,
		grant: clientcredentials.Config{
			TokenURL: server + realm + "/protocol/openid-connect/token", ClientID: cfg.ClientID, ClientSecret: cfg.ClientSecret,
			AuthStyle: oauth2.AuthStyleInHeader,
		},
	}, nil
}

func (k *Keycloak) signIn(ctx context.Context) (*oauth2.Token, error) {
	if token := k.token.Load(); token.Valid() {
		return token, nil
	}
	token, err := k.grant.Token(context.WithValue(ctx, oauth2.HTTPClient, k.client))
	if refused, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		return nil, fmt.Errorf("signing in to Keycloak got %d %.60q: check the realm, the client's id and secret, and that it has a service account",
			refused.Response.StatusCode, refused.ErrorCode)
	} else if err != nil {
		return nil, unanswered(err)
	}
	k.token.Store(token)
	return token, nil
}

func unanswered(err error) error {
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted {
		return errors.New("the certificate of Keycloak is not trusted: give its CA with --keycloak-ca, and use a host name that it holds")
	}
	return errors.New("there is no answer from Keycloak")
}

// get reads a path, with its query, below the realm.
func (k *Keycloak) get(ctx context.Context, path string, out any) error {
	token, err := k.signIn(ctx)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, k.adminURL+path, nil)
	if err != nil {
		return err
	}
	token.SetAuthHeader(request)
	response, err := k.client.Do(request)
	if err != nil {
		return unanswered(err)
	}
	defer response.Body.Close()

	switch response.StatusCode {
	case http.StatusOK:
		if json.NewDecoder(response.Body).Decode(out) != nil {
			return errors.New("an answer from Keycloak broke off, or is not what its admin API gives")
		}
		return nil
	case http.StatusNotFound:
		return errNotInKeycloak
	case http.StatusUnauthorized, http.StatusForbidden:
		k.token.Store(nil) // it may be revoked, or from before a role was granted
		return fmt.Errorf("reading Keycloak got %d: the client's service account needs realm-management's role view-users, "+
			"and for the user list also view-realm and view-clients", response.StatusCode)
	case http.StatusBadRequest, http.StatusInternalServerError:
		return fmt.Errorf("%w: %d %s", errFailed, response.StatusCode, http.StatusText(response.StatusCode))
	}
	return fmt.Errorf("reading Keycloak got %d %s", response.StatusCode, http.StatusText(response.StatusCode))
}

// allOf reads every page of a list.
func allOf[T any](ctx context.Context, k *Keycloak, path string) ([]T, error) {
	var all []T
	for {
		var page []T
		if err := k.get(ctx, fmt.Sprintf("%s?briefRepresentation=true&first=%d&max=%d", path, len(all), pageSize), &page); err != nil {
			return nil, err
		}
		all = append(all, page...)
		if len(page) != pageSize {
			return all, nil
		}
	}
}
