package database

import (
	"context"
	"fmt"

	"github.com/jmoiron/sqlx"
)

// Switch is a setting that queries depend on. It is the name of an SQL function
// that returns true or false.
type Switch string

// Set changes the schema only if the switch stands the other way.
func (s Switch) Set(ctx context.Context, pool *sqlx.DB, on bool) error {
	var was bool
	err := pool.GetContext(ctx, &was, fmt.Sprintf(`SELECT %s()`, s))
	if err == nil && was != on {
		err = switchLock.Hold(ctx, pool, func(ctx context.Context) error {
			_, err := pool.ExecContext(ctx, fmt.Sprintf(
				`CREATE OR REPLACE FUNCTION %s() RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE AS 'SELECT %t'`, s, on))
			return err
		})
	}
	return Wrap("store the setting "+string(s), err)
}
