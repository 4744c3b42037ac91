// Package taskindex is where features ask about the open tasks. The store keeps those in the
// table tasks, which no other package names. A question about tasks alone is a function here,
// and a feature that joins them with its own tables does so through Open.
package taskindex

// Open is a table of the open tasks. Beside the stored columns it has those below, each of
// which costs nothing in a query that leaves it out.
//
//	unclaimed        it has no assignee
//	unclaimed_since  when it got its team or lost its person, and NULL while it has a person
//	free             somebody could claim it now
//	overdue          its due date has passed
//	root_instance    the root of its process instance, or for want of that the instance itself
//	team_passed      it has no team, since its case's flags were off when it was first decided
//	teamless         it has no team, since none of its candidate groups stands for one
//	assignee_after,  the time from which its case's changes count for that field
//	team_after
const Open = `(
	SELECT *, assignee = '' AS unclaimed,
	       -- Pruning keeps the decisions that tell.
	       CASE WHEN assignee = '' AND NOT delegated THEN coalesce(
	           (SELECT max(at) FROM decisions WHERE task_id = tasks.id AND from_value <> to_value), created_at) END AS unclaimed_since,
	       assignee = '' AND NOT suspended AND NOT delegated AS free,
	       due_at < now() AS overdue,
	       coalesce(lineage->'path'->>-1, process_instance_id) AS root_instance,
	       team = '' AND memory @> '{"team": {"origin": "passed"}}' AS team_passed,
	       team = '' AND memory->'started' IS NOT NULL AND memory->'candidateTeams' IS NULL AS teamless,
	       (memory->'assignee'->'after'->>'at')::timestamptz AS assignee_after,
	       (memory->'team'->'after'->>'at')::timestamptz AS team_after
	FROM tasks)`

// Forgotten holds for a row whose task_id is neither open nor remembered as finished.
const Forgotten = `NOT EXISTS (SELECT FROM tasks WHERE id = task_id) AND NOT EXISTS (SELECT FROM finished_tasks WHERE id = task_id)`
