package main

import (
	"cmp"
	"context"

	"teamsync/internal/base/database"
	"teamsync/internal/web/api"
	"teamsync/internal/web/operations"
	"teamsync/internal/web/server"
	"teamsync/internal/web/signin"
	"teamsync/internal/work/access"
	"teamsync/internal/work/directory"
	"teamsync/internal/work/spelling"
)

type adminFlags struct {
	AdminGroup []string `group:"Sign-in" placeholder:"ID" help:"Further groups of the engine whose members have ROLE_ADMIN. They are never mirrored."`
}

type apiFlags struct {
	adminFlags
	IgnoreUsernameCase bool `group:"Sign-in" help:"Usernames that differ in letter case are one person."`

	OIDCIssuer        string   `group:"Sign-in" name:"oidc-issuer"         placeholder:"URL"   help:"An OpenID Connect provider. Without one, people sign in as engine users."`
	OIDCCA            string   `group:"Sign-in" name:"oidc-ca"             placeholder:"FILE"  help:"PEM certificates of a private CA, trusted besides the system's."`
	OIDCAudience      string   `group:"Sign-in" name:"oidc-audience"       placeholder:"NAME"  help:"The audience that tokens must name. Needed with --oidc-issuer."`
	OIDCUsernameField string   `group:"Sign-in" name:"oidc-username-claim" placeholder:"CLAIM" help:"The claim with the username (default: preferred_username)."`
	OIDCRolesField    []string `group:"Sign-in" name:"oidc-roles-claim"    placeholder:"CLAIM" help:"The claims with roles (default: Keycloak's realm roles, and the audience's client roles)."`
	OIDCTenantsField  string   `group:"Sign-in" name:"oidc-tenants-claim"  placeholder:"CLAIM" help:"The claim with the tenants that a person is a member of, beside those that the engine names."`
}

func (f apiFlags) oidc() signin.OIDC {
	return signin.OIDC{
		Issuer: f.OIDCIssuer, Audience: f.OIDCAudience, UsernameField: f.OIDCUsernameField, RolesFields: f.OIDCRolesField, TenantsField: f.OIDCTenantsField,
	}
}

// wireAccess settles who may come in, and what they may do.
func (s *service) wireAccess(ctx context.Context) error {
	c := s.cmd
	err := cmp.Or(spelling.IgnoreCase(ctx, s.store, c.IgnoreUsernameCase), access.TakeTenantsFromTokens(ctx, s.store, c.OIDCTenantsField != ""))
	if err != nil {
		return err
	}
	s.rules, err = c.readRules()
	if err != nil {
		return err
	}
	s.rules.Log(s.log)
	if err := s.rules.Record(ctx, s.store); err != nil {
		return err
	}
	oidc := c.oidc()
	oidc.RootCAs, err = trusted("oidc-ca", c.OIDCCA)
	if err != nil {
		return err
	}
	s.signIn, err = signin.New(signin.Config{
		Store: s.store, Engine: s.engine, EngineUser: c.EngineUser, AdminGroups: c.AdminGroup, OIDC: oidc, ListFromKeycloak: s.keycloak.FeedsUserList(),
	})
	if err != nil {
		return err
	}
	s.loops = append(s.loops, access.Tenants{Store: s.store, Engine: s.engine}.Loop())
	s.loops = append(s.loops, s.signIn.Directory.Loops()...)
	return nil
}

// wireOperations adds all that acts for people: the API, the console, mail and absences.
func (s *service) wireOperations(ctx context.Context) error {
	ops := operations.New(operations.Config{
		Store: s.store, Engine: s.engine, Worker: s.worker, Rules: s.rules, Directory: s.signIn.Directory, Mirror: s.mirror,
		Groups: directory.NewGroups(s.engine, s.keycloak), Retention: s.cmd.Retention,
	})
	if err := s.wireMail(ctx, ops); err != nil {
		return err
	}
	if !s.cmd.DryRun {
		s.loops = append(s.loops, ops.HandOverLoop(s.log), s.mirror.Loop())
	}
	// Only the routes that are mounted from here on keep within these.
	s.router.Use(server.Within(database.PeoplesShare(s.cmd.DatabaseConnections)), server.LimitURL)
	api.Mount(s.router, ops, s.signIn)
	return s.mountConsole(ops)
}
