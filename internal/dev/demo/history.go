package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"time"

	"teamsync/internal/base/database"
	"teamsync/internal/base/postgres"
	"teamsync/internal/base/wait"
	"teamsync/store"
)

const madeUpNote = "The charts' last four weeks are made up, as are the ages and due dates of the other cases' tasks."

// embellish gives the console a past to chart, and timelines that fit the tasks' ages.
// It goes straight to teamsync's database, since the past has no other way in.
func embellish(ctx context.Context, c *cast) (err error) {
	server, err := postgres.Open(ctx, postgres.Config{Dir: c.stage.dataDir()})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, server.Close()) }()
	db, err := store.Open(ctx, store.Config{URL: server.URL()})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()

	_, err = db.DB().ExecContext(ctx, `
		INSERT INTO stays (id, tenant_id, team, joined_at, claimed_at, left_at, finished, source)
		SELECT id, '', team, joined_at, claimed_at, left_at, true, 'demo' FROM json_populate_recordset(NULL::stays, $1)`, database.AsJSON(inventStays(time.Now())))
	if err != nil {
		return err
	}
	if err := c.awaitIdle(ctx, db); err != nil {
		return err
	}
	// Each record gets the time that it would have, had teamsync been running then.
	_, err = db.DB().ExecContext(ctx, `
		WITH past AS (SELECT * FROM json_to_recordset($1) AS p(id text, opened timestamptz, neglected timestamptz)),
		aged AS (UPDATE cases c SET created_at = p.opened FROM past p WHERE p.id = c.id)
		UPDATE decisions d SET at = CASE WHEN d.rule <> 'escalation' THEN t.created_at WHEN t.team = 'review' THEN t.due_at ELSE p.neglected END
		FROM tasks t JOIN past p ON p.id = t.case_id WHERE t.id = d.task_id`, database.AsJSON(c.past))
	if err != nil {
		return err
	}
	// Last, so that the timelines show grace's tasks as hers until today.
	return c.leave("grace", "farid")
}

// awaitIdle returns once teamsync has dealt with every open task, and taken the steps that are due.
func (c *cast) awaitIdle(ctx context.Context, db *store.Store) error {
	ctx, cancel := context.WithTimeout(ctx, sceneTimeout)
	defer cancel()
	for idle := false; !idle; wait.Sleep(ctx, pollInterval) {
		var open struct{ Count int }
		if err := c.engine.Try(http.MethodGet, "/task/count", nil, &open); err != nil {
			return err
		}
		err := db.DB().GetContext(ctx, &idle, `
			SELECT count(*) = $1 AND NOT EXISTS (SELECT FROM queue) AND NOT EXISTS (SELECT FROM escalation_backlogs)
				AND NOT EXISTS (SELECT FROM escalation_timers WHERE at <= now() OR intent IS NOT NULL)
			FROM tasks`, open.Count)
		if err != nil {
			return fmt.Errorf("wait for teamsync to assign the tasks: %w", err)
		}
	}
	return nil
}

// stay is a row of teamsync's table stays.
type stay struct {
	ID        string     `json:"id"`
	Team      string     `json:"team"`
	JoinedAt  time.Time  `json:"joined_at"`
	ClaimedAt *time.Time `json:"claimed_at"`
	LeftAt    time.Time  `json:"left_at"`
}

// inventStays makes up the four weeks before now: work comes on weekdays, most of it
// on Mondays, and waits longer in one busy week.
func inventStays(now time.Time) (stays []stay) {
	random := rand.New(rand.NewPCG(16, 4))
	around := func(usual time.Duration) time.Duration {
		return time.Duration(float64(usual) * math.Exp(0.7*random.NormFloat64()))
	}
	for _, team := range []struct {
		key        string
		perDay     float64
		wait, work time.Duration
	}{{"intake", 24, 25 * time.Minute, 3 * time.Hour}, {"review", 19, 50 * time.Minute, 8 * time.Hour}, {"legal", 12, 90 * time.Minute, 12 * time.Hour}} {
		for ago := 35; ago > 0; ago-- {
			opening := time.Date(now.Year(), now.Month(), now.Day()-ago, 9, 0, 0, 0, now.Location())
			busy := [7]float64{0, 1.3, 1.1, 1, 0.95, 0.75, 0}[opening.Weekday()]
			if ago > 8 && ago < 16 {
				busy *= 1.4
			}
			for range int(team.perDay * busy * (0.85 + 0.3*random.Float64())) {
				joined := opening.Add(time.Duration(random.Float64() * float64(6*time.Hour)))
				claimed := joined.Add(around(time.Duration(busy * float64(team.wait))))
				s := stay{fmt.Sprint("made-up-", len(stays)), team.key, joined, &claimed, afterWorking(claimed, around(team.work))}
				if random.IntN(3) == 0 { // it came with its case's person
					s.ClaimedAt = nil
				}
				if s.LeftAt.Before(now) {
					stays = append(stays, s)
				}
			}
		}
	}
	return stays
}

// afterWorking adds time that passes only on weekdays, from nine to five.
func afterWorking(at time.Time, work time.Duration) time.Time {
	const step = 5 * time.Minute
	for ; work > 0; at = at.Add(step) {
		if at.Weekday() != time.Saturday && at.Weekday() != time.Sunday && at.Hour() >= 9 && at.Hour() < 17 {
			work -= step
		}
	}
	return at
}
