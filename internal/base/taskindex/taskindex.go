// Package taskindex is where features ask about the open tasks. The store keeps those in the
// table tasks, which no other package names. A question about tasks alone is a function here,
// and a feature that joins them with its own tables does so through Open.
package taskindex

import (
	"slices"
	"time"

	"teamsync/internal/base/database"
)

// Open is a table of the open tasks. Beside the stored columns it has those below, each of
// which costs nothing in a query that leaves it out.
//
//	facts            its Facts
//	state            what Facts.At makes of them now, for queries that count or filter; a test holds the two together
//	due              its due date; see Date
//	overdue          its due date has passed
//	root_instance    the root of its process instance, or for want of that the instance itself
//	team_passed      it has no team, since its case's flags were off when it was first decided
//	teamless         it has no team, since none of its candidate groups stands for one
//	team_deleted     it has had no team since its last was deleted
//	assignee_after,  the time from which its case's changes count for that field
//	team_after
const Open = `(
	SELECT *, jsonb_build_object(
	           'assignee', assignee, 'suspended', suspended, 'delegated', delegated, 'pauses', pauses,
	           'followUp', CASE WHEN follow_up_at < '2000-01-01 00:00Z' THEN '2000-01-01 00:00Z' ELSE follow_up_at END,
	           'unheld', coalesce(greatest(joined_at, freed_at), created_at)) AS facts,
	       CASE WHEN suspended THEN 'suspended' WHEN delegated THEN 'delegated' WHEN assignee <> '' THEN 'held'
	            WHEN follow_up_at > now() THEN 'put off' ELSE 'free' END AS state,
	       CASE WHEN due_at < '2000-01-01 00:00Z' THEN '2000-01-01 00:00Z' ELSE due_at END AS due,
	       due_at < now() AS overdue,
	       coalesce(lineage->'path'->>-1, process_instance_id) AS root_instance,
	       team = '' AND memory @> '{"team": {"origin": "passed"}}' AS team_passed,
	       team = '' AND memory->'started' IS NOT NULL AND memory->'candidateTeams' IS NULL AS teamless,
	       -- Pruning keeps the decision that tells.
	       CASE WHEN team = '' THEN (
	           SELECT rule = '8' FROM decisions WHERE task_id = tasks.id AND field = 'team' AND (rule = '8' OR from_value <> to_value)
	           ORDER BY id DESC LIMIT 1) END IS TRUE AS team_deleted,
	       (memory->'assignee'->'after'->>'at')::timestamptz AS assignee_after,
	       (memory->'team'->'after'->>'at')::timestamptz AS team_after
	FROM tasks)`

// Forgotten holds for a row whose task_id is neither open nor remembered as finished.
const Forgotten = `NOT EXISTS (SELECT FROM tasks WHERE id = task_id) AND NOT EXISTS (SELECT FROM finished_tasks WHERE id = task_id)`

// Indexes are built when the store opens.
var Indexes = []database.Index{{Name: "tasks_covered", Table: "tasks", Definition: `(covers) WHERE covers <> ''`}}

// Storable keeps a date that people have entered within the years 1 to 9999, in any time
// zone. It is nil for none.
func Storable(t time.Time) *time.Time {
	first, last := time.Date(1, time.January, 3, 0, 0, 0, 0, time.UTC), time.Date(9999, time.December, 30, 0, 0, 0, 0, time.UTC)
	switch {
	case t.IsZero():
		return nil
	case t.Before(first):
		return &first
	case t.After(last):
		return &last
	}
	return &t
}

// Date returns a due or follow-up date as Open has it. An ancient one could have an offset
// in seconds, which JSON does not take, so none is before the year 2000.
func Date(t time.Time) time.Time {
	if t.IsZero() {
		return t
	}
	return slices.MaxFunc([]time.Time{*Storable(t), time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)}, time.Time.Compare)
}
