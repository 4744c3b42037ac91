package main

import (
	"cmp"
	"context"

	"teamsync/internal/web/api"
	"teamsync/internal/web/operations"
	"teamsync/internal/web/signin"
	"teamsync/internal/work/access"
	"teamsync/internal/work/spelling"
)

type apiFlags struct {
	IgnoreUsernameCase bool `group:"Sign-in" help:"Usernames that differ in letter case are one person."`

	OIDCIssuer        string   `group:"Sign-in" name:"oidc-issuer"         placeholder:"URL"   help:"An OpenID Connect provider. Without one, people sign in as engine users."`
	OIDCAudience      string   `group:"Sign-in" name:"oidc-audience"       placeholder:"NAME"  help:"The audience that tokens must name. Needed with --oidc-issuer."`
	OIDCUsernameClaim string   `group:"Sign-in" name:"oidc-username-claim" placeholder:"CLAIM" help:"The claim with the username (default: preferred_username)."`
	OIDCRolesClaim    []string `group:"Sign-in" name:"oidc-roles-claim"    placeholder:"CLAIM" help:"The claims with roles (default: Keycloak's realm roles, and the audience's client roles)."`
	OIDCTenantsClaim  string   `group:"Sign-in" name:"oidc-tenants-claim"  placeholder:"CLAIM" help:"The claim with the tenants that a person is a member of, beside those that the engine names."`
}

func (f apiFlags) oidc() signin.OIDC {
	return signin.OIDC{
		Issuer: f.OIDCIssuer, Audience: f.OIDCAudience, UsernameClaim: f.OIDCUsernameClaim, RolesClaims: f.OIDCRolesClaim, TenantsClaim: f.OIDCTenantsClaim,
	}
}

// wireAccess settles who may come in, and what they may do.
func (s *service) wireAccess(ctx context.Context) error {
	c := s.cmd
	err := cmp.Or(spelling.IgnoreCase(ctx, s.store, c.IgnoreUsernameCase), access.TakeTenantsFromClaim(ctx, s.store, c.OIDCTenantsClaim != ""))
	if err != nil {
		return err
	}
	s.rules, err = c.readRules()
	if err != nil {
		return err
	}
	s.rules.Log(s.log)
	s.signIn, err = signin.New(signin.Config{
		Store: s.store, Engine: s.engine, EngineUser: c.EngineUser, OIDC: c.oidc(), ListFromKeycloak: s.keycloak.FeedsUserList(),
	})
	if err != nil {
		return err
	}
	s.addLoop(func(ctx context.Context) { s.signIn.Directory.Run(ctx, s.log) })
	s.addLoop(func(ctx context.Context) { access.Tenants{Store: s.store, Engine: s.engine}.Run(ctx, s.log) })
	return nil
}

// wireOperations adds all that acts for people: the API, the console, mail and absences.
func (s *service) wireOperations(ctx context.Context) error {
	ops := operations.New(operations.Config{
		Store: s.store, Engine: s.engine, Worker: s.worker, Rules: s.rules, Directory: s.signIn.Directory, Mirror: s.mirror,
		Retention: s.cmd.Retention,
	})
	if err := s.wireMail(ctx, ops); err != nil {
		return err
	}
	if !s.cmd.DryRun {
		s.addLoop(func(ctx context.Context) { ops.RunAbsences(ctx, s.log) })
	}
	api.Mount(s.router, ops, s.signIn)
	return s.mountConsole(ops)
}
