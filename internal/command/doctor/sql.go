package doctor

import (
	"context"
	"errors"
	"slices"

	"github.com/jmoiron/sqlx"

	"teamsync/internal/base/database"
	"teamsync/internal/base/roster"
	"teamsync/internal/base/taskindex"
	"teamsync/internal/work/accounts"
	"teamsync/internal/work/coverage"
	"teamsync/internal/work/grants"
	"teamsync/internal/work/restore"
	"teamsync/store"
)

// readOnly has a connection of its own, since opening a store migrates it.
func readOnly[T any](ctx context.Context, cfg store.Config, read func(context.Context, sqlx.QueryerContext) (T, error)) (T, error) {
	db, err := database.Open(ctx, cfg.URL, database.FewestConnections)
	if err != nil {
		var none T
		return none, err
	}
	defer func() { _ = db.Close() }()
	return read(ctx, db.Pool(database.ReadOnly))
}

func checkCoverage(ctx context.Context, db sqlx.QueryerContext) ([]Finding, error) {
	count, err := coverage.Count(ctx, db)
	if err != nil {
		return nil, err
	}
	straggler, err := coverage.FindStraggler(ctx, db, "")
	return append(judgeCoverage(count), judgeStraggler(straggler)...), err
}

func countWithoutContent(ctx context.Context, db sqlx.QueryerContext) (int, error) {
	return database.Row[int](ctx, db, "count cases", `SELECT count(*) FROM cases WHERE content IS NULL`)
}

// addProbeDefinition leaves no edit on record, as the store's own way would.
func addProbeDefinition(ctx context.Context, db *store.Store, key string) error {
	return database.Exec(ctx, db.DB(), "store a case definition", `
		INSERT INTO case_definitions (key, can_have_assignee, auto_assign_tasks, candidate_teams_only, process_definition_keys)
		VALUES ($1, true, true, false, '{}')`, key)
}

func forgetProbe(ctx context.Context, db *store.Store, id, taskID string) error {
	return errors.Join(taskindex.Forget(ctx, db.DB(), taskID), database.Exec(ctx, db.DB(), "forget case "+id, `
		WITH pending AS (DELETE FROM pending_changes WHERE case_id = $1),
		     changes AS (DELETE FROM changes WHERE case_id = $1),
		     cases AS (DELETE FROM cases WHERE id = $1)
		DELETE FROM case_definitions WHERE key = $1`, id))
}

func readReach(ctx context.Context, db sqlx.QueryerContext) (r reach, err error) {
	people, err := roster.ReadAll(ctx, db)
	if err != nil {
		return r, err
	}
	teams, err := database.Rows[struct {
		Key     string
		Members database.Strings
	}](ctx, db, "list teams", `SELECT key, ARRAY(SELECT username FROM members WHERE team_key = key) AS members FROM teams ORDER BY key`)
	for _, team := range teams {
		if !slices.ContainsFunc(team.Members, func(name string) bool { p := people.Of(name, team.Key); return p.Present() || p.StandIn != "" }) {
			r.unstaffed = append(r.unstaffed, team.Key)
		}
	}
	var errs [3]error
	r.unoffered, errs[0] = taskindex.Unoffered(ctx, db, r.unstaffed)
	r.remnants, errs[1] = accounts.Remnants(ctx, db)
	r.hidden, errs[2] = grants.Hidden(ctx, db)
	return r, errors.Join(append(errs[:], err)...)
}

func readAftermath(ctx context.Context, db sqlx.QueryerContext) (aftermath, error) {
	restores, err := restore.Recent(ctx, db)
	if len(restores) == 0 {
		return aftermath{}, err
	}
	a, err := database.Row[aftermath](ctx, db, "look at what was restored", `
		SELECT ARRAY(SELECT DISTINCT username FROM tokens WHERE created_at < $1 ORDER BY 1) AS tokens,
		       ARRAY(SELECT key FROM mirrored_teams WHERE owned) AS mirrored,
		       (SELECT count(*) FROM members) AS members, (SELECT count(*) FROM absences WHERE ends_at > now()) AS absences`, restores[0].Noticed)
	a.restores = restores
	return a, err
}
