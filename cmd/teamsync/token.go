package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"text/tabwriter"
	"time"

	"teamsync/internal/base/audit"
	"teamsync/internal/web/signin"
	"teamsync/store"
)

type tokenCmd struct {
	Create tokenCreateCmd `cmd:"" help:"Make a token and print it."`
	List   tokenListCmd   `cmd:"" help:"List the tokens."`
	Revoke tokenRevokeCmd `cmd:"" help:"End a token at once."`
}

type tokenCreateCmd struct {
	User      string        `required:"" placeholder:"NAME"     help:"The username that the token acts under."`
	Role      []string      `required:"" placeholder:"ROLE"     help:"A role. The token has these and no others."`
	Tenant    []string      `sep:"none"  placeholder:"ID"       help:"Confine the token to this tenant's work, and work without a tenant. Repeat it for more."`
	ExpiresIn time.Duration `            placeholder:"DURATION" help:"How long the token lasts, such as 720h. By default, until it is revoked."`

	databaseFlags
}

func (tokenCreateCmd) Help() string {
	return `Only a hash is stored, so the token cannot be shown again.

Example:

	teamsync token create --user case-system --role ROLE_ADMIN`
}

func (c tokenCreateCmd) Run(ctx context.Context) error {
	token := store.Token{Username: c.User, Roles: c.Role, Tenants: c.Tenant}
	if c.ExpiresIn < 0 {
		return errors.New("--expires-in cannot be negative")
	}
	if c.ExpiresIn > 0 {
		token.ExpiresAt = new(time.Now().Add(c.ExpiresIn))
	}
	return c.withStore(ctx, func(db *store.Store) error {
		text, err := signin.CreateToken(audit.WithActor(ctx, byOperator("command")), db, token)
		if err == nil {
			fmt.Println(text)
		}
		return err
	})
}

type tokenListCmd struct {
	databaseFlags
}

func (tokenListCmd) Help() string {
	return `Example:

	teamsync token list --data-dir /var/lib/teamsync`
}

func (c tokenListCmd) Run(ctx context.Context) error {
	return c.withExistingStore(ctx, func(db *store.Store) error {
		tokens, err := db.Tokens(ctx)
		if err != nil {
			return err
		}
		table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "ID\tUSER\tROLES\tCREATED\tEXPIRES\tTENANTS")
		for _, t := range tokens {
			expires := "never"
			if t.ExpiresAt != nil {
				expires = t.ExpiresAt.Local().Format(time.DateTime)
			}
			fmt.Fprintf(table, "%d\t%s\t%s\t%s\t%s\t%s\n", t.ID, t.Username, strings.Join(t.Roles, ","),
				t.CreatedAt.Local().Format(time.DateTime), expires, cmp.Or(strings.Join(t.Tenants, ","), "*"))
		}
		return table.Flush()
	})
}

type tokenRevokeCmd struct {
	ID int64 `arg:"" help:"The token's id, as 'teamsync token list' shows it."`

	databaseFlags
}

func (tokenRevokeCmd) Help() string {
	return `Example:

	teamsync token revoke 3`
}

func (c tokenRevokeCmd) Run(ctx context.Context) error {
	err := c.withExistingStore(ctx, func(db *store.Store) error { return db.RevokeToken(audit.WithActor(ctx, byOperator("command")), c.ID) })
	if errors.Is(err, store.ErrNotFound) {
		return fmt.Errorf("there is no token %d: 'teamsync token list' shows the ids", c.ID)
	}
	return err
}
