package person

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jmoiron/sqlx"
	"github.com/lib/pq"
	"github.com/lib/pq/pqerror"

	"teamsync/internal/base/audit"
	"teamsync/internal/base/database"
	"teamsync/internal/base/english"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/taskindex"
	"teamsync/internal/base/teampatch"
	"teamsync/internal/work/accounts"
	"teamsync/store"
)

// search looks for one person, in one transaction.
type search struct {
	renamer

	tx     *sqlx.Tx
	listed bool
	// tables are those that exist, and that may name somebody.
	tables []table
}

// look runs fn on one snapshot, in which it can change nothing.
func look(ctx context.Context, db *store.Store, username string, fn func(search) error) error {
	return begin(ctx, db, `SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY`, username, fn)
}

// change runs fn while nobody else changes a team.
func change(ctx context.Context, db *store.Store, username string, fn func(search) error) error {
	err := begin(ctx, db, teampatch.Lock, username, fn)
	if pq.As(err, pqerror.TRDeadlockDetected) != nil {
		return errBusy
	}
	return err
}

func begin(ctx context.Context, db *store.Store, first, username string, fn func(search) error) error {
	return database.InTx(ctx, db.DB(), func(tx *sqlx.Tx) error {
		// It reads whole tables, for a reader who may be slow.
		if _, err := tx.ExecContext(ctx, first+`; SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0`); err != nil {
			return err
		}
		var p profile
		err := tx.GetContext(ctx, database.AsJSON(&p), `
			WITH known AS (SELECT username FROM users UNION SELECT username FROM accounts UNION SELECT username FROM members)
			SELECT json_build_object(
				'ignoreCase', ignoring_case(),
				'aliases', ARRAY(
					SELECT unnest(ARRAY[email, CASE WHEN length(id) >= 8 THEN id END, CASE WHEN full_name LIKE '% %' THEN full_name END])
					FROM users WHERE folded(username) = folded($1::text) EXCEPT SELECT username FROM known),
				'namesakes', ARRAY(SELECT username FROM known WHERE strpos(folded(username), folded($1::text)) > 0 AND folded(username) <> folded($1::text)),
				'listed', EXISTS (SELECT FROM accounts WHERE folded(username) = folded($1::text) AND missing_since IS NULL))`, username)
		if err != nil {
			return database.Wrap("look the person up", err)
		}
		existing, err := database.Rows[string](ctx, tx, "list tables", `SELECT tablename FROM pg_tables WHERE schemaname = current_schema()`)
		if err != nil {
			return err
		}
		s := search{renamer: renamer{identity: identify(username, p), pseudonym: newPseudonym()}, tx: tx, listed: p.Listed}
		for _, t := range tables {
			if slices.Contains(existing, t.name) && (t.owner != "" || t.columns != nil) {
				s.tables = append(s.tables, t)
			}
		}
		return fn(s)
	})
}

// row is one that is the person's, or names them.
type row struct {
	// Place is where this version of the row is stored.
	Place string `db:"place" json:"place"`
	Own   bool   `db:"own" json:"-"`
	// Columns are the table's columns, renamed.
	Columns json.RawMessage `db:"columns" json:"columns"`
	Shown   json.RawMessage `db:"shown" json:"-"`
}

// each gives fn the rows of a table, some at a time. shown is SQL for a row's Shown.
func (s search) each(ctx context.Context, t table, shown string, fn func([]row) error) error {
	own := `(folded(` + cmp.Or(t.owner, `NULL::text`) + `) = folded($1::text)) IS TRUE`
	columns := strings.Join(lists.Map(t.columns, func(column string) string { return `'` + column + `', ` + column }), ", ")
	err := database.Exec(ctx, s.tx, "search "+t.name, `
		DECLARE found NO SCROLL CURSOR FOR
		SELECT ctid AS place, `+own+` AS own, jsonb_build_object(`+columns+`) AS columns, `+shown+` AS shown FROM `+t.name+` t
		WHERE `+cmp.Or(t.ours, `true`)+` AND (`+own+` OR
		      folded(concat_ws(' ', `+cmp.Or(strings.Join(t.columns, ", "), `''`)+`)) ~ folded($2::text))`, s.username, s.pattern())
	for err == nil {
		var rows, named []row
		rows, err = database.Rows[row](ctx, s.tx, "search "+t.name, `FETCH 1000 FROM found`)
		if len(rows) == 0 {
			return cmp.Or(err, database.Exec(ctx, s.tx, "search "+t.name, `CLOSE found`))
		}
		for _, r := range rows {
			renamed, found, err := s.document(r.Columns)
			if err != nil {
				return fmt.Errorf("read a row of %s: %w", t.name, err)
			}
			if found || r.Own {
				r.Columns = renamed
				named = append(named, r)
			}
		}
		err = fn(named)
	}
	return err
}

