package escalation

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"time"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/base/database"
	"teamsync/store"
)

// timer is one that has gone off, with what the index has of its task. The JSON names
// are the column names.
type timer struct {
	TaskID   string    `json:"task_id"`
	At       time.Time `json:"at"`
	Refusals int       `json:"refusals"`
	Intent   *intent   `json:"intent"`
	// Now is on the database's clock, like At.
	Now time.Time `json:"now"`
	// Next is when it is to go off again, if ever.
	Next *time.Time `json:"next"`

	Team      string     `json:"team"`
	Assignee  string     `json:"assignee"`
	Unclaimed *time.Time `json:"unclaimed"`
	Due       *time.Time `json:"due"`
	// Taken has the keys of the steps that have happened to it in this team.
	Taken []string `json:"taken"`

	// task and held are from the engine, and zero if that does not show the task.
	task camunda.Task
	held assignment.Values
}

// intent is stored before a step's write goes to the engine.
type intent struct {
	Event event        `json:"event"`
	Write store.Intent `json:"write"`
	// Updated is the task's last update before the write.
	Updated time.Time `json:"updated"`
}

// parked is the time of a timer that a dry run has left for a real one. No other is as late.
var parked = time.Date(9000, time.January, 1, 0, 0, 0, 0, time.UTC)

// plan sets Next to the time of the task's next step, and reports whether that has come.
func (t *timer) plan(p policy) (s step, isDue bool) {
	s, at, found := p.next(t)
	t.Next = nil
	if found && at.Before(parked) {
		t.Next = &at
		if at.Before(t.At) {
			t.Next = &t.At // a due date may be older than any that can be stored
		}
	}
	return s, found && !at.After(t.Now)
}

// unclaimedSince is when "tasks t" got its team or lost its person, and NULL while it has
// a person. Pruning keeps the decisions that tell.
const unclaimedSince = `CASE WHEN t.assignee = '' AND NOT t.delegated THEN coalesce(
	(SELECT max(at) FROM decisions WHERE task_id = t.id AND from_value <> to_value), t.created_at) END`

// An ancient due date could have an offset in seconds, which JSON does not take.
const selectDueTimers = `
	SELECT json_agg(timer) FROM (
		SELECT w.*, now(), t.team, t.assignee, ` + unclaimedSince + ` AS unclaimed,
		       CASE WHEN t.due_at < '2000-01-01' THEN '2000-01-01' ELSE t.due_at END AS due,
		       ARRAY(SELECT step FROM escalations WHERE task_id = t.id AND team = t.team) AS taken
		FROM (SELECT * FROM escalation_timers WHERE at <= now() ORDER BY at LIMIT $1) w LEFT JOIN tasks t ON t.id = w.task_id) timer`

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
	_, err := db.DB().ExecContext(ctx, `
		WITH `+unchanged+`, ended AS (DELETE FROM escalation_timers WHERE task_id = ANY(ARRAY(SELECT task_id FROM unchanged WHERE next IS NULL)))
		UPDATE escalation_timers w SET at = u.next FROM unchanged u WHERE w.task_id = u.task_id AND u.next IS NOT NULL`, database.AsJSON(timers))
	return err
}

// scatter has each timer go off at a time of its own in the next few seconds.
func scatter(ctx context.Context, db *store.Store, timers []*timer) error {
	_, err := db.DB().ExecContext(ctx, `
		WITH `+unchanged+`
		UPDATE escalation_timers w SET at = now() + random() * interval '10 seconds' FROM unchanged u WHERE w.task_id = u.task_id`, database.AsJSON(timers))
	return err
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
	_, err := db.DB().ExecContext(ctx, `UPDATE escalation_timers SET refusals = $2, intent = nullif($3::jsonb, '[]') WHERE task_id = $1`,
		t.TaskID, t.Refusals, database.AsJSON(t.Intent))
	return err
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
			SELECT id FROM tasks WHERE team = $1 AND team <> '' AND id > (SELECT after FROM escalation_backlogs WHERE team = $1 FOR UPDATE)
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
	_, err := db.DB().ExecContext(ctx, `UPDATE escalation_timers SET at = now() WHERE at = $1`, parked)
	return err
}

// Prune drops the steps and timers of the tasks that have been pruned.
func (e *Escalator) Prune(ctx context.Context) error {
	const forgotten = `NOT EXISTS (SELECT FROM tasks WHERE id = task_id) AND NOT EXISTS (SELECT FROM finished_tasks WHERE id = task_id)`
	_, err := e.Store.DB().ExecContext(ctx, `DELETE FROM escalations WHERE `+forgotten+`; DELETE FROM escalation_timers WHERE `+forgotten)
	return err
}
