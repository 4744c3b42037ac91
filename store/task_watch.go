package store

import (
	"context"
	"time"

	"teamsync/internal/base/database"
)

// Outline is what a sweep compares of an indexed task, besides what QueueSighted does.
type Outline struct {
	Lineage   Lineage `json:"lineage"`
	HasTeam   bool    `json:"has_team"`
	HasGroups bool    `json:"has_groups"`
}

// Outlines returns those of the tasks that are indexed, by id.
func (s *Store) Outlines(ctx context.Context, ids []string) (map[string]Outline, error) {
	return s.outlines(ctx, `id = ANY($1)`, Strings(ids))
}

// RecentWithoutCase is Outlines for the newest few tasks, created since a time on the
// engine's clock, that would follow a case if they had one.
func (s *Store) RecentWithoutCase(ctx context.Context, since time.Time) (map[string]Outline, error) {
	return s.outlines(ctx, `created_at > $1 AND case_id = '' AND candidate_groups <> '{}' AND NOT opted_out ORDER BY created_at DESC LIMIT 500`, since)
}

func (s *Store) outlines(ctx context.Context, where string, arg any) (map[string]Outline, error) {
	return queryJSON[map[string]Outline](ctx, s.lazy, "read tasks", `
		SELECT json_object_agg(id, o) FROM (
			SELECT id, lineage, team <> '' AS has_team, candidate_groups <> '{}' AS has_groups FROM tasks WHERE `+where+`) o`, arg)
}

var queueWoken = enqueueTasksSQL(PriorityChange, `wake_at <= $1 AND NOT EXISTS (SELECT FROM queue WHERE task_id = t.id)`)

// QueueWoken queues the tasks whose TaskState.WakeAt has come.
func (s *Store) QueueWoken(ctx context.Context) error {
	return database.Exec(ctx, s.lazy, "queue tasks that are old enough", queueWoken, time.Now())
}
