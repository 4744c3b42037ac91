package mail

import (
	"context"
	"database/sql"
	"sync"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/lib/pq"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"

	"teamsync/internal/base/database"
	"teamsync/internal/base/jobs"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/roster"
	"teamsync/internal/base/taskindex"
)

// inserter has no pool, since it works in its callers' transactions.
var inserter = sync.OnceValues(func() (*river.Client[*sql.Tx], error) {
	return river.NewClient(riverdatabasesql.New(nil), &river.Config{})
})

type dueJob struct {
	Job

	At time.Time `db:"at"`
}

// Queue has news mailed if tx commits. It does nothing while mail, or that kind of news,
// is off. Whether somebody may see the task, and wants mail, is asked when it is sent.
func Queue(ctx context.Context, tx *sqlx.Tx, news ...News) error {
	if len(news) == 0 {
		return nil
	}
	news, err := address(ctx, tx, news)
	if err != nil {
		return err
	}
	people, err := database.Rows[dueJob](ctx, tx, "queue mail", `
		WITH added AS (
			INSERT INTO mail_news (username, task_id, kind, reason, team, absent)
			SELECT spelled(username), task_id, kind, reason, team, absent
			FROM mail_settings, jsonb_populate_recordset(NULL::mail_news, $1) WHERE kind = ANY(kinds)
			RETURNING id, username
		)
		SELECT username, min(id) AS news_id, clock_timestamp() + min(gather) AS at FROM added, mail_settings GROUP BY 1`, database.AsJSON(news))
	if err != nil || len(people) == 0 {
		return err
	}
	client, err := inserter()
	if err == nil {
		_, err = client.InsertManyFastTx(ctx, tx.Tx, lists.Map(people, func(due dueJob) river.InsertManyParams {
			return river.InsertManyParams{Args: due.Job, InsertOpts: &river.InsertOpts{Queue: JobKind, ScheduledAt: due.At, MaxAttempts: jobs.MaxAttempts}}
		}))
	}
	return database.Wrap("queue mail", err)
}

func address(ctx context.Context, tx *sqlx.Tx, news []News) ([]News, error) {
	people, err := roster.Read(ctx, tx, lists.Map(news, func(n News) string { return n.Username })...)
	var teams map[string]string
	if err == nil && len(people.Absences) > 0 {
		err = tx.GetContext(ctx, database.AsJSON(&teams), `SELECT jsonb_object_agg(id, team) FROM `+taskindex.Open+` t WHERE id = ANY($1)`,
			database.Strings(lists.Map(news, func(n News) string { return n.TaskID })))
	}
	return addressed(news, people, teams), database.Wrap("queue mail", err)
}

// TurnOn has news queued from now on.
func TurnOn(ctx context.Context, db *sqlx.DB, s Settings) error {
	err := jobs.EnsureTables(ctx, db)
	if err == nil {
		_, err = db.ExecContext(ctx, `
			INSERT INTO mail_settings (kinds, gather) VALUES ($1, make_interval(secs => $2))
			ON CONFLICT (only_row) DO UPDATE SET kinds = excluded.kinds, gather = excluded.gather`, pq.Array(s.Kinds), s.Window.Seconds())
	}
	return database.Wrap("turn mail on", err)
}

// TurnOff keeps the news that is queued already.
func TurnOff(ctx context.Context, db *sqlx.DB) (wasOn bool, err error) {
	return database.Row[bool](ctx, db, "turn mail off", `WITH gone AS (DELETE FROM mail_settings RETURNING 1) SELECT EXISTS (SELECT FROM gone)`)
}

// Take returns the news that is a job's to tell, oldest first: what it took in earlier
// attempts, and all that the person has had since.
func Take(ctx context.Context, db *sqlx.DB, job *river.Job[Job]) ([]News, error) {
	// Of two jobs that run at once, the one that locks the first row gets them all.
	return database.Rows[News](ctx, db, "take news", `
		WITH taken AS (
			UPDATE mail_news SET job_id = $1 WHERE id = ANY(ARRAY(
				SELECT id FROM mail_news WHERE username = $2 AND coalesce(job_id, $1) = $1
				   AND EXISTS (SELECT FROM mail_news WHERE id = $3 AND coalesce(job_id, $1) = $1)
				ORDER BY id FOR UPDATE))
			RETURNING *
		)
		SELECT id, username, task_id, kind, reason, team, absent FROM taken ORDER BY id`, job.ID, job.Args.Username, job.Args.NewsID)
}

// Forget deletes the news that a job has taken.
func Forget(ctx context.Context, db *sqlx.DB, job *river.Job[Job]) error {
	return database.Exec(ctx, db, "delete news", `DELETE FROM mail_news WHERE username = $1 AND job_id = $2`, job.Args.Username, job.ID)
}

// NoteProblem keeps why an attempt failed for the Backlog. It takes "" after a success.
func NoteProblem(ctx context.Context, db *sqlx.DB, problem string) error {
	return database.Exec(ctx, db, "note why mail fails", `UPDATE mail_settings SET problem = $1 WHERE problem <> $1`, problem)
}

// NoteDrop keeps why a person's mail was given up, for a week. It takes "" once one has gone out.
func NoteDrop(ctx context.Context, db *sqlx.DB, username, reason string) error {
	return database.Exec(ctx, db, "note a dropped mail", `
		WITH over AS (DELETE FROM mail_drops WHERE CASE WHEN username = $1 THEN $2 = '' ELSE `+longAgo+` END)
		INSERT INTO mail_drops SELECT $1, $2 WHERE $2 <> '' ON CONFLICT (username) DO UPDATE SET reason = $2, at = now()`, username, reason)
}

const longAgo = `at < now() - interval '7 days'`

// Drops are those of the last week, newest first.
func Drops(ctx context.Context, db sqlx.QueryerContext) ([]Drop, error) {
	return database.Rows[Drop](ctx, db, "list dropped mail", `SELECT username, reason FROM mail_drops WHERE NOT `+longAgo+` ORDER BY at DESC`)
}

// ReadBacklog is empty while mail is off.
func ReadBacklog(ctx context.Context, db sqlx.QueryerContext) (Backlog, error) {
	return database.Row[Backlog](ctx, db, "read the backlog of mail", `
		SELECT count(DISTINCT username) AS people, coalesce(min(problem), '') AS problem,
		       coalesce(1e9 * extract(epoch FROM now() - min(at + gather)), 0)::bigint AS late
		FROM mail_settings, mail_news WHERE at + gather < now()`)
}

// Choice is whether a person gets mail.
type Choice struct {
	// Wanted is true until they say otherwise.
	Wanted bool `db:"wanted"`
	// Offered is false while mail is off for all.
	Offered bool `db:"offered"`
}

func ReadChoice(ctx context.Context, db *sqlx.DB, username string) (Choice, error) {
	return database.Row[Choice](ctx, db, "read who wants mail", `
		SELECT NOT EXISTS (SELECT FROM mail_opt_outs WHERE folded(username) = folded($1::text)) AS wanted,
		       EXISTS (SELECT FROM mail_settings) AS offered`, username)
}

func Choose(ctx context.Context, db *sqlx.DB, username string, wanted bool) error {
	statement := `INSERT INTO mail_opt_outs VALUES ($1) ON CONFLICT DO NOTHING`
	if wanted {
		statement = `DELETE FROM mail_opt_outs WHERE folded(username) = folded($1::text)`
	}
	return database.Exec(ctx, db, "store who wants mail", statement, username)
}
