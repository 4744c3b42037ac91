package audit

import (
	"context"
	"iter"
	"time"

	"github.com/jmoiron/sqlx"

	"teamsync/internal/base/clause"
	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"
)

// Indexes serve a Query. The primary key serves one with a kind and a subject.
var Indexes = []database.Index{
	{Name: "edits_by_time", Table: "edits", Definition: `(at, id)`},
	{Name: "edits_by_actor", Table: "edits", Definition: `(lower(actor), at, id) WHERE actor <> ''`},
}

// Record adds edits, if tx commits. It gives them their ids and times.
func Record(ctx context.Context, tx *sqlx.Tx, edits ...Edit) error {
	if len(edits) == 0 {
		return nil
	}
	return database.Exec(ctx, tx, "write the audit trail", `
		INSERT INTO edits (kind, key, tenant_id, actor, action, detail)
		SELECT * FROM jsonb_to_recordset($1) AS e(kind text, subject text, "tenantId" text, actor text, action text, detail text)`, database.AsJSON(edits))
}

// absentee is whose absence an edit tells of, or NULL.
const absentee = `CASE WHEN action IN ('absence-added', 'absence-removed') THEN substring(detail FROM '^(.*) from [-0-9]+T[:0-9]+Z until ')
	ELSE substring(actor FROM '^` + AbsenceOf + `(.*)') END`

func (q Query) where() clause.Clause {
	kinds := database.Strings{string(q.Kind)}
	if q.Kind == "" {
		kinds = lists.Map(Kinds, func(kind Kind) string { return string(kind) })
	}
	where := []clause.Clause{clause.Of(`kind = ANY(?)`, kinds)}
	add := func(given bool, sql string, args ...any) {
		if given {
			where = append(where, clause.Of(sql, args...))
		}
	}
	add(q.Subject != "", `key = ?`, q.Subject)
	add(q.Actor != "", `lower(actor) = lower(?) AND actor <> ''`, q.Actor)
	add(!q.From.IsZero(), `at >= ?`, q.From)
	add(!q.To.IsZero(), `at < ?`, q.To)
	add(q.AbsencesOf != "", `coalesce(folded(`+absentee+`) = folded(?::text), action NOT LIKE 'absence-%')`, q.AbsencesOf)
	return clause.All(where...)
}

func (q Query) read(ctx context.Context, db *sqlx.DB, where clause.Clause, offset, limit int) ([]Edit, error) {
	order := `at DESC, id DESC`
	if q.OldestFirst {
		order = `at, id`
	}
	text, args := clause.Of(`
		SELECT id, at, actor, kind, key, tenant_id, action, detail FROM edits WHERE ? ORDER BY `+order+` OFFSET ? LIMIT ?`, where, offset, limit).Query()
	return database.Rows[Edit](ctx, db, "read the audit trail", text, args...)
}

// List returns a stretch of the edits.
func (q Query) List(ctx context.Context, db *sqlx.DB, offset, limit int) ([]Edit, error) {
	return q.read(ctx, db, q.where(), offset, limit)
}

func (q Query) Count(ctx context.Context, db *sqlx.DB) (int, error) {
	text, args := clause.Of(`SELECT count(*) FROM edits WHERE ?`, q.where()).Query()
	return database.Row[int](ctx, db, "count edits", text, args...)
}

// Batches yields all the edits, oldest first, in at least one batch. It holds no connection in between.
func (q Query) Batches(ctx context.Context, db *sqlx.DB) iter.Seq2[[]Edit, error] {
	const size = 2000
	q.OldestFirst = true
	return func(yield func([]Edit, error) bool) {
		for where := q.where(); ; {
			edits, err := q.read(ctx, db, where, 0, size)
			if !yield(edits, err) || len(edits) < size {
				return
			}
			last := edits[size-1]
			where = clause.All(q.where(), clause.Of(`(at, id) > (?, ?)`, last.At, last.ID))
		}
	}
}

// Prune deletes up to limit edits from before a time, and returns how many.
func Prune(ctx context.Context, db *sqlx.DB, before time.Time, limit int) (int, error) {
	return database.Row[int](ctx, db, "prune the audit trail", `
		WITH pruned AS (DELETE FROM edits WHERE ctid = ANY(ARRAY(SELECT ctid FROM edits WHERE at < $1 LIMIT $2)) RETURNING 1)
		SELECT count(*) FROM pruned`, before, limit)
}
