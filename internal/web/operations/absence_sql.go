package operations

import (
	"context"
	"fmt"
	"time"

	"teamsync/internal/base/database"
	"teamsync/store"
)

// dueAbsence is one that has started, and has yet to hand over its tasks.
type dueAbsence struct {
	ID       int64  `json:"id"`
	Team     string `json:"team_key"`
	Username string `json:"username"`
	// To is empty for the team, which also gets the tasks if the substitute is away too.
	To        string      `json:"to"`
	EnteredBy *store.User `json:"entered_by"`
	// TasksLeft is nil until the hand-over has begun, and Age is the time since.
	TasksLeft []string      `json:"tasks_left"`
	Age       time.Duration `json:"age"`
}

// dueAbsences leaves out of TasksLeft what an interrupted try has moved: if the person
// has that again, somebody gave it back.
func (o *Operations) dueAbsences(ctx context.Context) (due []dueAbsence, err error) {
	err = o.store.DB().GetContext(ctx, database.AsJSON(&due), `
		SELECT json_agg(due) FROM (
			SELECT id, team_key, username, entered_by, (1e9 * extract(epoch FROM now() - hand_over_began_at))::bigint AS age,
			       CASE WHEN hand_over = 'substitute' AND NOT EXISTS (
			           SELECT FROM absences s WHERE folded(s.username) = folded(a.substitute) AND s.starts_at <= $1 AND s.ends_at > $1
			           AND (s.team_key = a.team_key OR NOT EXISTS (SELECT FROM members WHERE team_key = a.team_key AND username = a.substitute))
			       ) THEN spelled(substitute) END AS "to",
			       CASE WHEN tasks_left IS NOT NULL THEN ARRAY(SELECT task FROM unnest(tasks_left) task WHERE NOT EXISTS (
			           SELECT FROM decisions WHERE task_id = task AND actor <> '' AND field = 'assignee' AND at >= a.hand_over_began_at
			       )) END AS tasks_left
			FROM absences a
			WHERE hand_over <> '' AND tasks_left IS DISTINCT FROM '{}' AND starts_at <= $1 AND ends_at > $1 ORDER BY starts_at, id) due`, time.Now())
	if err != nil {
		return nil, fmt.Errorf("list absences that start: %w", err)
	}
	return due, nil
}

// setTasksLeft reports whether the absence still stands. With no ids, its hand-over is done.
func (o *Operations) setTasksLeft(ctx context.Context, id int64, ids store.Strings) (stands bool, err error) {
	err = o.store.DB().GetContext(ctx, &stands, `
		WITH noted AS (UPDATE absences SET tasks_left = $2, hand_over_began_at = coalesce(hand_over_began_at, now()) WHERE id = $1 RETURNING id)
		SELECT EXISTS (TABLE noted)`, id, ids)
	if err != nil {
		return false, fmt.Errorf("note the tasks to hand over: %w", err)
	}
	return stands, nil
}
