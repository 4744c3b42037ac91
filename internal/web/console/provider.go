package console

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"teamsync/internal/problem"
)

const (
	callbackPath = "/sign-in/callback"
	// flowCookie ties the provider's answer to the browser that asked for it.
	flowCookie = "flow"
)

func (c *console) oauth(r *request) (*oidc.Provider, *oauth2.Config, error) {
	if c.SignIn.Provider == nil {
		return nil, nil, refuse(http.StatusNotFound, "error.noProvider")
	}
	provider, err := c.SignIn.Provider.Discover(r.ctx)
	if err != nil {
		return nil, nil, err
	}
	scheme := "http://"
	if c.TLS {
		scheme = "https://"
	}
	return provider, &oauth2.Config{
		ClientID: c.ClientID, ClientSecret: c.ClientSecret, Endpoint: provider.Endpoint(),
		// The provider checks this against its list, so a forged host gets nowhere.
		RedirectURL: cmp.Or(c.PublicURL, scheme+r.gin.Request.Host) + callbackPath,
		Scopes:      []string{oidc.ScopeOpenID, "profile", "email"},
	}, nil
}

// leaveForProvider starts the authorization-code flow, with PKCE.
func (c *console) leaveForProvider(r *request) error {
	_, client, err := c.oauth(r)
	if err != nil {
		return err
	}
	state, nonce, verifier := rand.Text(), rand.Text(), oauth2.GenerateVerifier()
	flow := url.Values{"state": {state}, "nonce": {nonce}, "verifier": {verifier}, "next": {r.value("next")}}
	r.setCookie(flowCookie, flow.Encode(), 10*time.Minute)
	return r.redirect(client.AuthCodeURL(state, oidc.Nonce(nonce), oauth2.S256ChallengeOption(verifier)))
}

func (c *console) returnFromProvider(r *request) error {
	provider, client, err := c.oauth(r)
	if err != nil {
		return err
	}
	flow, _ := url.ParseQuery(r.cookie(flowCookie))
	r.clearCookie(flowCookie)
	if state := flow.Get("state"); state == "" || state != r.value("state") {
		return refuse(http.StatusBadRequest, "error.strangeSignIn")
	}
	refused := refuse(http.StatusUnauthorized, "error.providerRefused")
	if reason := r.value("error"); reason != "" {
		return fmt.Errorf("%w: %.100q", refused, reason)
	}

	ctx, cancel := context.WithTimeout(c.SignIn.Provider.Context(r.ctx), 15*time.Second)
	defer cancel()
	tokens, err := client.Exchange(ctx, r.value("code"), oauth2.VerifierOption(flow.Get("verifier")))
	if err != nil {
		return fmt.Errorf("%w: %w", refused, err)
	}
	raw, _ := tokens.Extra("id_token").(string)
	identity, err := provider.Verifier(&oidc.Config{ClientID: c.ClientID}).Verify(ctx, raw)
	if err != nil {
		return fmt.Errorf("%w: %w", refused, err)
	}
	if identity.Nonce != flow.Get("nonce") {
		return fmt.Errorf("%w: the nonce differs", refused)
	}

	// Keycloak puts roles in the access token only. Some providers make that opaque.
	user, err := c.SignIn.Provider.User(ctx, tokens.AccessToken)
	if err != nil && problem.From(err).Status == http.StatusUnauthorized {
		user, err = c.SignIn.Provider.UserOf(ctx, identity)
	}
	if err != nil {
		return err
	}
	session, err := c.SignIn.ProviderSession(r.ctx, user)
	if err != nil {
		return err
	}
	return r.enter(session, flow.Get("next"))
}
