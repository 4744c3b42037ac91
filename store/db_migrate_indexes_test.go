package store

import (
	"context"
	"crypto/rand"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

// indexValid is nil if our schema has no such index.
func indexValid(t *testing.T, s *Store, name string) (valid *bool) {
	t.Helper()
	require.NoError(t, s.db.Get(&valid, `
		SELECT (SELECT indisvalid FROM pg_index WHERE indexrelid = to_regclass(format('%I.%I', current_schema(), $1::text)))`, name))
	return valid
}

func hasIndex(t *testing.T, s *Store, name string) bool {
	t.Helper()
	valid := indexValid(t, s, name)
	return valid != nil && *valid
}

// assertSearches stores a case, and finds it.
func assertSearches(t *testing.T, s *Store, indexed bool) {
	t.Helper()
	assert.Equal(t, indexed, hasIndex(t, s, searchIndex))
	assert.Equal(t, indexed, hasIndex(t, s, titleSearchIndex))
	id := rand.Text()
	assignCase(t, s, id, "ana", time.Now())
	page, err := s.ListCases(t.Context(), caseScope(t, anyCase), WorkQuery{Search: strings.ToLower(id[3:20]), Paging: Paging{Limit: 5}})
	require.NoError(t, err)
	assert.Equal(t, []string{id}, caseIDs(page.Rows))
}

// plainUser returns a new database as its owner has it, and a user with no more there than a schema.
func plainUser(t *testing.T) (owner *sqlx.DB, user, userURL string) {
	t.Helper()
	ownerURL := testrig.EmptyDatabase(t)
	owner = sqlx.MustOpen("postgres", ownerURL)
	user, password := "user_"+strings.ToLower(rand.Text()), rand.Text()
	owner.MustExec(`CREATE USER ` + user + ` PASSWORD '` + password + `'; CREATE SCHEMA AUTHORIZATION ` + user)
	t.Cleanup(func() {
		owner.MustExec(`DROP OWNED BY ` + user + ` CASCADE; DROP USER ` + user)
		assert.NoError(t, owner.Close())
	})
	address, err := url.Parse(ownerURL)
	require.NoError(t, err)
	address.User = url.UserPassword(user, password)
	return owner, user, address.String()
}

func TestSearchGetsItsIndexOnceTheExtensionMayBeHad(t *testing.T) {
	t.Parallel()
	owner, user, userURL := plainUser(t)
	s := openAt(t, userURL)
	restart := func() { require.NoError(t, s.migrate(t.Context())) }
	assertSearches(t, s, false)

	owner.MustExec(`CREATE SCHEMA "Our extensions"; CREATE EXTENSION pg_trgm SCHEMA "Our extensions"`)
	restart()
	assertSearches(t, s, false)

	owner.MustExec(`GRANT USAGE ON SCHEMA "Our extensions" TO ` + user)
	restart()
	assertSearches(t, s, true)

	owner.MustExec(`DROP EXTENSION pg_trgm CASCADE`)
	assertSearches(t, s, false)

	// Installing it fails here, since one of its names is taken.
	owner.MustExec(`GRANT CREATE ON DATABASE ` + databaseName(t, owner) + ` TO ` + user)
	s.db.MustExec(`CREATE FUNCTION show_limit() RETURNS int LANGUAGE sql AS 'SELECT 1'`)
	restart()
	assertSearches(t, s, false)

	s.db.MustExec(`DROP FUNCTION show_limit`)
	restart()
	assertSearches(t, s, true)
}

func databaseName(t *testing.T, db *sqlx.DB) (name string) {
	t.Helper()
	require.NoError(t, db.Get(&name, `SELECT current_database()`))
	return name
}

func TestTwoInstallationsEachHaveTheirIndexes(t *testing.T) {
	t.Parallel()
	address := testrig.EmptyDatabase(t)
	first := openAt(t, address)
	first.db.MustExec(`CREATE SCHEMA "Second"`)
	second := openAt(t, address+`&options=-c%20search_path="Second",public`)
	for _, s := range []*Store{first, second} {
		assertSearches(t, s, true)
		assertCounted(t, s, 1)
		for _, index := range listIndexes {
			assert.True(t, hasIndex(t, s, index.Name), index.Name)
		}
	}

	// Both find the extension missing, and only one can install it.
	first.db.MustExec(`DROP EXTENSION pg_trgm CASCADE`)
	var starts sync.WaitGroup
	for _, s := range []*Store{first, second} {
		starts.Go(func() { assert.NoError(t, s.migrate(t.Context())) })
	}
	starts.Wait()
	assertSearches(t, first, true)
	assertSearches(t, second, true)
}

func TestIndexingHoldsUpNoWriterAndSurvivesAStop(t *testing.T) {
	s := newStore(t)
	storeCases(s, 1, 100)
	s.db.MustExec(`DROP INDEX cases_by_team`)
	slow := slowWriter(t, s)
	slow.MustExec(`UPDATE cases SET team = 'south' WHERE id = 'Case_1'`)

	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	stopped := make(chan error, 1)
	go func() { stopped <- s.migrate(ctx) }()
	building := func() (is bool) {
		require.NoError(t, s.db.Get(&is, `SELECT EXISTS (
			SELECT FROM pg_stat_progress_create_index WHERE datname = current_database() AND phase LIKE 'waiting for writers%')`))
		return is
	}
	testrig.Eventually(t, "the build to wait for the slow writer", building)
	assignCase(t, s, "meanwhile", "ana", time.Now())
	stop()
	testrig.Eventually(t, "the build to end", func() bool { return !building() })
	require.NoError(t, slow.Commit())
	require.Error(t, <-stopped)

	require.Equal(t, new(false), indexValid(t, s, "cases_by_team"))
	require.NoError(t, s.migrate(t.Context()))
	assert.True(t, hasIndex(t, s, "cases_by_team"))
}
