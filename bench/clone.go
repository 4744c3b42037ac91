package main

import (
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"github.com/lib/pq"
)

// clonedTable says how the copies of a table's rows differ from the originals.
type clonedTable struct {
	name string
	// where selects the originals, if not all rows are.
	where string
	// ids get a new value that is the same wherever the old one was, and times go back.
	ids, times []string
	// lineage is the column whose path starts with the task's instance.
	lineage string
}

// What an open task consists of in the engine. The history is left out: a sweep reads none.
var engineClones = []clonedTable{
	{name: "act_ru_execution", ids: []string{"id_", "root_proc_inst_id_", "proc_inst_id_", "parent_id_", "act_inst_id_"}},
	{name: "act_ru_task", ids: []string{"id_", "execution_id_", "proc_inst_id_"}, times: []string{"create_time_", "last_updated_"}},
	{name: "act_ru_identitylink", where: "task_id_ IS NOT NULL", ids: []string{"id_", "task_id_"}},
	{name: "act_ru_variable", ids: []string{"id_", "execution_id_", "proc_inst_id_", "task_id_", "var_scope_"}},
	{name: "act_ru_authorization", where: "resource_id_ IN (SELECT id_ FROM act_ru_task)", ids: []string{"id_", "resource_id_"}},
}

var indexClones = []clonedTable{
	{name: "tasks", ids: []string{"id", "process_instance_id"}, times: []string{"created_at", "updated_at"}, lineage: "lineage"},
	{name: "task_keys", ids: []string{"task_id"}},
}

// clonedID is a UUID in no order, as the engine's are over any longer time.
func clonedID(column string) string { return "md5(" + column + " || copy)::uuid::text" }

// value is the SQL for a column of a copy.
func (c *cloner) value(t clonedTable, column, kind string) string {
	switch {
	case slices.Contains(t.ids, column):
		return clonedID(column)
	case slices.Contains(t.times, column):
		return column + " - copy * interval '10 seconds'"
	}
	value := column
	if c.definitions != nil && slices.Contains([]string{"varchar", "text", "_text", "jsonb"}, kind) {
		value = fmt.Sprintf("replace(replace(%s::text, %s, definition), 'team-0', 'team-' || copy)::%s", column, pq.QuoteLiteral(c.definitions[0]), kind)
	}
	if column == t.lineage {
		value = "jsonb_set(" + value + ", '{path,0}', to_jsonb(" + clonedID("process_instance_id") + "))"
	}
	return value
}

// cloner multiplies the rows that some tables of a database had when it was made.
type cloner struct {
	*lab

	db     *sql.DB
	tables []clonedTable
	// definitions, if set, are the ids of a process for each copy, the originals' first. Each
	// copy then has its own, and its number in place of the 0 in "team-0".
	definitions []string
	// copies counts the originals too.
	copies int
}

func (l *lab) newCloner(db *sql.DB, tables []clonedTable, definitions []string) *cloner {
	c := &cloner{lab: l, db: db, tables: tables, definitions: definitions, copies: 1}
	c.run("DROP SCHEMA IF EXISTS originals CASCADE", "CREATE SCHEMA originals")
	for _, t := range tables {
		query := fmt.Sprintf("CREATE TABLE originals.%s AS SELECT * FROM %[1]s", t.name)
		if t.where != "" {
			query += " WHERE " + t.where
		}
		c.run(query)
	}
	return c
}

// run runs statements as one transaction.
func (c *cloner) run(statements ...string) {
	_, err := c.db.ExecContext(c.ctx, strings.Join(statements, "; "))
	c.check(err)
}

func (c *cloner) texts(query string, args ...any) (texts pq.StringArray) {
	c.check(c.db.QueryRowContext(c.ctx, "SELECT ARRAY("+query+")", args...).Scan(&texts))
	return texts
}

// growTo leaves the tables with that many times the originals, vacuumed and analyzed.
func (c *cloner) growTo(copies int) {
	c.parallel(len(c.tables), func(i int) error {
		c.fill(c.tables[i], copies)
		return nil
	})
	c.copies = copies
}

// fill builds indexes anew and checks no foreign keys, which is several times faster.
func (c *cloner) fill(t clonedTable, copies int) {
	const looseIndexes = ` FROM pg_index WHERE indrelid = $1::regclass AND indexrelid NOT IN (SELECT conindid FROM pg_constraint)`
	values := c.texts(`
		SELECT attname || ' ' || typname FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid
		WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum`, t.name)
	for i, typed := range values {
		column, kind, _ := strings.Cut(typed, " ")
		values[i] = c.value(t, column, kind)
	}
	// The lateral joins write one copy after the other, oldest first, as they would have come.
	insert := fmt.Sprintf(`
		INSERT INTO %s SELECT %s
		FROM generate_series(%d, %d, -1) copy, LATERAL (SELECT (string_to_array(%s, ','))[copy + 1] AS definition OFFSET 0) own,
		     LATERAL (SELECT * FROM originals.%[1]s WHERE copy > 0 OFFSET 0) original`,
		t.name, strings.Join(values, ", "), copies-1, c.copies, pq.QuoteLiteral(strings.Join(c.definitions, ",")))
	c.run(slices.Concat(
		[]string{"SET LOCAL session_replication_role = replica", "SET LOCAL maintenance_work_mem = '256MB'"},
		c.texts(`SELECT 'DROP INDEX ' || indexrelid::regclass`+looseIndexes, t.name),
		[]string{insert},
		c.texts(`SELECT pg_get_indexdef(indexrelid)`+looseIndexes, t.name),
	)...)
	c.run("VACUUM ANALYZE " + t.name)
}
