package database

import (
	"context"
	"database/sql/driver"
)

// preparingConn prepares each statement once. lib/pq has one parsed and planned
// at every call, which for a few rows costs more than running it.
type preparingConn struct {
	*conn

	statements map[string]pqStmt
}

type pqStmt interface {
	driver.StmtExecContext
	driver.StmtQueryContext
}

func (c *preparingConn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	stmt, err := c.statement(ctx, query)
	if err != nil {
		return nil, err
	}
	return stmt.ExecContext(ctx, args)
}

func (c *preparingConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	stmt, err := c.statement(ctx, query)
	if err != nil {
		return nil, err
	}
	return stmt.QueryContext(ctx, args)
}

func (c *preparingConn) statement(ctx context.Context, query string) (pqStmt, error) {
	if c.statements[query] == nil {
		stmt, err := c.PrepareContext(ctx, query)
		if err != nil {
			return nil, err
		}
		c.statements[query] = stmt.(pqStmt)
	}
	return c.statements[query], nil
}
