package language

import (
	"cmp"
	"context"

	"github.com/jmoiron/sqlx"

	"teamsync/internal/base/database"
)

// Preference is what is known of a person's language.
type Preference struct {
	// Code is empty if nothing is.
	Code string `db:"language"`
	// Chosen is false for the language that their browser last asked for.
	Chosen bool `db:"chosen"`
}

func ReadPreference(ctx context.Context, db *sqlx.DB, username string) (Preference, error) {
	return database.Row[Preference](ctx, db, "read a person's language", `
		SELECT coalesce(language, '') AS language, coalesce(chosen, false) AS chosen
		FROM (SELECT) one LEFT JOIN languages ON lower(username) = lower($1) AND folded(username) = folded($1::text)
		ORDER BY chosen DESC LIMIT 1`, username)
}

func Prefer(ctx context.Context, db *sqlx.DB, username string, p Preference) error {
	return database.Exec(ctx, db, "store a person's language", `
		WITH respelled AS (DELETE FROM languages WHERE folded(username) = folded($1::text) AND username <> $1)
		INSERT INTO languages VALUES ($1, $2, $3) ON CONFLICT (username) DO UPDATE SET language = $2, chosen = $3`, username, p.Code, p.Chosen)
}

// StoredNames is for one page or one mail, and looks each name up once. One that is
// not known, or cannot be read, shows as its username or key.
func StoredNames(ctx context.Context, db *sqlx.DB) Names {
	lookUp := func(query string) func(string) string {
		known := map[string]string{"": ""}
		return func(key string) string {
			if _, asked := known[key]; !asked {
				name, _ := database.Row[string](ctx, db, "read a name", query, key)
				known[key] = cmp.Or(name, key)
			}
			return known[key]
		}
	}
	return Names{
		Person: lookUp(`SELECT full_name FROM users WHERE username = spelled($1::text)`),
		Team:   lookUp(`SELECT title FROM teams WHERE key = $1`),
	}
}
