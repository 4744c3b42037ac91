package testrig_test

import (
	"database/sql"
	"testing"

	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func execute(t *testing.T, database, statement string) error {
	t.Helper()
	db, err := sql.Open("postgres", database)
	require.NoError(t, err)
	defer db.Close()
	_, err = db.ExecContext(t.Context(), statement)
	return err
}

func TestDatabasesArePrivate(t *testing.T) {
	t.Parallel()
	require.NoError(t, execute(t, testrig.EmptyDatabase(t), "CREATE TABLE notes ()"))
	require.ErrorContains(t, execute(t, testrig.EmptyDatabase(t), "TABLE notes"), "does not exist")
}

func TestPostgresKeepsItsDataThroughAKill(t *testing.T) {
	t.Parallel()
	server := testrig.NewPostgres(t)
	database, err := server.CreateDatabase(t.Context())
	require.NoError(t, err)
	require.NoError(t, execute(t, database, "CREATE TABLE notes ()"))

	require.NoError(t, server.Kill(t.Context()))
	require.Error(t, execute(t, database, "TABLE notes"))

	require.NoError(t, server.Start(t.Context()))
	require.NoError(t, execute(t, database, "TABLE notes"))
}

func TestPgBouncerIsStock(t *testing.T) {
	t.Parallel()
	pooled := testrig.PgBouncer(t, testrig.EmptyDatabase(t), testrig.SessionPooling)
	require.NoError(t, execute(t, pooled, "SELECT 1"))
	require.ErrorContains(t, execute(t, pooled+"&statement_timeout=1000", "SELECT 1"), "unsupported startup parameter")
}
