package store

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"time"

	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"

	"github.com/jmoiron/sqlx"
)

// Lease is how long a Claim outlives its worker. Renew it well within that.
const Lease = 10 * time.Second

// errLeaseLost means that the lease ran out and another worker has taken over.
var errLeaseLost = errors.New("the lease on these tasks ran out")

// Claim is a lease on a batch of queued tasks, which one worker then has to itself.
// It has nothing to do with a person claiming a task, and nor has the column queue.claim.
type Claim struct {
	Items []QueueItem

	token string
	ids   Strings
}

// QueueItem is a task in the queue.
type QueueItem struct {
	TaskID   string   `db:"task_id"`
	Priority Priority `db:"priority"`
	// Stale says that the index may be behind the engine.
	Stale    bool `db:"stale"`
	Backfill bool `db:"backfill"`
	// Expected says that the task may not have been committed yet.
	Expected bool      `db:"expected"`
	QueuedAt time.Time `db:"queued_at"`
	// Waited is the time since QueuedAt, which is on the database's clock.
	Waited time.Duration `db:"waited"`
	// Attempts counts the tries that did not settle the task.
	Attempts int `db:"attempts"`
	// Error is why the last try failed, if it did.
	Error string `db:"error"`
}

// ClaimTasks leases up to limit due tasks of the given priority or a more
// urgent one. It returns nil if there are none.
func (s *Store) ClaimTasks(ctx context.Context, upTo Priority, limit int) (*Claim, error) {
	lease := &Claim{token: rand.Text()}
	// An expired lease is simply a row that is due again.
	err := s.lazy.SelectContext(ctx, &lease.Items, `
		UPDATE queue SET claim = $1, again = false, stale = stale OR claim IS NOT NULL, due_at = now() + make_interval(secs => $2)
		WHERE task_id = ANY(ARRAY(
			SELECT task_id FROM queue WHERE priority <= $3 AND due_at <= now()
			ORDER BY priority, due_at LIMIT $4 FOR UPDATE SKIP LOCKED))
		RETURNING task_id, priority, stale, backfill, (expected_until > now()) IS TRUE AS expected, queued_at, attempts, error,
		          (1e9 * extract(epoch FROM now() - queued_at))::bigint AS waited`,
		lease.token, Lease.Seconds(), upTo, limit)
	if err != nil || len(lease.Items) == 0 {
		return nil, wrap("lease tasks", err)
	}
	lease.ids = lists.Map(lease.Items, func(item QueueItem) string { return item.TaskID })
	return lease, nil
}

// TaskIDs returns the ids of the leased tasks.
func (lease *Claim) TaskIDs() []string { return lease.ids }

// Locking in id order keeps workers and enqueuers from deadlocking.
const lockLeased = `SELECT task_id FROM queue WHERE task_id = ANY($1) AND claim = $2 ORDER BY task_id FOR UPDATE`

// Renew extends the lease.
func (s *Store) Renew(ctx context.Context, lease *Claim) error {
	return database.Exec(ctx, s.lazy, "renew lease", `
		UPDATE queue SET due_at = now() + make_interval(secs => $3) WHERE task_id = ANY(ARRAY(`+lockLeased+`))`,
		lease.ids, lease.token, Lease.Seconds())
}

// Progress is what a worker has learnt or done under a lease.
type Progress struct {
	Tasks []*TaskState
	// Planned are tasks that are as stored, except for what deciding and writing change:
	// CaseID, Assignee, Team, UpdatedAt, Covers, Managed, Waiting, Shareable, Memory and Intent.
	Planned   []*TaskState
	Decisions []Decision
	Finished  []string
}

// Index stores new tasks, before their cases are read: see DispatchChanges.
func (s *Store) Index(ctx context.Context, lease *Claim, tasks []*TaskState) error {
	return wrap("index tasks", s.save(ctx, s.lazy, lease, Progress{Tasks: tasks}, nil))
}

// Intend stores progress durably, ahead of a write to the engine.
func (s *Store) Intend(ctx context.Context, lease *Claim, progress Progress) error {
	return wrap("store intents", s.save(ctx, s.prepared, lease, progress, nil))
}

// Retry keeps a task in the queue.
type Retry struct {
	TaskID string `json:"task_id"`
	// Pause is the time until the next try.
	Pause time.Duration `json:"pause"`
	// Parked waits for Unpark instead.
	Parked   bool   `json:"parked"`
	Attempts int    `json:"attempts"`
	Error    string `json:"error"`
}

// Release stores progress and ends the lease. Tasks leave the queue unless they
// are among retries or were queued again meanwhile.
func (s *Store) Release(ctx context.Context, lease *Claim, progress Progress, retries []Retry) error {
	return wrap("release tasks", s.save(ctx, s.lazy, lease, progress, func(tx *sqlx.Tx) error {
		_, err := tx.ExecContext(ctx, `
			WITH retries AS (
				SELECT * FROM jsonb_to_recordset($2) AS r(task_id text, pause bigint, parked boolean, attempts int, error text)
			), done AS (
				DELETE FROM queue WHERE task_id = ANY($1) AND NOT again AND task_id NOT IN (SELECT task_id FROM retries)
			), queued_again AS (
				UPDATE queue SET claim = NULL, due_at = now(), attempts = 0, error = ''
				WHERE task_id = ANY($1) AND again AND task_id NOT IN (SELECT task_id FROM retries)
			)
			UPDATE queue q SET claim = NULL, stale = true, attempts = r.attempts, error = r.error,
				due_at = CASE WHEN r.parked AND NOT q.again THEN 'infinity' ELSE now() + make_interval(secs => r.pause / 1e9) END
			FROM retries r WHERE q.task_id = ANY($1) AND q.task_id = r.task_id`, lease.ids, database.AsJSON(retries))
		return err
	}))
}

// save writes nothing unless the lease still holds.
func (s *Store) save(ctx context.Context, db *sqlx.DB, lease *Claim, progress Progress, then func(*sqlx.Tx) error) (err error) {
	if then == nil && len(progress.Decisions) == 0 && len(progress.Finished) == 0 {
		err = putProgress(ctx, db, lease, progress)
	} else {
		err = database.InTx(ctx, db, func(tx *sqlx.Tx) error { return s.saveAll(ctx, tx, lease, progress, then) })
	}
	if err == nil {
		for _, task := range slices.Concat(progress.Tasks, progress.Planned) {
			task.markStored()
		}
	}
	return err
}

func (s *Store) saveAll(ctx context.Context, tx *sqlx.Tx, lease *Claim, progress Progress, then func(*sqlx.Tx) error) error {
	if err := putProgress(ctx, tx, lease, progress); err != nil {
		return err
	}
	if err := s.recordDecisions(ctx, tx, progress.Decisions); err != nil {
		return err
	}
	if len(progress.Finished) > 0 {
		if _, err := tx.ExecContext(ctx, finishTasks, Strings(progress.Finished)); err != nil {
			return err
		}
	}
	if then == nil {
		return nil
	}
	return then(tx)
}
