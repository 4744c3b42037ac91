package store

import (
	"fmt"
	"testing"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"teamsync/assignment"
	"teamsync/internal/base/database"
	"teamsync/internal/base/jobs"
	"teamsync/internal/dev/testrig"
)

// storesAfter opens two on a new database, once its administrator has run a statement there.
func storesAfter(t *testing.T, statement string) (stores [2]*Store) {
	t.Helper()
	url := testrig.EmptyDatabase(t)
	db := sqlx.MustOpen("postgres", url)
	defer db.Close()
	db.MustExec(statement)
	for i := range stores {
		s, err := Open(t.Context(), Config{URL: url})
		require.NoError(t, err)
		t.Cleanup(func() { _ = s.Close() })
		stores[i] = s
	}
	return stores
}

func TestEveryTableCanBePublished(t *testing.T) {
	s := storesAfter(t, `CREATE PUBLICATION everything FOR ALL TABLES`)[0]
	require.NoError(t, jobs.EnsureTables(t.Context(), s.db))
	assignCase(t, s, "P-1", "ana", time.Now())
	assignCase(t, s, "P-2", "ana", time.Now())
	importCase(t, s, "P-3", "ana")

	var tables []string
	require.NoError(t, s.db.Select(&tables, `SELECT tablename FROM pg_publication_tables`))
	require.Contains(t, tables, "river_job")
	for _, table := range tables {
		_, err := s.db.Exec(`DELETE FROM ` + table + ` WHERE false`)
		assert.NoError(t, err)
	}
}

func TestTheDatabasesDefaultsDoNotFailContendedEvents(t *testing.T) {
	stores := storesAfter(t, `DO $$ BEGIN
		EXECUTE format('ALTER DATABASE %I SET default_transaction_isolation = serializable', current_database());
		EXECUTE format('ALTER DATABASE %I SET lock_timeout = 1', current_database());
	END $$`)
	var senders errgroup.Group
	for i := range 200 {
		senders.Go(func() error {
			event := Event{Case: assignment.CaseRef{ID: fmt.Sprint("P-", i%3)}, DefinitionKey: "permit", To: assignment.Patch{Assignee: new(fmt.Sprint(i))}}
			return stores[i%2].Accept(t.Context(), Delivery{Source: SourceWebhook, Events: []Event{event}})
		})
	}
	assert.NoError(t, senders.Wait())
	for setting, want := range map[string]string{"transaction_isolation": "read committed", "lock_timeout": "0"} {
		var got string
		require.NoError(t, stores[0].lazy.Get(&got, `SELECT current_setting($1)`, setting))
		assert.Equal(t, want, got)
	}
}

func TestPeoplesQueriesAreCutOffSooner(t *testing.T) {
	s, people := newStore(t), database.PeoplesShare(database.DefaultConnections).Within(t.Context())
	var limits [4]string
	require.NoError(t, s.db.GetContext(people, &limits[0], `SHOW statement_timeout`))
	require.NoError(t, s.db.GetContext(t.Context(), &limits[1], `SHOW statement_timeout`))
	require.NoError(t, s.db.GetContext(people, &limits[2], `SHOW statement_timeout`))
	require.NoError(t, s.patient.GetContext(people, &limits[3], `SHOW statement_timeout`))
	assert.Equal(t, [4]string{"15s", "1min", "15s", "0"}, limits)
}
