package directory

import (
	"context"
	"database/sql"
	"errors"

	"github.com/jmoiron/sqlx"

	"teamsync/internal/base/audit"
	"teamsync/internal/base/database"
	"teamsync/store"
)

// followingTeams counts a team that was never read as read a day ago.
func followingTeams(ctx context.Context, db *store.Store) ([]team, error) {
	return database.Rows[team](ctx, db.DB(), "list teams", `
		SELECT key, members_from, directory_problem,
		       (1e9 * extract(epoch FROM coalesce(now() - directory_read_at, '1 day')))::bigint AS age
		FROM teams
		WHERE members_from <> '{}' OR directory_read_at IS NOT NULL
		   OR key IN (SELECT team_key FROM members WHERE from_groups <> '{}' OR NOT listed)
		ORDER BY age DESC`)
}

// expectedMembers are those who came from the team's groups, and those who have one as a role
// on the user list. That has them from a question about the person, where the group's list is cut short.
func expectedMembers(ctx context.Context, db *store.Store, t team) ([]member, error) {
	return database.Rows[member](ctx, db.DB(), "list members", `
		SELECT username, array_agg(DISTINCT name) AS from_groups FROM (
			SELECT username, unnest(from_groups) AS name FROM members WHERE team_key = $1
			UNION ALL SELECT username, unnest(roles) FROM users WHERE roles && $2 AND id = username AND NOT from_provider) known
		WHERE name = ANY($2) GROUP BY 1 ORDER BY 1`, t.Key, t.Groups)
}

// apply stores a reading, unless the team has gone or been given other groups since.
func apply(ctx context.Context, db *store.Store, t team, r reading) (c change, err error) {
	err = database.InTx(ctx, db.DB(), func(tx *sqlx.Tx) (err error) {
		c, err = applyIn(ctx, tx, t, r)
		return err
	})
	return c, err
}

func applyIn(ctx context.Context, tx *sqlx.Tx, t team, r reading) (change, error) {
	// An update, so that the locks are taken in the order in which an import takes them.
	var ignoreCase bool
	err := tx.GetContext(ctx, &ignoreCase, `
		UPDATE teams SET directory_read_at = CASE WHEN members_from <> '{}' THEN now() END
		WHERE key = $1 AND members_from = $2 RETURNING ignoring_case()`, t.Key, t.Groups)
	if errors.Is(err, sql.ErrNoRows) {
		return change{problem: t.Problem}, nil
	} else if err != nil {
		return change{}, err
	}
	var have []member
	err = tx.SelectContext(ctx, &have, `SELECT username, listed, from_groups FROM members WHERE team_key = $1 ORDER BY username FOR NO KEY UPDATE`, t.Key)
	if err != nil {
		return change{}, err
	}

	if ignoreCase {
		r.respell(have)
	}
	c := r.plan(t.Groups, have)
	_, err = tx.ExecContext(ctx, `
		WITH put AS (
			INSERT INTO members (team_key, username, listed, from_groups, capacity)
			SELECT $1, username, false, from_groups, (
				SELECT capacity FROM leavers l WHERE team_key = $1 AND username = m.username
				   AND NOT EXISTS (SELECT FROM awaited_capacities WHERE team_key = $1 AND username = l.username)) -- that is newer
			FROM jsonb_populate_recordset(NULL::members, $2) m
			ON CONFLICT (team_key, username) DO UPDATE SET from_groups = excluded.from_groups
		), removed AS (
			DELETE FROM members WHERE team_key = $1 AND username = ANY($4) RETURNING username, capacity
		), leaving AS (
			INSERT INTO leavers (team_key, username, capacity, absences, stood_in)
			SELECT $1, username, capacity, (SELECT jsonb_agg(a) FROM absences a WHERE team_key = $1 AND username = r.username AND ends_at > now()),
			       ARRAY(SELECT id FROM absences WHERE coalesce(team_key, $1) = $1 AND folded(substitute) = folded(r.username))
			FROM removed r
			ON CONFLICT (team_key, username) DO UPDATE SET (left_at, capacity, absences, stood_in) = (now(), excluded.capacity, excluded.absences, excluded.stood_in)
		), returned AS (
			DELETE FROM leavers WHERE team_key = $1 AND username <> ALL($4)
			   AND (username = ANY($3) OR username IN (SELECT username FROM members WHERE team_key = $1))
			RETURNING *
		), absent_again AS (
			INSERT INTO absences OVERRIDING SYSTEM VALUE
			SELECT a.* FROM returned, jsonb_populate_recordset(NULL::absences, absences) a WHERE a.ends_at > now() ON CONFLICT DO NOTHING
		), standing_in_again AS (
			UPDATE absences a SET substitute = r.username FROM returned r WHERE a.id = ANY(r.stood_in) AND a.substitute = ''
		), recorded AS (
			INSERT INTO edits (kind, key, actor, action, detail)
			SELECT $6::text, $1, $7::text, $8::text, unnest($3::text[]) UNION ALL SELECT $6, $1, $7, $9::text, unnest($4::text[])
		)
		UPDATE teams SET directory_problem = $5 WHERE key = $1 AND directory_problem <> $5`,
		t.Key, database.AsJSON(c.put), store.Strings(c.added), store.Strings(c.removed), c.problem,
		audit.Team, audit.Directory, store.EditMemberAdded, store.EditMemberRemoved)
	return c, err
}

// replaceTokenRoles gives those who have signed in the roles that they have by now,
// which is none for somebody who is not among the users.
func replaceTokenRoles(ctx context.Context, db *store.Store, users []store.User) error {
	rolesOf := make(map[string]store.Strings, len(users))
	for _, user := range users {
		rolesOf[user.Username] = user.Roles
	}
	return database.Exec(ctx, db.DB(), "store roles", `
		UPDATE users SET token_roles = coalesce(token_roles, roles), roles = ARRAY(SELECT jsonb_array_elements_text(roles_of->folded(username)))
		FROM (SELECT jsonb_object_agg(folded(key), value) AS roles_of FROM jsonb_each($1)) directory
		WHERE signed_in AND to_jsonb(roles) <> coalesce(roles_of->folded(username), '[]')`, database.AsJSON(rolesOf))
}

// replaceProfiles gives those who have signed in the name and the address that they have by now.
func replaceProfiles(ctx context.Context, db *store.Store, users []store.User) error {
	return database.Exec(ctx, db.DB(), "store names and addresses", `
		UPDATE users u SET full_name = coalesce(nullif(l.full_name, ''), u.full_name), email = coalesce(nullif(l.email, ''), u.email)
		FROM jsonb_populate_recordset(NULL::users, $1) l
		WHERE u.from_provider AND folded(u.username) = folded(l.username) AND (l.full_name NOT IN ('', u.full_name) OR l.email NOT IN ('', u.email))`,
		database.AsJSON(users))
}

// Status is how the last reading of a team's groups went.
type Status struct {
	Team string `db:"key"`
	// Read is false until a service has tried.
	Read    bool   `db:"read"`
	Problem string `db:"directory_problem"`
}

// Statuses has one for each team with a membersFrom, by key.
func Statuses(ctx context.Context, db sqlx.QueryerContext) ([]Status, error) {
	return database.Rows[Status](ctx, db, "list teams", `
		SELECT key, directory_read_at IS NOT NULL AS read, directory_problem FROM teams WHERE members_from <> '{}' ORDER BY key`)
}
