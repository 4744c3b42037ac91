package store

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/base/database"
	"teamsync/internal/base/taskindex"
)

// selectSchema words each table with its indexes and triggers, and then each function.
const selectSchema = `
	WITH ours AS (SELECT * FROM pg_class WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r')
	SELECT replace(string_agg(text, E'\n' ORDER BY part, name COLLATE "C", step, text COLLATE "C"), 'public.', '') FROM (
		SELECT 1 AS part, relname AS name, 1 AS step, format(E'CREATE %sTABLE %s (\n    %s\n)%s;',
			CASE relpersistence WHEN 'u' THEN 'UNLOGGED ' END, relname,
			array_to_string(ARRAY(
				SELECT concat_ws(' ', attname, format_type(atttypid, atttypmod), CASE WHEN attnotnull THEN 'NOT NULL' END,
				                 'DEFAULT ' || pg_get_expr(adbin, adrelid), CASE attidentity WHEN 'a' THEN 'GENERATED ALWAYS AS IDENTITY' END)
				FROM pg_attribute LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
				WHERE attrelid = ours.oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum
			) || ARRAY(
				SELECT pg_get_constraintdef(oid, true) FROM pg_constraint WHERE conrelid = ours.oid AND contype <> 'n' ORDER BY contype DESC, conname
			), E',\n    '), ' WITH (' || array_to_string(reloptions, ', ') || ')') AS text
		FROM ours
		UNION ALL
		SELECT 1, relname, 2, replace(pg_get_indexdef(indexrelid, 0, true), 'USING btree ', '') || ';' FROM ours JOIN pg_index ON indrelid = ours.oid
		WHERE NOT EXISTS (SELECT FROM pg_constraint WHERE conindid = indexrelid)
		UNION ALL
		SELECT 1, relname, 3, pg_get_triggerdef(t.oid, true) || CASE tgenabled WHEN 'O' THEN ';' ELSE ' DISABLED;' END
		FROM ours JOIN pg_trigger t ON tgrelid = ours.oid WHERE NOT tgisinternal
		UNION ALL
		SELECT 2, proname, 1, rtrim(pg_get_functiondef(oid), E'\n') || ';' FROM pg_proc
		WHERE pronamespace = current_schema()::regnamespace AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = pg_proc.oid AND deptype = 'e')
	) parts`

func TestTheManualShowsTheWholeSchema(t *testing.T) {
	s := newStore(t)
	require.NoError(t, taskindex.ByFoldedAssignee.Ensure(t.Context(), s.db, database.SpellingLock))
	var today string
	require.NoError(t, s.db.Get(&today, selectSchema))
	file, err := os.ReadFile("../docs/schema.sql")
	require.NoError(t, err)

	notes := regexp.MustCompile(`(?m)^\s*--.*\n|^\n`)
	assert.Equal(t, notes.ReplaceAllString(today+"\n", ""), notes.ReplaceAllString(string(file), ""), "bring docs/schema.sql up to date")
	assert.NotContains(t, today, "ALTER TABLE", "that would block writes while serving")
	lines := strings.Split(string(file), "\n")
	for i, line := range lines {
		if strings.HasPrefix(line, "CREATE TRIGGER") {
			assert.True(t, strings.HasPrefix(lines[i-1], "-- "), "this needs a line that says what it is for: %s", line)
		}
	}
}
