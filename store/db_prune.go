package store

import (
	"context"
	"time"
)

// A change goes once later ones have replaced all that it set, early enough
// that no open task of the case replays from before them. The margin allows
// for the engine's clock, on which tasks are dated. An import stays, since it may
// come before its tasks are indexed, and so does what is left of a forgotten case.
const pruneChanges = `
	DELETE FROM changes WHERE id = ANY(ARRAY(
		SELECT c.id FROM changes c, LATERAL (
			SELECT least($1::timestamptz, min(t.created_at) - interval '1 day') AS at
			FROM task_keys k JOIN tasks t ON t.id = k.task_id
			WHERE k.business_key = c.case_id AND k.tenant_id = c.tenant_id) horizon
		WHERE c.source NOT IN ('import', 'forgotten') AND c.at < $1 AND c.at < horizon.at
		  AND (coalesce(c.assignee, c.previous_assignee) IS NULL OR EXISTS (
			SELECT FROM changes WHERE case_id = c.case_id AND tenant_id = c.tenant_id
			   AND (at, id) > (c.at, c.id) AND at < horizon.at AND assignee IS NOT NULL))
		  AND (coalesce(c.team, c.previous_team) IS NULL OR EXISTS (
			SELECT FROM changes WHERE case_id = c.case_id AND tenant_id = c.tenant_id
			   AND (at, id) > (c.at, c.id) AND at < horizon.at AND team IS NOT NULL))
		LIMIT $2))`

// An open task keeps, for each field, its newest decision and the one that gave
// it its value, so that "why?" always has an answer.
const pruneDecisions = `
	DELETE FROM decisions WHERE ctid = ANY(ARRAY(
		SELECT d.ctid FROM decisions d
		WHERE d.at < $1 AND (
			NOT EXISTS (SELECT FROM tasks WHERE id = d.task_id)
			OR EXISTS (SELECT FROM decisions WHERE task_id = d.task_id AND field = d.field AND id > d.id
			           AND (from_value <> to_value OR d.from_value = d.to_value)))
		LIMIT $2))`

// prunings each delete up to $2 rows that are older than $1.
var prunings = []string{
	pruneChanges,
	pruneDecisions,
	`DELETE FROM receipts WHERE id = ANY(ARRAY(SELECT id FROM receipts WHERE received_at < $1 LIMIT $2))`,
	`DELETE FROM stays WHERE ctid = ANY(ARRAY(SELECT ctid FROM stays WHERE left_at < $1 LIMIT $2))`,
	// A team's page shows a leaver for as long as they have open tasks of it.
	`DELETE FROM leavers WHERE ctid = ANY(ARRAY(
		SELECT ctid FROM leavers gone WHERE left_at < $1
		   AND NOT EXISTS (SELECT FROM tasks WHERE team = gone.team_key AND team <> '' AND folded(assignee) = folded(gone.username)) LIMIT $2))`,
	// Four eyes needs a finished task for as long as its case has open ones.
	`DELETE FROM finished_tasks WHERE id = ANY(ARRAY(
		SELECT id FROM finished_tasks f WHERE finished_at < $1
		   AND (case_id = '' OR NOT EXISTS (SELECT FROM tasks WHERE case_id = f.case_id AND tenant_id = f.tenant_id)) LIMIT $2))`,
}

// Prune deletes the records from before a time that nothing depends on any
// more, and returns how many.
func (s *Store) Prune(ctx context.Context, before time.Time) (int64, error) {
	const batch = 10_000 // keeps transactions short
	var total int64
	for _, statement := range prunings {
		for n := int64(batch); n == batch; {
			result, err := s.patient.ExecContext(ctx, statement, before, batch)
			if err == nil {
				n, err = result.RowsAffected()
			}
			if err != nil {
				return total, wrap("prune", err)
			}
			total += n
		}
	}
	return total, nil
}
