package testrig

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"
	"github.com/stretchr/testify/require"
)

// selectDump words the rows of all tables, and the state of all sequences, as statements.
const selectDump = `
	WITH tables AS (SELECT oid::regclass AS name FROM pg_class WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r')
	SELECT concat_ws(';',
		(SELECT 'TRUNCATE ' || string_agg(name::text, ', ') FROM tables),
		(SELECT string_agg(format('INSERT INTO %s OVERRIDING SYSTEM VALUE SELECT (unnest(%L::%1$s[])).*', name, convert_from(decode((xpath('//rows/text()',
			query_to_xml(format('SELECT encode(convert_to(ARRAY(SELECT t FROM %s t)::text, ''UTF8''), ''hex'') AS rows', name), false, true, '')))[1]::text, 'hex'), 'UTF8')), ';')
		 FROM tables),
		(SELECT string_agg(format('SELECT setval(%L, %s, %L)', sequencename, coalesce(last_value, 1), last_value IS NOT NULL), ';')
		 FROM pg_sequences WHERE schemaname = current_schema()))`

// Dump does to a database's rows what pg_dump does, and returns a function that puts them back
// as pg_restore would. The system's pg_dump is mostly too old for our server.
func Dump(t testing.TB, database string) (restore func()) {
	t.Helper()
	db, err := sqlx.Open("postgres", database)
	require.NoError(t, err)
	defer db.Close()
	var dump string
	require.NoError(t, db.GetContext(t.Context(), &dump, selectDump))
	return func() {
		t.Helper()
		require.NoError(t, execute(context.Background(), database, "SET session_replication_role = replica;"+dump))
	}
}

// Mentions returns the tables that have a row in which a pattern matches, in any letter case. It
// looks at all that a dump would hold, but for cases' titles and content.
func Mentions(t testing.TB, database, pattern string) (found []string) {
	t.Helper()
	db, err := sqlx.Open("postgres", database)
	require.NoError(t, err)
	defer db.Close()
	var tables []string
	require.NoError(t, db.SelectContext(t.Context(), &tables, `SELECT tablename FROM pg_tables WHERE schemaname = current_schema() AND tablename <> 'case_titles'`))
	for _, table := range tables {
		var mentions bool
		require.NoError(t, db.GetContext(t.Context(), &mentions, `SELECT EXISTS (SELECT FROM `+table+` t WHERE (to_jsonb(t) - 'content')::text ~* $1)`, pattern))
		if mentions {
			found = append(found, table)
		}
	}
	return found
}

// CopyFiles returns the URL of a copy of a Database that nobody is connected to, made file by file.
func CopyFiles(t testing.TB, database string) string {
	t.Helper()
	address, err := url.Parse(database)
	require.NoError(t, err)
	return copyDatabase(t, strings.TrimPrefix(address.Path, "/"))
}

// Backup backs up the database of an engine from NewEngine. The function that it returns stops the
// engine, calls meanwhile, and starts the engine again on the backup.
func (e Engine) Backup(t testing.TB) (restore func(meanwhile func())) {
	t.Helper()
	do := func(step string) {
		t.Helper()
		Engine{URL: e.jvm}.Do(t, http.MethodPost, "/rig/engines/"+e.name+"?do="+step, nil, nil)
	}
	do("backup")
	return func(meanwhile func()) {
		t.Helper()
		do("stop")
		meanwhile()
		do("restore")
	}
}
