package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"teamsync/internal/base/lists"
	"teamsync/internal/web/signin"
	"teamsync/internal/work/access"
	"teamsync/store"
)

type accessCmd struct {
	Explain accessExplainCmd `cmd:"" help:"Tell whether a user may do something, and which rule decided."`
	BuiltIn accessBuiltInCmd `cmd:"" help:"Print the built-in rules as a permission file."`
}

type accessBuiltInCmd struct{}

func (accessBuiltInCmd) Help() string {
	return `Any permission file replaces the built-in rules. A copy of them keeps them in force.

Example:

	teamsync access built-in > config/built-in.permission.json`
}

func (accessBuiltInCmd) Run(context.Context) error {
	_, err := fmt.Print(access.BuiltInFile)
	return err
}

type accessExplainCmd struct {
	User     string         `arg:"" help:"A username."`
	Action   access.Action  `arg:"" help:"Such as view, view_list, assign, claim or assignable."`
	Resource store.Resource `arg:"" enum:"team,user,task,case" help:"team, user, task or case."`
	ID       string         `arg:"" help:"Its key or id."`

	Tenant      string   `placeholder:"ID"   help:"The case's tenant, if it has one."`
	Role        []string `placeholder:"ROLE" help:"Take these roles instead of those in the user list, as for a token."`
	TokenTenant []string `placeholder:"ID"   help:"With --role, ask for a token that is confined to this tenant."`
	Config      string   `placeholder:"DIR"  help:"The service's configuration folder. Without it, the built-in rules are asked."`
	OIDCIssuer  string   `placeholder:"URL"  name:"oidc-issuer" help:"The service's identity provider, if any. With one, an unknown user has no roles."`

	databaseFlags
}

func (accessExplainCmd) Help() string {
	return `Example:

	teamsync access explain ana assign case P-1042 --config examples/permit/config`
}

func (c accessExplainCmd) Run(ctx context.Context) error {
	if len(c.TokenTenant) > 0 && len(c.Role) == 0 {
		return errors.New("--token-tenant needs the token's --role")
	}
	rules, err := access.Read(c.Config)
	if err != nil {
		return err
	}
	for _, warning := range rules.Warnings {
		fmt.Fprintln(os.Stderr, "warning:", warning)
	}
	return c.withExistingStore(ctx, func(db *store.Store) error {
		user, err := c.user(ctx, db)
		if err != nil {
			return err
		}
		teams, err := db.TeamsOf(ctx, c.User)
		if err != nil {
			return err
		}
		answer, err := rules.Explain(ctx, db, access.Question{
			User: user, Action: c.Action, Resource: c.Resource, Ref: store.Ref{ID: c.ID, TenantID: c.Tenant},
		})
		if err == nil {
			c.print(user, teams, answer)
		}
		return err
	})
}

func (c accessExplainCmd) user(ctx context.Context, db *store.Store) (store.User, error) {
	listed, err := db.Users(ctx, []string{c.User})
	user, known := listed[c.User]
	if !known {
		user = store.User{Username: c.User, ID: c.User, Roles: signin.OIDC{Issuer: c.OIDCIssuer}.BaseRoles()}
	}
	if len(c.Role) > 0 {
		user.Roles, user.Tenants, user.Machine = c.Role, c.TokenTenant, true
	}
	return user, err
}

func (c accessExplainCmd) print(user store.User, teams []store.TeamSummary, answer access.Answer) {
	verdict := "Denied: %s lacks %q on %s %s.\n\n"
	if answer.Allowed {
		verdict = "Allowed: %s has %q on %s %s.\n\n"
	}
	keys := lists.Map(teams, func(team store.TeamSummary) string { return team.Key })
	fmt.Printf(verdict, c.User, c.Action, c.Resource, c.ID)
	fmt.Printf("Roles: %s\nTeams: %s\n\n", cmp.Or(strings.Join(user.Roles, ", "), "none"), cmp.Or(strings.Join(keys, ", "), "none"))
	fmt.Println(strings.Join(answer.Reasons, "\n"))
}
