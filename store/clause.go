package store

import (
	"context"
	"strings"

	"github.com/jmoiron/sqlx"
)

// clause is a piece of SQL with a ? for each of its parameters.
type clause struct {
	sql  string
	args []any
}

var (
	always = clause{sql: "true"}
	never  = clause{sql: "false"}
)

// sqlOf fills each ? in text with an argument. A clause is spliced in, and
// anything else stays a parameter.
func sqlOf(text string, args ...any) clause {
	var c clause
	var sql strings.Builder
	for _, arg := range args {
		before, after, _ := strings.Cut(text, "?")
		part, isClause := arg.(clause)
		if !isClause {
			part = clause{"?", []any{arg}}
		}
		sql.WriteString(before)
		sql.WriteString(part.sql)
		c.args, text = append(c.args, part.args...), after
	}
	c.sql = sql.String() + text
	return c
}

func allOf(clauses ...clause) clause { return joined(clauses, " AND ", always) }

func anyOf(clauses ...clause) clause { return joined(clauses, " OR ", never) }

func joined(clauses []clause, operator string, ifNone clause) clause {
	if len(clauses) == 0 {
		return ifNone
	}
	var args []any
	texts := make([]string, len(clauses))
	for i, c := range clauses {
		texts[i], args = c.sql, append(args, c.args...)
	}
	return clause{"((" + strings.Join(texts, ")"+operator+"(") + "))", args}
}

// get runs the clause as a query for one row.
func (c clause) get(ctx context.Context, db sqlx.QueryerContext, dest any) error {
	return sqlx.GetContext(ctx, db, dest, sqlx.Rebind(sqlx.DOLLAR, c.sql), c.args...)
}

// BadText reports whether err is Postgres refusing a value that no row can
// hold, such as a NUL in a key.
func BadText(err error) bool { return isBadData(err) }
