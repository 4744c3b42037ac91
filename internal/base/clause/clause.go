// Package clause puts SQL together from pieces, and keeps every value a parameter.
package clause

import (
	"strconv"
	"strings"
)

// Clause is a piece of SQL with a ? for each of its parameters.
type Clause struct {
	sql  string
	args []any
}

// The conditions that every row meets, and none.
var (
	Always = Clause{sql: "true"}
	Never  = Clause{sql: "false"}
)

// Of fills each ? in text with an argument. A clause is spliced in, and
// anything else stays a parameter.
func Of(text string, args ...any) Clause {
	var c Clause
	var sql strings.Builder
	for _, arg := range args {
		before, after, _ := strings.Cut(text, "?")
		part, isClause := arg.(Clause)
		if !isClause {
			part = Clause{"?", []any{arg}}
		}
		sql.WriteString(before)
		sql.WriteString(part.sql)
		c.args, text = append(c.args, part.args...), after
	}
	c.sql = sql.String() + text
	return c
}

func All(clauses ...Clause) Clause { return joined(clauses, " AND ", Always) }

func Any(clauses ...Clause) Clause { return joined(clauses, " OR ", Never) }

func joined(clauses []Clause, operator string, ifNone Clause) Clause {
	if len(clauses) == 0 {
		return ifNone
	}
	var args []any
	texts := make([]string, len(clauses))
	for i, c := range clauses {
		texts[i], args = c.sql, append(args, c.args...)
	}
	return Clause{"((" + strings.Join(texts, ")"+operator+"(") + "))", args}
}

// Query returns the clause as Postgres takes it, with numbered parameters.
func (c Clause) Query() (sql string, args []any) {
	var numbered strings.Builder
	for i, piece := range strings.Split(c.sql, "?") {
		if i > 0 {
			numbered.WriteString("$" + strconv.Itoa(i))
		}
		numbered.WriteString(piece)
	}
	return numbered.String(), c.args
}
