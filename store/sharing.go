package store

import (
	"context"
	"strconv"
	"time"

	"teamsync/internal/base/database"
	"teamsync/internal/base/taskindex"
)

// Share is who was picked for a task. The JSON names are the column names.
type Share struct {
	TaskID string `json:"task_id"`
	Team   string `json:"team"`
	// Member, Seat and Turn are an assignment.Pick's: empty if nobody was free.
	Member string `json:"member"`
	Seat   string `json:"seat"`
	Turn   int64  `json:"turn"`
	// At, Instead and Reason are an assignment.Share's.
	At      time.Time `json:"at"`
	Instead string    `json:"instead"`
	Reason  string    `json:"reason"`
	// Barred are those who could not have had the task even if they were free.
	Barred Strings `json:"barred"`
	// Written is read only, and says that the engine has taken the share.
	Written bool `json:"written"`
}

// shareWritten holds for "shares s" once its write is on record.
const shareWritten = `((SELECT true FROM decisions
	WHERE task_id = s.task_id AND id > coalesce(s.after_decision, 0) AND rule = 'sharing' AND outcome = 'set' LIMIT 1) IS TRUE)`

// selectShares makes a JSON object of the shares of the tasks $1.
const selectShares = `
	SELECT jsonb_object_agg(task_id, to_jsonb(s) || jsonb_build_object('written', ` + shareWritten + `))
	FROM shares s WHERE task_id = ANY($1)`

// Shares returns the shares of these tasks, by task id.
func (r Round) Shares(ctx context.Context, taskIDs []string) (map[string]Share, error) {
	return queryJSON[map[string]Share](ctx, r.tx, "read shares", selectShares, Strings(taskIDs))
}

// PutShares stores shares, in place of any that their tasks had.
func (r Round) PutShares(ctx context.Context, shares []Share) error {
	if len(shares) == 0 {
		return nil
	}
	return database.Exec(ctx, r.tx, "store shares", `
		INSERT INTO shares
		SELECT task_id, team, member, seat, turn, at, instead, reason, barred, (SELECT max(id) FROM decisions WHERE task_id = s.task_id)
		FROM jsonb_populate_recordset(NULL::shares, $1) s
		ON CONFLICT (task_id) DO UPDATE SET (team, member, seat, turn, at, instead, reason, barred, after_decision) = (
			excluded.team, excluded.member, excluded.seat, excluded.turn, excluded.at, excluded.instead, excluded.reason, excluded.barred,
			excluded.after_decision)`,
		database.AsJSON(shares))
}

// WithdrawShares forgets shares that will not be written, turn and all.
func (r Round) WithdrawShares(ctx context.Context, taskIDs []string) error {
	if len(taskIDs) == 0 {
		return nil
	}
	return database.Exec(ctx, r.tx, "withdraw shares", `DELETE FROM shares WHERE task_id = ANY($1)`, Strings(taskIDs))
}

// Enqueue has tasks read and decided once the round is over.
func (r Round) Enqueue(ctx context.Context, taskIDs []string, priority Priority) error {
	if len(taskIDs) == 0 {
		return nil
	}
	return database.Exec(ctx, r.tx, "queue tasks", queueHinted, Strings(taskIDs), priority, 0, false)
}

// Unshared is a task that waits for a member of its team to be free.
type Unshared struct {
	TaskID    string    `db:"id"`
	Team      string    `db:"team"`
	Priority  int       `db:"priority"`
	CreatedAt time.Time `db:"created_at"`
	// Barred is that of the task's share, if that is recent.
	Barred Strings `db:"barred"`
}

// UnsharedQuery selects a team's unshared tasks.
type UnsharedQuery struct {
	Team string
	// Free are the people who have room. A task that bars them all is left out.
	Free []string
	// Except are task ids to leave out.
	Except []string
	Limit  int
}

// barLifetime is how long a waiting task's bars are believed. Nothing announces
// that one has lapsed, and to find out takes engine calls.
const barLifetime = 30 * time.Second

// Unshared returns free tasks that have no member yet: highest priority, then oldest.
func (r Round) Unshared(ctx context.Context, query UnsharedQuery) ([]Unshared, error) {
	return database.Rows[Unshared](ctx, r.tx, "list unshared tasks", `
		SELECT t.id, t.team, t.priority, t.created_at, s.barred
		FROM `+taskindex.Open+` t LEFT JOIN LATERAL (
			SELECT member, CASE WHEN at > $5 THEN barred END AS barred FROM shares s WHERE task_id = t.id AND NOT `+shareWritten+` LIMIT 1) s ON true
		WHERE t.shareable AND t.state = 'free' AND t.team = $1 AND t.id <> ALL($3) AND coalesce(s.member, '') = '' AND ($2 <@ s.barred) IS NOT TRUE
		ORDER BY t.priority DESC, t.created_at, t.id LIMIT $4`,
		query.Team, Strings(query.Free), Strings(query.Except), query.Limit, time.Now().Add(-barLifetime))
}

// TeamsWithUnshared returns the teams that share out tasks and have some waiting.
func (s *Store) TeamsWithUnshared(ctx context.Context) ([]string, error) {
	return database.Rows[string](ctx, s.lazy, "list teams with unshared tasks", `
		SELECT key FROM teams WHERE distribution <> '' AND (SELECT true FROM tasks WHERE shareable AND team = key LIMIT 1)`)
}

var queueUnconsidered = enqueueTasksSQL(PrioritySweep, `shareable AND team = ANY($1)
	  AND NOT EXISTS (SELECT FROM shares WHERE task_id = t.id) AND NOT EXISTS (SELECT FROM queue WHERE task_id = t.id)
	LIMIT `+strconv.Itoa(dispatchLimit))

// QueueUnconsidered queues tasks that these teams had before they began to share
// out, so that each gets a member or a reason.
func (s *Store) QueueUnconsidered(ctx context.Context, teams []string) error {
	return database.Exec(ctx, s.lazy, "queue unshared tasks", queueUnconsidered, Strings(teams))
}

// PruneShares deletes what sharing and four eyes know of tasks that Prune has
// forgotten, and the absences that ended before a time.
func (s *Store) PruneShares(ctx context.Context, before time.Time) error {
	return database.Exec(ctx, s.lazy, "prune shares", `
		WITH shares AS (DELETE FROM shares WHERE `+taskindex.Forgotten+`), four_eyes AS (DELETE FROM four_eyes WHERE `+taskindex.Forgotten+`)
		DELETE FROM absences WHERE ends_at < $1`, before)
}