// What each can show of a row.
const (
	nothing   = `'null'::jsonb`
	caseAlone = `jsonb_build_object('id', id, 'tenant_id', tenant_id)`
)

func (t table) whole() string {
	return `to_jsonb(t) - '{` + strings.Join(t.unshown, ",") + `}'::text[]`
}

// rewrite removes the person's own rows, and stores the others as renamed. It misses those
// that somebody has changed meanwhile.
func (s search) rewrite(ctx context.Context, t table, rows []row, preview bool) (done tally, err error) {
	var own database.Strings
	var others []row
	for _, r := range rows {
		if r.Own {
			own = append(own, r.Place)
		} else {
			others = append(others, r)
		}
	}
	if preview {
		return tally{removed: len(own), renamed: len(others)}, nil
	}
	if len(own) > 0 {
		done.removed, err = database.Row[int](ctx, s.tx, "remove from "+t.name, `
			WITH done AS (DELETE FROM `+t.name+` WHERE ctid = ANY($1::tid[]) RETURNING 1) SELECT count(*) FROM done`, own)
	}
	if columns := strings.Join(t.columns, ", "); err == nil && len(others) > 0 {
		done.renamed, err = database.Row[int](ctx, s.tx, "rename in "+t.name, `
			WITH done AS (
				UPDATE `+t.name+` t SET (`+columns+`) = (SELECT `+columns+` FROM jsonb_populate_record(t, r.columns))
				FROM jsonb_to_recordset($1) AS r(place tid, columns jsonb) WHERE t.ctid = ANY($2::tid[]) AND t.ctid = r.place RETURNING 1)
			SELECT count(*) FROM done`, database.AsJSON(others), database.Strings(lists.Map(others, func(r row) string { return r.Place })))
	}
	return done, err
}

var errBusy = errors.New("the service is at work on tasks that name them")

// holdTasks keeps workers from the tasks that name the person. One that read a task's memory
// before the erasure and its case after it would take the two names for two people.
func (s search) holdTasks(ctx context.Context) error {
	held, err := taskindex.HoldNaming(ctx, s.tx, s.username)
	if err == nil && !held {
		return errBusy
	}
	return err
}

// openWork returns the ids of the open tasks and cases that they hold.
func (s search) openWork(ctx context.Context) (tasks, cases []string, err error) {
	tasks, err = taskindex.HeldBy(ctx, s.tx, s.username)
	if err != nil {
		return nil, nil, err
	}
	cases, err = database.Rows[string](ctx, s.tx, "list open cases", `
		SELECT id FROM cases WHERE lower(assignee) = lower($1) AND assignee <> '' AND folded(assignee) = folded($1::text) AND NOT closed ORDER BY id`, s.username)
	return tasks, cases, err
}

func (s search) teams(ctx context.Context) ([]string, error) {
	return database.Rows[string](ctx, s.tx, "list their teams", `SELECT team_key FROM members WHERE folded(username) = folded($1::text) ORDER BY 1`, s.username)
}

// retire sees that the pseudonym leads no team, stands in for nobody, and is given no task. It records that.
func (s search) retire(ctx context.Context, memberOf []string, erasure audit.Edit) error {
	led, err := database.Rows[struct {
		Key   string
		Leads database.Strings
	}](ctx, s.tx, "retire the pseudonym", `
		WITH account AS (INSERT INTO accounts (username, directory, id, missing_since, gone) VALUES ($1, $2, $1, now(), true)),
		     covers AS (UPDATE absences SET substitute = '' WHERE substitute = $1)
		UPDATE teams SET leads = array_remove(leads, $1) WHERE $1 = ANY(leads) RETURNING key, leads`, s.pseudonym, accounts.Erased)
	if err != nil {
		return err
	}
	var edits []audit.Edit
	note := func(key string, action store.EditAction, detail string) {
		edits = append(edits, audit.Edit{Actor: erasure.Actor, Kind: audit.Team, Subject: key, Action: string(action), Detail: detail})
	}
	for _, key := range memberOf {
		note(key, store.EditMemberRemoved, s.pseudonym)
	}
	for _, team := range led {
		note(team.Key, store.EditLeadsSet, english.Quoted(team.Leads))
	}
	return audit.Record(ctx, s.tx, append(edits, erasure)...)
}
