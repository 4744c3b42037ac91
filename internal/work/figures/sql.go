package figures

import (
	"context"
	"time"

	"github.com/lib/pq"

	"teamsync/internal/base/clause"
	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/taskindex"
	"teamsync/store"
)

// Work returns the work of each of the teams, by key.
func (v Viewer) Work(ctx context.Context, keys []string) (map[string]Work, error) {
	rows, err := selectAll[Work](ctx, v.Store, "count the teams' work", clause.Of(`
		SELECT team, count(*) AS open, count(*) FILTER (WHERE state = 'free') AS unclaimed,
		       count(*) FILTER (WHERE overdue) AS overdue, min(created_at) AS oldest
		FROM (?) t WHERE team = ANY(?) AND team <> '' GROUP BY team`, v.Tasks.Within(taskindex.Open), store.Strings(keys)))
	work := make(map[string]Work, len(keys))
	for _, key := range keys {
		work[key] = Work{Team: key}
	}
	for _, row := range rows {
		work[row.Team] = row
	}
	return work, err
}

// countFlows fills in f's days and their total.
func (v Viewer) countFlows(ctx context.Context, key string, f *Figures) error {
	starts := lists.Map(f.Days, func(day Day) time.Time { return day.Start })
	type row struct {
		Flow

		// Day counts from 1, and is 0 for the total.
		Day    int  `db:"day"`
		MadeUp bool `db:"made_up"`
	}
	rows, err := selectAll[row](ctx, v.Store, "count the team's days", clause.Of(`
		WITH seen AS (
			SELECT coalesce(joined_at, created_at) AS joined_at, released_at, claimed_at, NULL AS left_at, '' AS source
			FROM (?) t WHERE team = ? AND team <> ''
			UNION ALL
			SELECT coalesce(joined_at, created_at), released_at, claimed_at, left_at, source
			FROM (?) t WHERE team = ? AND left_at >= ? AND (source <> 'upgrade' OR ?)
		), events AS (
			SELECT width_bucket(at, ?::timestamptz[]) AS day, kind, waited, source FROM seen, LATERAL (VALUES
				('in', joined_at, NULL), ('out', left_at, NULL),
				('claim', claimed_at, greatest(claimed_at - coalesce(released_at, joined_at), '0'))) event(kind, at, waited)
			WHERE at >= ?
		)
		SELECT coalesce(day, 0) AS day, bool_or(source = 'demo') IS TRUE AS made_up,
		       count(*) FILTER (WHERE kind = 'in') AS came, count(*) FILTER (WHERE kind = 'out') AS went, count(waited) AS claimed,
		       `+waitAt("0.5")+` AS median, `+waitAt("0.9")+` AS p90
		FROM events GROUP BY ROLLUP (day)`,
		v.Tasks.Within(taskindex.Open), key, v.Tasks.Within("stays"), key, starts[0], v.Unconditional, pq.Array(starts), starts[0]))
	for _, row := range rows {
		if row.Day == 0 {
			f.Total, f.MadeUp = row.Flow, row.MadeUp
		} else {
			f.Days[row.Day-1].Flow = row.Flow
		}
	}
	return err
}

// waitAt is a percentile of the waits as a time.Duration, in whole seconds.
func waitAt(fraction string) string {
	return `coalesce(extract(epoch FROM percentile_cont(` + fraction + `) WITHIN GROUP (ORDER BY waited)), 0)::bigint * 1000000000`
}

func (v Viewer) ages(ctx context.Context, key string) ([]Age, error) {
	ages := make([]Age, len(ageLimits)+1)
	for i, limit := range ageLimits {
		ages[i].ToDays, ages[i+1].FromDays = limit, limit
	}
	rows, err := selectAll[struct{ Band, Open int }](ctx, v.Store, "count the team's tasks by age", clause.Of(`
		SELECT width_bucket(extract(day FROM now() - created_at)::int, ?::int[]) AS band, count(*) AS open
		FROM (?) t WHERE team = ? AND team <> '' GROUP BY 1`, pq.Array(ageLimits), v.Tasks.Within(taskindex.Open), key))
	for _, row := range rows {
		ages[row.Band].Open = row.Open
	}
	return ages, err
}

func selectAll[T any](ctx context.Context, db *store.Store, action string, query clause.Clause) ([]T, error) {
	text, args := query.Query()
	return database.Rows[T](ctx, db.DB(), action, text, args...)
}
