package operations

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
	"teamsync/internal/base/taskindex"
	"teamsync/store"
)

// withoutAssignee returns the definition's key for each of the cases whose
// definition has canHaveAssignee off.
func (o *Operations) withoutAssignee(ctx context.Context, refs []store.Ref) (map[store.Ref]string, error) {
	ids := store.Strings(lists.Map(refs, func(ref store.Ref) string { return ref.ID }))
	rows, err := database.Rows[struct{ ID, Tenant, Key string }](ctx, o.store.DB(), "read the cases' definitions", `
		SELECT c.id, c.tenant_id AS tenant, d.key FROM cases c JOIN case_definitions d ON d.key = c.definition_key
		WHERE c.id = ANY($1) AND NOT d.can_have_assignee`, ids)
	keys := make(map[store.Ref]string, len(rows))
	for _, row := range rows {
		keys[store.Ref{ID: row.ID, TenantID: row.Tenant}] = row.Key
	}
	return keys, err
}

var errReserved = errors.New("another request has reserved it")

// reserve keeps a name from other requests, on all replicas. Unlike a lock it holds no
// connection, of which a crowd would leave none to work with.
func (o *Operations) reserve(ctx context.Context, name string) (release func(), err error) {
	until, err := database.Row[time.Time](ctx, o.store.DB(), "reserve "+name, `
		INSERT INTO reservations AS r VALUES ($1, now() + interval '30 seconds')
		ON CONFLICT (name) DO UPDATE SET until = excluded.until WHERE r.until < now() RETURNING until`, name)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, errReserved
	}
	return func() {
		// If this fails, the reservation runs out.
		_, _ = o.store.DB().ExecContext(context.WithoutCancel(ctx), `DELETE FROM reservations WHERE name = $1 AND until = $2`, name, until)
	}, err
}

// dueAbsence is one that has started, and has yet to hand over its tasks.
type dueAbsence struct {
	ID        int64               `json:"id"`
	Username  string              `json:"username"`
	HandOver  assignment.HandOver `json:"hand_over"`
	EnteredBy *store.User         `json:"entered_by"`
	// Due is its start, or when it was entered if that was later.
	Due time.Time `json:"due"`
	// TasksLeft is nil until the hand-over has begun, and Age is the time since.
	TasksLeft []string      `json:"tasks_left"`
	Age       time.Duration `json:"age"`
	// Intents are the last of each task that has been tried, by its id.
	Intents map[string]*store.Intent `json:"intents"`
}

// dueAbsences leaves out of TasksLeft what an interrupted try has moved: if the person
// has that again, somebody gave it back. An absence rests while all that is left is suspended or delegated.
func (o *Operations) dueAbsences(ctx context.Context) (due []dueAbsence, err error) {
	err = o.store.DB().GetContext(ctx, database.AsJSON(&due), `
		SELECT json_agg(absence) FROM (
			SELECT id, username, hand_over, entered_by, intents, greatest(starts_at, entered_at) AS due,
			       (1e9 * extract(epoch FROM now() - hand_over_began_at))::bigint AS age,
			       CASE WHEN tasks_left IS NOT NULL THEN ARRAY(SELECT task FROM unnest(tasks_left) task WHERE NOT EXISTS (
			           SELECT FROM decisions WHERE task_id = task AND actor <> '' AND field = 'assignee' AND at >= a.hand_over_began_at
			       )) END AS tasks_left
			FROM absences a
			WHERE hand_over <> '' AND tasks_left IS DISTINCT FROM '{}' AND starts_at <= $1 AND ends_at > $1
			  AND (tasks_left IS NULL OR NOT tasks_left <@ ARRAY(
			       SELECT id FROM `+taskindex.Open+` t WHERE id = ANY(tasks_left) AND state IN ('suspended', 'delegated')))
			ORDER BY starts_at, id) absence`, time.Now())
	return due, database.Wrap("list absences that start", err)
}

// setTasksLeft reports whether the absence still stands. With no ids, its hand-over is done.
func (o *Operations) setTasksLeft(ctx context.Context, id int64, ids store.Strings) (stands bool, err error) {
	return database.Row[bool](ctx, o.store.DB(), "note the tasks to hand over", `
		WITH noted AS (
			UPDATE absences SET tasks_left = $2, hand_over_began_at = coalesce(hand_over_began_at, now()),
			                    intents = CASE WHEN $2 <> '{}'::text[] THEN intents END
			WHERE id = $1 RETURNING id)
		SELECT EXISTS (TABLE noted)`, id, ids)
}

func (o *Operations) addIntents(ctx context.Context, id int64, intents map[string]*store.Intent) error {
	return database.Exec(ctx, o.store.DB(), "store intents", `UPDATE absences SET intents = coalesce(intents, '{}') || $2 WHERE id = $1`, id, database.AsJSON(intents))
}

// enteredBy returns nobody, who may do nothing, for an absence that has just been removed.
func (o *Operations) enteredBy(ctx context.Context, absenceID int64) (user store.User, err error) {
	err = o.store.DB().GetContext(ctx, database.AsJSON(&user), `SELECT (SELECT entered_by FROM absences WHERE id = $1)`, absenceID)
	return user, database.Wrap("read who entered an absence", err)
}

func (o *Operations) phrasesByReason(ctx context.Context, taskID string) (phrases map[string][]phrase.Phrase, err error) {
	err = o.store.DB().GetContext(ctx, database.AsJSON(&phrases), `
		SELECT jsonb_object_agg(reason, phrases) FROM decisions WHERE task_id = $1 AND phrases IS NOT NULL`, taskID)
	return phrases, database.Wrap("read the phrases of decisions", err)
}

// teamsWithWorkOf has "" for work without a team, and that comes last.
func (o *Operations) teamsWithWorkOf(ctx context.Context, username string) ([]string, error) {
	return database.Rows[string](ctx, o.store.DB(), "look for a person's work", `
		SELECT team FROM (
			SELECT team FROM `+taskindex.Open+` t WHERE folded($1::text) IN (folded(assignee), folded(covers))
			UNION SELECT team FROM cases WHERE lower(assignee) = lower($1) AND assignee <> '' AND NOT closed) work
		ORDER BY team = '', team`, username)
}
