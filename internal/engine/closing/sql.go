package closing

import (
	"context"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/database"
	"teamsync/internal/base/taskindex"
	"teamsync/store"
)

// cases has the queries. Those that change many cases skip the ones that are locked, and so
// cannot deadlock with a delivery. The next round sees to them.
type cases struct{ db *sqlx.DB }

// watched holds for "cases c" that teamsync opened, until an event says whether they are closed.
const watched = `c.opened_by <> '' AND c.closed_at IS NULL`

// classify tells which of the cases that an older release stored it opened itself: those
// that are older than all their changes. A sender's clock may be ahead, so with a webhook
// among them the definition must also be one that opens cases.
func (q cases) classify(ctx context.Context) error {
	return database.Exec(ctx, q.db, "watch cases", `
		UPDATE cases c SET
			opened_by = CASE WHEN changed_at IS NULL OR (
				SELECT min(at) > c.created_at AND (bool_and(source <> 'webhook') OR EXISTS (
					SELECT FROM case_definitions WHERE key = c.definition_key AND process_definition_keys <> '{}'))
				FROM changes WHERE case_id = c.id AND tenant_id = c.tenant_id AND source <> 'import') THEN $1 ELSE '' END,
			witness = (SELECT root_instance FROM `+taskindex.Open+` t WHERE case_id = c.id AND tenant_id = c.tenant_id LIMIT 1)
		WHERE ctid = ANY(ARRAY(SELECT ctid FROM cases WHERE opened_by IS NULL LIMIT 5000 FOR UPDATE SKIP LOCKED))`,
		assignment.CaseIDBusinessKey)
}

const tasksOfClosed = ` FROM ` + taskindex.Open + ` t JOIN cases c ON c.id = t.case_id AND c.tenant_id = t.tenant_id WHERE c.closed AND ` + watched

func (q cases) instancesOfClosed(ctx context.Context) ([]string, error) {
	return database.Rows[string](ctx, q.db, "list watched cases", `SELECT DISTINCT root_instance`+tasksOfClosed)
}

func (q cases) reopen(ctx context.Context, running store.Strings) error {
	return database.Exec(ctx, q.db, "watch cases", `
		UPDATE cases SET closed = false, witness = found.witness FROM (
			SELECT c.id, c.tenant_id, root_instance AS witness`+tasksOfClosed+` AND root_instance = ANY($1)
			FOR UPDATE OF c SKIP LOCKED) found
		WHERE cases.id = found.id AND cases.tenant_id = found.tenant_id`, running)
}

func (q cases) witnesses(ctx context.Context, after string, limit int) ([]string, error) {
	return database.Rows[string](ctx, q.db, "list watched cases", `
		SELECT DISTINCT witness FROM cases c WHERE NOT closed AND `+watched+` AND witness > $1 ORDER BY witness LIMIT $2`, after, limit)
}

func (q cases) dropWitnesses(ctx context.Context, ended store.Strings) error {
	return database.Exec(ctx, q.db, "watch cases", `
		UPDATE cases SET witness = '' WHERE ctid = ANY(ARRAY(
			SELECT ctid FROM cases c WHERE NOT closed AND `+watched+` AND witness = ANY($1) FOR UPDATE SKIP LOCKED))`, ended)
}

// abandoned is an open case without a witness.
type abandoned struct {
	ID       string                  `db:"id"`
	TenantID string                  `db:"tenant_id"`
	Source   assignment.CaseIDSource `db:"opened_by"`
	Opener   string                  `db:"opener"`
	// Processes are those that keep a case's id in Source.
	Processes store.Strings `db:"processes"`
}

// withoutWitness puts the cases whose witness has just ended before the backlog of an older release.
func (q cases) withoutWitness(ctx context.Context, limit int) ([]abandoned, error) {
	const ofWatched = `SELECT id, tenant_id, opened_by, opener FROM cases c WHERE NOT closed AND ` + watched
	return database.Rows[abandoned](ctx, q.db, "list watched cases", `
		SELECT *, ARRAY(SELECT unnest(process_definition_keys) FROM case_definitions WHERE case_id = a.opened_by) AS processes
		FROM (`+ofWatched+` AND witness = '' UNION ALL `+ofWatched+` AND witness IS NULL LIMIT $1) a`, limit)
}

// settle gives a case a witness, and closes it if that is empty.
func (q cases) settle(ctx context.Context, a abandoned, witness string) error {
	return database.Exec(ctx, q.db, "watch cases", `
		UPDATE cases c SET witness = $3, closed = $3 = '', ended_at = now() WHERE id = $1 AND tenant_id = $2 AND `+watched, a.ID, a.TenantID, witness)
}
