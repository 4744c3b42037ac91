package store

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/jmoiron/sqlx"

	"teamsync/internal/base/audit"
	"teamsync/internal/base/clause"
	"teamsync/internal/base/database"
	"teamsync/internal/base/english"
)

// Token lets a machine act under a username. Only its hash is stored.
type Token struct {
	// ID and CreatedAt are set by the store.
	ID        int64      `json:"id"`
	Username  string     `json:"username"`
	Roles     Strings    `json:"roles"`
	CreatedAt time.Time  `json:"created_at"`
	ExpiresAt *time.Time `json:"expires_at"`
	// Tenants, if there are any, confine the token.
	Tenants Strings `json:"tenants"`
}

// CreateToken stores a token under its hash.
func (s *Store) CreateToken(ctx context.Context, hash []byte, token Token) error {
	return s.editToken(ctx, "create token", EditCreated, `
		INSERT INTO tokens (hash, username, roles, expires_at, tenants) VALUES ($1, $2, $3, $4, nullif($5::text[], '{}'))`,
		hash, token.Username, token.Roles, token.ExpiresAt, token.Tenants)
}

// editToken runs a statement on one token, and records that.
func (s *Store) editToken(ctx context.Context, what string, action EditAction, statement string, args ...any) error {
	return wrap(what, database.InTx(ctx, s.db, func(tx *sqlx.Tx) error {
		var token Token
		if err := tx.GetContext(ctx, database.AsJSON(&token), statement+` RETURNING to_jsonb(tokens) - 'hash'`, args...); err != nil {
			return err
		}
		return editor{tx, Resource(audit.Token), strconv.FormatInt(token.ID, 10), audit.Actor(ctx)}.record(ctx, action, token.describe())
	}))
}

func (t Token) describe() string {
	text := fmt.Sprintf("for %s, with the roles %s", t.Username, english.Quoted(t.Roles))
	if len(t.Tenants) > 0 {
		text += ", confined to " + english.Quoted(t.Tenants)
	}
	if t.ExpiresAt != nil {
		text += ", until " + t.ExpiresAt.UTC().Format(time.RFC3339)
	}
	return text
}

// Tokens returns every token, oldest first.
func (s *Store) Tokens(ctx context.Context) ([]Token, error) {
	return rowsOf[Token](ctx, s, "list tokens", clause.Of(`SELECT id, username, roles, created_at, expires_at, tenants FROM tokens ORDER BY id`))
}

// RevokeToken deletes a token, or returns ErrNotFound.
func (s *Store) RevokeToken(ctx context.Context, id int64) error {
	return s.editToken(ctx, "revoke token", EditDeleted, `DELETE FROM tokens WHERE id = $1`, id)
}

// TokenUser returns whom a token stands for, with the token's roles and tenants
// and no others. An expired token is ErrNotFound too.
func (s *Store) TokenUser(ctx context.Context, hash []byte) (User, error) {
	return rowOf[User](ctx, s, "read token", clause.Of(`
		SELECT username, coalesce(u.id, username) AS id, u.full_name, u.email, k.roles, k.tenants, true AS machine
		FROM tokens k LEFT JOIN users u USING (username)
		WHERE hash = ? AND (expires_at IS NULL OR expires_at > now())`, hash))
}
