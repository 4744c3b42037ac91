package database

import (
	"context"
	"database/sql/driver"
)

type pqStmt interface {
	driver.StmtExecContext
	driver.StmtQueryContext
}

func (l *loan) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	if !l.prepares {
		return l.conn.ExecContext(ctx, query, args)
	}
	stmt, err := l.statement(ctx, query)
	if err != nil {
		return nil, err
	}
	return stmt.ExecContext(ctx, args)
}

func (l *loan) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	if !l.prepares {
		return l.conn.QueryContext(ctx, query, args)
	}
	stmt, err := l.statement(ctx, query)
	if err != nil {
		return nil, err
	}
	return stmt.QueryContext(ctx, args)
}

// statement prepares each query once. lib/pq has one parsed and planned at every call,
// which for a few rows costs more than running it.
func (c *conn) statement(ctx context.Context, query string) (pqStmt, error) {
	if c.statements[query] == nil {
		stmt, err := c.PrepareContext(ctx, query)
		if err != nil {
			return nil, err
		}
		c.statements[query] = stmt.(pqStmt)
	}
	return c.statements[query], nil
}
