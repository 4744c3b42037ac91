package store

import (
	"context"

	"teamsync/internal/base/clause"
	"teamsync/internal/base/database"
)

// User is a person, or a machine with a token. The JSON names are the column names.
type User struct {
	Username string `json:"username"`
	// ID is the identity provider's id for the user, or else the username.
	ID       string  `json:"id"`
	FullName string  `json:"full_name"`
	Email    string  `json:"email"`
	Roles    Strings `json:"roles"`
	// Tenants are those in a person's OIDC claim, who may be a member of more in
	// the engine, or those that a machine's token is confined to.
	Tenants Strings `json:"tenants,omitempty"`
	// Machine is set for the holder of a token.
	Machine bool `json:"machine,omitempty"`
}

// Confined reports whether the user is a machine that may reach only its Tenants.
func (u User) Confined() bool { return u.Machine && len(u.Tenants) > 0 }

const userColumns = `u.username, u.id, u.full_name, u.email, u.roles, u.tenants`

// UserQuery selects from the user list.
type UserQuery struct {
	// Search is part of a username, a name or an email address.
	Search string
	// NotInTeam leaves out the members of that team.
	NotInTeam string
	Paging
}

func userListing(from clause.Clause) listing {
	return listing{
		from: from, alias: "u", columns: userColumns,
		sorts:        map[string]string{"username": "lower(u.username)", "fullName": "lower(u.full_name)", "email": "lower(u.email)"},
		defaultOrder: Order{Property: "username"}, unique: []string{"u.username"},
	}
}

// ListUsers returns a page of the users in scope.
func (s *Store) ListUsers(ctx context.Context, scope Scope, q UserQuery) (Page[User], error) {
	l := userListing(scope.from())
	l.where = []clause.Clause{scope.where()}
	l.search(q.Search, "u.username", "u.full_name", "u.email")
	if q.NotInTeam != "" {
		l.where = append(l.where, clause.Of(`NOT EXISTS (SELECT FROM members WHERE team_key = ? AND folded(username) = folded(u.username))`, q.NotInTeam))
	}
	return pageOf[User](ctx, s, "list users", l, q.Paging)
}

// Users returns those of the usernames that are in the user list. Where letter case is
// ignored, a user may be spelled differently from their key.
func (s *Store) Users(ctx context.Context, usernames []string) (map[string]User, error) {
	type found struct {
		User

		Asked string `json:"asked"`
	}
	rows, err := rowsOf[found](ctx, s, "read users", clause.Of(
		`SELECT asked, `+userColumns+` FROM unnest(?::text[]) asked JOIN users u ON u.username = spelled(asked)`, Strings(usernames)))
	users := make(map[string]User, len(rows))
	for _, row := range rows {
		users[row.Asked] = row.User
	}
	return users, err
}

// RecordSignIn puts a user on the list, or brings their entry up to date. What an identity
// provider says is kept over what the engine says later. A name or an address that it
// leaves out stays as it was.
func (s *Store) RecordSignIn(ctx context.Context, user User, fromProvider bool) error {
	return database.Exec(ctx, s.lazy, "record sign-in", `
		WITH respelled AS (
			DELETE FROM users WHERE from_provider AND folded(username) = folded($3::text) AND username <> $3
		)
		INSERT INTO users (username, id, full_name, email, roles, tenants, from_provider, signed_in, token_has_name, token_has_email)
		SELECT `+userColumns+`, $2, true, full_name <> '', email <> '' FROM jsonb_populate_record(NULL::users, $1) u
		ON CONFLICT (username) DO UPDATE SET (id, roles, tenants, from_provider, signed_in, token_roles, token_has_name, token_has_email) =
			(excluded.id, excluded.roles, excluded.tenants, excluded.from_provider, true, NULL, excluded.token_has_name, excluded.token_has_email),
			full_name = CASE WHEN $2 AND excluded.full_name = '' THEN users.full_name ELSE excluded.full_name END,
			email = CASE WHEN $2 AND excluded.email = '' THEN users.email ELSE excluded.email END`,
		database.AsJSON(user), fromProvider, user.Username)
}

// ReplaceEngineUsers makes the list hold these users and those who have signed in. To those
// who did so with a token, it gives the name and the address that the token lacked.
func (s *Store) ReplaceEngineUsers(ctx context.Context, users []User) error {
	// Mostly nothing has changed, and then no row is written or locked.
	return database.Exec(ctx, s.lazy, "store the engine's users", `
		WITH listed AS (
			SELECT DISTINCT ON (username) `+userColumns+` FROM jsonb_populate_recordset(NULL::users, $1) u
		), gone AS (
			DELETE FROM users WHERE NOT signed_in AND username IN (SELECT username FROM users EXCEPT SELECT username FROM listed)
		), completed AS (
			UPDATE users u SET full_name = CASE WHEN token_has_name THEN u.full_name ELSE l.full_name END,
			                   email = CASE WHEN token_has_email THEN u.email ELSE l.email END
			FROM listed l WHERE from_provider AND u.username = l.username
			 AND (NOT token_has_name AND u.full_name <> l.full_name OR NOT token_has_email AND u.email <> l.email)
		)
		INSERT INTO users (username, id, full_name, email, roles, tenants)
		SELECT * FROM listed WHERE username NOT IN (SELECT username FROM users WHERE from_provider)
		EXCEPT SELECT `+userColumns+` FROM users u ORDER BY 1
		ON CONFLICT (username) DO UPDATE SET (id, full_name, email, roles) = (excluded.id, excluded.full_name, excluded.email, excluded.roles)
		WHERE NOT users.from_provider`, database.AsJSON(users))
}
