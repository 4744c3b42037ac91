package main

import (
	"cmp"
	"fmt"
	"strings"

	"teamsync/internal/base/language"
	"teamsync/internal/base/lists"
	"teamsync/internal/web/console"
	"teamsync/internal/web/operations"
)

type consoleFlags struct {
	PublicURL  string       `group:"Console" placeholder:"URL" help:"Where people reach the console, if a proxy is in front. With https, cookies are marked Secure."`
	WebappsURL string       `group:"Console" placeholder:"URL" help:"Where Tasklist and Cockpit are, or none (default: /camunda/app on the engine's host)."`
	Language   languageFlag `group:"Console" default:"en" placeholder:"CODE" help:"The language of the console and mail, for people whose own is not known: en, nl or de."`

	OIDCClientID         string `group:"Console" name:"oidc-client-id"          placeholder:"ID"   help:"The console's client at the identity provider (default: --oidc-audience)."`
	OIDCClientSecret     string `group:"Console" name:"oidc-client-secret"      placeholder:"TEXT" help:"That client's secret, unless it is public."`
	OIDCClientSecretFile string `group:"Console" name:"oidc-client-secret-file" placeholder:"FILE" help:"Read --oidc-client-secret from a file."`
}

// languageFlag takes the code of any language that has a catalogue.
type languageFlag string

func (f languageFlag) Validate() error {
	if f.language() == nil {
		return fmt.Errorf("must be one of %s, not %q", strings.Join(lists.Map(language.All(), (*language.Language).Code), ", "), f)
	}
	return nil
}

func (f languageFlag) language() *language.Language { return language.Find(string(f)) }

func (s *service) mountConsole(ops *operations.Operations) error {
	c := s.cmd
	clientSecret, err := secret("oidc-client-secret", c.OIDCClientSecret, c.OIDCClientSecretFile)
	if err != nil {
		return err
	}
	return console.Mount(s.router, console.Config{
		Operations: ops, SignIn: s.signIn, TLS: c.servesTLS(),
		PublicURL: c.PublicURL, ClientID: cmp.Or(c.OIDCClientID, c.OIDCAudience), ClientSecret: clientSecret,
		Webapps: console.NewWebapps(c.WebappsURL, c.Engine), Language: c.Language.language(),
	})
}
