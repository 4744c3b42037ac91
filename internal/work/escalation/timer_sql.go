package escalation

import (
	"context"
	"database/sql"
	"errors"
	"slices"

	"teamsync/internal/base/database"
	"teamsync/internal/base/taskindex"
	"teamsync/store"
)

// courseColumns select a course from a task t of taskindex.Open.
const courseColumns = `t.facts, t.due, coalesce(t.freed_at, t.created_at) AS freed,
	(SELECT json_object_agg(step, e) FROM escalations e WHERE task_id = t.id AND team = t.team) AS taken`

const selectDueTimers = `
	SELECT json_agg(timer) FROM (
		SELECT w.*, now(), t.team, (SELECT to_json(r) FROM restored_tasks r WHERE task_id = w.task_id) AS restored, ` + courseColumns + `
		FROM (SELECT * FROM escalation_timers WHERE at <= now() ORDER BY at LIMIT $1) w LEFT JOIN ` + taskindex.Open + ` t ON t.id = w.task_id) timer`

func dueTimers(ctx context.Context, db *store.Store, limit int) (timers []*timer, err error) {
	err = db.DB().GetContext(ctx, database.AsJSON(&timers), selectDueTimers, limit)
	return timers, err
}

// unchanged are the timers in $1 that no trigger has set since they were read, or is setting.
const unchanged = `unchanged AS (
	SELECT r.* FROM jsonb_to_recordset($1) AS r(task_id text, at timestamptz, next timestamptz, intent jsonb),
	LATERAL (SELECT FROM escalation_timers WHERE task_id = r.task_id AND at = r.at FOR UPDATE SKIP LOCKED) locked)`

// setTimers sets each timer to its Next, or removes it.
func setTimers(ctx context.Context, db *store.Store, timers []*timer) error {
	return database.Exec(ctx, db.DB(), "set timers", `
		WITH `+unchanged+`, ended AS (DELETE FROM escalation_timers WHERE task_id = ANY(ARRAY(SELECT task_id FROM unchanged WHERE next IS NULL)))
		UPDATE escalation_timers w SET at = u.next FROM unchanged u WHERE w.task_id = u.task_id AND u.next IS NOT NULL`, database.AsJSON(timers))
}

// scatter has each timer go off at a time of its own in the next few seconds.
func scatter(ctx context.Context, db *store.Store, timers []*timer) error {
	return database.Exec(ctx, db.DB(), "set timers", `
		WITH `+unchanged+`
		UPDATE escalation_timers w SET at = now() + random() * interval '10 seconds' FROM unchanged u WHERE w.task_id = u.task_id`, database.AsJSON(timers))
}

// intend stores the intents of the timers whose tasks have not changed, and returns those.
func intend(ctx context.Context, db *store.Store, timers []*timer) ([]*timer, error) {
	var stored []string
	err := db.DB().SelectContext(ctx, &stored, `
		WITH `+unchanged+`
		UPDATE escalation_timers w SET intent = u.intent FROM unchanged u WHERE w.task_id = u.task_id AND w.intent IS NULL RETURNING w.task_id`, database.AsJSON(timers))
	return slices.DeleteFunc(timers, func(t *timer) bool { return !slices.Contains(stored, t.TaskID) }), err
}

// saveTry stores what is left of a write that did not succeed.
func saveTry(ctx context.Context, db *store.Store, t *timer) error {
	return database.Exec(ctx, db.DB(), "set timers", `UPDATE escalation_timers SET refusals = $2, intent = nullif($3::jsonb, '[]') WHERE task_id = $1`,
		t.TaskID, t.Refusals, database.AsJSON(t.Intent))
}

// advanceBacklog starts the timers of a few more tasks of a team whose steps have changed,
// and reports whether there is such a team.
func advanceBacklog(ctx context.Context, db *store.Store) (bool, error) {
	var team string
	err := db.DB().GetContext(ctx, &team, `SELECT team FROM escalation_backlogs ORDER BY random() LIMIT 1`)
	if errors.Is(err, sql.ErrNoRows) {
		return false, nil
	}
	if err == nil {
		_, err = db.DB().ExecContext(ctx, `SELECT watch_tasks() FROM escalation_backlogs WHERE team = $1 AND after = ''`, team)
	}
	if err != nil {
		return false, err
	}
	_, err = db.DB().ExecContext(ctx, `
		WITH page AS (
			SELECT id FROM `+taskindex.Open+` t WHERE team = $1 AND team <> '' AND id > (SELECT after FROM escalation_backlogs WHERE team = $1 FOR UPDATE)
			ORDER BY id LIMIT 500
		), started AS (
			INSERT INTO escalation_timers SELECT id FROM page ON CONFLICT (task_id) DO UPDATE SET at = excluded.at
		), ended AS (
			DELETE FROM escalation_backlogs WHERE team = $1 AND NOT EXISTS (SELECT FROM page)
		)
		UPDATE escalation_backlogs SET after = (SELECT max(id) FROM page) WHERE team = $1 AND EXISTS (SELECT FROM page)`, team)
	return true, err
}

// unpark takes up what a dry run has left.
func unpark(ctx context.Context, db *store.Store) error {
	return database.Exec(ctx, db.DB(), "set timers", `UPDATE escalation_timers SET at = now() WHERE at = $1`, parked)
}

// Prune drops the steps and timers of the tasks that have been pruned.
func Prune(ctx context.Context, db *store.Store) error {
	return database.Exec(ctx, db.DB(), "prune escalations",
		`DELETE FROM escalations WHERE `+taskindex.Forgotten+`; DELETE FROM escalation_timers WHERE `+taskindex.Forgotten)
}
