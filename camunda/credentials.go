package camunda

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"
)

// Credentials sign in to the engine in one of three ways, or not at all.
type Credentials struct {
	// Username is who the engine takes us for. With a Password it is sent as
	// Basic authentication.
	Username string
	Password string
	// Token is a fixed bearer token.
	Token string
	// OAuth2 fetches bearer tokens with the client-credentials grant.
	OAuth2 OAuth2
}

// OAuth2 is a client of an authorization server. It is unused without a TokenURL.
type OAuth2 struct {
	TokenURL     string
	ClientID     string
	ClientSecret string
	Scopes       []string
}

func (c Credentials) signer(client *http.Client) (func(*http.Request) error, error) {
	basic, bearer, oauth := c.Password != "", c.Token != "", c.OAuth2.TokenURL != ""
	switch {
	case basic && (bearer || oauth), bearer && oauth:
		return nil, errors.New("choose one way to sign in to the engine: a password, a token or OAuth2")
	case basic && c.Username == "":
		return nil, errors.New("the engine password needs an engine user")
	case oauth != (c.OAuth2.ClientID != ""):
		return nil, errors.New("OAuth2 for the engine needs both a token URL and a client id")
	case oauth:
		return c.OAuth2.signer(client), nil
	}
	return func(req *http.Request) error {
		if basic {
			req.SetBasicAuth(c.Username, c.Password)
		} else if bearer {
			req.Header.Set("Authorization", "Bearer "+c.Token)
		}
		return nil
	}, nil
}

func (o OAuth2) signer(client *http.Client) func(*http.Request) error {
	grant := clientcredentials.Config{TokenURL: o.TokenURL, ClientID: o.ClientID, ClientSecret: o.ClientSecret, Scopes: o.Scopes}
	// Tokens are shared between calls, so no one call's context may bound them.
	tokens := grant.TokenSource(context.WithValue(context.Background(), oauth2.HTTPClient, client))
	return func(req *http.Request) error {
		token, err := tokens.Token()
		if err != nil {
			return fmt.Errorf("get a token for the engine: %w", err)
		}
		token.SetAuthHeader(req)
		return nil
	}
}
