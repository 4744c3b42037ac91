package grants

import (
	"context"

	"github.com/jmoiron/sqlx"

	"teamsync/internal/base/database"
	"teamsync/internal/base/taskindex"
	"teamsync/store"
)

// wanted has each group that stands for a task's team, and is no candidate for it. To the
// engine, * is no group.
const wanted = `
	SELECT t.id AS task_id, group_id FROM teams, unnest(key || groups) group_id, ` + taskindex.Open + ` t
	WHERE t.team = key AND t.team <> '' AND group_id <> ALL(t.candidate_groups) AND group_id <> '*'`

// differences returns the rights to take back, and then those to give. The order among them
// is random, so that those which the engine refuses hold up no others.
func differences(ctx context.Context, db *store.Store, on bool, limit int) ([]grant, error) {
	return database.Rows[grant](ctx, db.DB(), "compare the teams' rights", `
		SELECT task_id, group_id, w.task_id IS NOT NULL AS wanted, had,
		       EXISTS (SELECT FROM `+taskindex.Open+` t WHERE id = g.task_id AND g.group_id = ANY(candidate_groups)) AS candidate
		FROM (`+wanted+` AND $1) w FULL JOIN grants g USING (task_id, group_id)
		WHERE w.task_id IS NULL OR confirmed IS NOT TRUE ORDER BY wanted, random() LIMIT $2`, on, limit)
}

func intend(ctx context.Context, db *store.Store, g grant, had []string) error {
	return database.Exec(ctx, db.DB(), "store a grant", `INSERT INTO grants VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`, g.TaskID, g.Group, store.Strings(had))
}

func confirm(ctx context.Context, db *store.Store, g grant) error {
	return database.Exec(ctx, db.DB(), "store a grant", `UPDATE grants SET confirmed = true WHERE task_id = $1 AND group_id = $2`, g.TaskID, g.Group)
}

func forget(ctx context.Context, db *store.Store, g grant) error {
	return database.Exec(ctx, db.DB(), "forget a grant", `DELETE FROM grants WHERE task_id = $1 AND group_id = $2`, g.TaskID, g.Group)
}

// Hidden returns the open tasks on which no group of their team has been given rights.
func Hidden(ctx context.Context, db sqlx.QueryerContext) (taskindex.Sample, error) {
	return database.Row[taskindex.Sample](ctx, db, "count the tasks that their team cannot find", `
		SELECT count(*) AS tasks, coalesce(min(t.id), '') AS example FROM `+taskindex.Open+` t JOIN teams ON key = t.team
		WHERE NOT t.candidate_groups && (key || groups) AND NOT EXISTS (SELECT FROM grants WHERE task_id = t.id AND confirmed)`)
}
