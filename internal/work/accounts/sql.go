package accounts

import (
	"context"

	"github.com/jmoiron/sqlx"

	"teamsync/internal/base/database"
	"teamsync/internal/base/taskindex"
	"teamsync/store"
)

// noteListed stores a reading, and returns the accounts that it lacks and that are not gone yet.
//
// Whoever has signed in with a password has had an account in the engine, listed or not.
// Whoever does so with a token has one elsewhere, and is not gone for lack of one in the engine.
func noteListed(ctx context.Context, db *store.Store, directory string, users []store.User) ([]Account, error) {
	return database.Rows[Account](ctx, db.DB(), "compare accounts", `
		WITH listed AS (
			SELECT DISTINCT ON (username) username, id FROM jsonb_populate_recordset(NULL::users, $2)
		), forgotten AS (
			DELETE FROM accounts WHERE username NOT IN (SELECT username FROM listed) AND directory <> '`+Erased+`'
			   AND (directory <> $1 OR gone AND username IN (SELECT username FROM users WHERE from_provider AND $1 = 'engine'))
		), present AS (
			INSERT INTO accounts (username, directory, id)
			SELECT username, $1, id FROM listed EXCEPT SELECT username, directory, id FROM accounts WHERE missing_since IS NULL ORDER BY 1
			ON CONFLICT (username) DO UPDATE SET directory = $1, id = excluded.id, missing_since = NULL, gone = false
		), known AS (
			SELECT username, id FROM accounts WHERE directory = $1 AND NOT gone
			UNION SELECT username, id FROM users u
			WHERE signed_in AND NOT from_provider AND $1 = 'engine' AND NOT EXISTS (SELECT FROM accounts WHERE username = u.username)
		)
		INSERT INTO accounts AS a (username, directory, id, missing_since)
		SELECT username, $1, id, now() FROM known WHERE username NOT IN (SELECT username FROM listed) ORDER BY 1
		ON CONFLICT (username) DO UPDATE SET missing_since = coalesce(a.missing_since, now())
		RETURNING username, id, (1e9 * extract(epoch FROM now() - missing_since))::bigint AS missing`, directory, database.AsJSON(users))
}

// noteGone also takes all who are gone off the user list, where signing in has kept them, or a
// token that is still good has put them back. Without their entry they have no roles and no address.
func noteGone(ctx context.Context, db *store.Store, usernames []string) error {
	return database.Exec(ctx, db.DB(), "store whose account is gone", `
		WITH missing AS (SELECT * FROM accounts WHERE gone OR username = ANY($1) AND missing_since IS NOT NULL),
		unlisted AS (
			DELETE FROM users u WHERE folded(username) IN (SELECT folded(username) FROM missing)
			   AND NOT EXISTS (SELECT FROM accounts WHERE username = u.username AND missing_since IS NULL)
			RETURNING username, from_provider),
		elsewhere AS (
			DELETE FROM accounts WHERE directory = 'engine' AND username IN (SELECT username FROM unlisted WHERE from_provider) RETURNING username)
		UPDATE accounts SET gone = true WHERE username IN (SELECT username FROM missing WHERE NOT gone EXCEPT TABLE elsewhere)`, store.Strings(usernames))
}

// Remnant is somebody whose account is gone, and who is still named.
type Remnant struct {
	Username string `db:"username"`
	// Teams have them as a member or a lead, and Tasks counts those that they hold.
	Teams store.Strings `db:"teams"`
	Tasks int           `db:"tasks"`
}

// Remnants are by username.
func Remnants(ctx context.Context, db sqlx.QueryerContext) ([]Remnant, error) {
	return database.Rows[Remnant](ctx, db, "look for people whose account is gone", `
		SELECT * FROM (
			SELECT username, (SELECT count(*) FROM `+taskindex.Open+` t WHERE folded(assignee) = folded(a.username) AND assignee <> '') AS tasks,
			       ARRAY(SELECT team_key FROM members WHERE folded(username) = folded(a.username)
			             UNION SELECT key FROM teams WHERE folded(a.username) = ANY(folded(leads)) ORDER BY 1) AS teams
			FROM accounts a WHERE gone) named
		WHERE tasks > 0 OR teams <> '{}' ORDER BY username`)
}
