package roster

import (
	"context"
	"time"

	"github.com/jmoiron/sqlx"

	"teamsync/internal/base/database"
)

// Query is SQL for a Roster as JSON. people is a query for the usernames that it must
// answer for, and at is an expression for the moment.
func Query(people, at string) string {
	// An end is spelled out, since Postgres's JSON can hold years that Go's refuses.
	return `(
		WITH RECURSIVE holding AS NOT MATERIALIZED (SELECT * FROM absences WHERE starts_at <= ` + at + ` AND ` + at + ` < ends_at),
		people(name) AS (
			SELECT folded(name) FROM (` + people + `) asked(name)
			UNION SELECT folded(substitute) FROM people JOIN holding ON folded(username) = name
		), away AS (SELECT * FROM holding WHERE folded(username) IN (TABLE people))
		SELECT jsonb_build_object(
			'ignoreCase', ignoring_case(),
			'gone', ARRAY(SELECT username FROM accounts WHERE gone AND folded(username) IN (TABLE people)),
			'absences', (
				SELECT jsonb_agg(jsonb_build_object(
					'id', id, 'username', username, 'substitute', spelled(substitute), 'team', team_key, 'except', except_teams,
					'since', greatest(starts_at, entered_at, '2000-01-01'), 'cover', hand_over = 'cover', 'limited', entered_by IS NOT NULL,
					'until', to_char(least(ends_at AT TIME ZONE 'UTC', '9999-12-31 23:59:59'), 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')) ORDER BY id)
				FROM away),
			'teams', (
				SELECT jsonb_object_agg(name, ARRAY(SELECT team_key FROM members WHERE folded(username) = name))
				FROM (SELECT folded(username) FROM away UNION SELECT folded(substitute) FROM away) named(name))))`
}

// Read returns the roster of this moment for some people.
func Read(ctx context.Context, db sqlx.QueryerContext, usernames ...string) (Roster, error) {
	return read(ctx, db, `SELECT unnest($2::text[])`, database.Strings(usernames))
}

// ReadAll is Read for everybody.
func ReadAll(ctx context.Context, db sqlx.QueryerContext) (Roster, error) {
	return read(ctx, db, `SELECT username FROM absences UNION ALL SELECT username FROM accounts WHERE gone`)
}

func read(ctx context.Context, db sqlx.QueryerContext, people string, args ...any) (r Roster, err error) {
	err = sqlx.GetContext(ctx, db, database.AsJSON(&r), `SELECT `+Query(people, `$1`), append([]any{time.Now()}, args...)...)
	return r, database.Wrap("read who is away", err)
}
