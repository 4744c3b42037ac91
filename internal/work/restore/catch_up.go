package restore

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/taskindex"
	"teamsync/store"
)

// CatchUp notes what has happened to each open task since our database last knew it. The rules,
// escalations and hand-overs go by that. One replica does it, and the others wait.
func (w *Watch) CatchUp(ctx context.Context) error {
	return database.RestoreLock.Hold(ctx, w.Store.DB(), func(ctx context.Context) error {
		all, err := Recent(ctx, w.Store.DB())
		i := slices.IndexFunc(all, func(r Restore) bool { return !r.CaughtUp })
		if i < 0 {
			return err
		}
		var changed int
		for page, err := range w.Engine.Tasks(ctx, camunda.TaskQuery{}) {
			if err != nil {
				return err
			}
			n, err := w.catchUpWith(ctx, page, all[i].Noticed)
			if err != nil {
				return err
			}
			changed += n
		}
		if err := w.tell(ctx, all[i], changed); err != nil {
			return err
		}
		return noteCaughtUp(ctx, w.Store, all[i].Noticed)
	})
}

// task is one that was updated in the lost time. Its times are on the engine's clock, except
// for Noticed, and the JSON names are the column names.
type task struct {
	ID      string    `json:"task_id"`
	Noticed time.Time `json:"noticed_at"`
	Updated time.Time `json:"updated_at"`
	// Assignee and Team are the latest that each can have been changed, or zero if it was not.
	Assignee time.Time `json:"assignee_at,omitzero"`
	Team     time.Time `json:"team_at,omitzero"`
	// ReturnedTo is its team, if it may have left that and been put back.
	ReturnedTo string `json:"returned_to"`
}

// askAtOnce is how many tasks' histories are read at once.
const askAtOnce = 4

// catchUpWith returns how many of the tasks have been updated.
func (w *Watch) catchUpWith(ctx context.Context, page []camunda.Task, noticed time.Time) (int, error) {
	// Postgres refuses an id with a NUL, and such a task has no case to follow.
	page = slices.DeleteFunc(page, func(t camunda.Task) bool { return t.LastUpdated.IsZero() || strings.Contains(t.ID, "\x00") })
	known, err := w.Store.TaskStates(ctx, idsOf(page))
	if err != nil {
		return 0, err
	}
	page = slices.DeleteFunc(page, func(t camunda.Task) bool { return known[t.ID] != nil && !t.Updated().After(known[t.ID].UpdatedAt) })
	teams, err := w.Engine.LocalVariables(ctx, bpmn.TeamVariable, idsOf(page))
	if err != nil {
		return 0, err
	}

	tasks := make([]task, len(page))
	var asking errgroup.Group
	asking.SetLimit(askAtOnce)
	for i, t := range page {
		asking.Go(func() error {
			past, err := w.Engine.TaskPast(ctx, t.ID, bpmn.TeamVariable)
			tasks[i] = compare(t, teams[t.ID], cmp.Or(known[t.ID], &store.TaskState{}).Task, past)
			tasks[i].Noticed = noticed
			if camunda.RolledBack(err) {
				return nil // this one task's history is out of reach, and is then assumed
			}
			return err
		})
	}
	if err := asking.Wait(); err != nil {
		return 0, err
	}
	var reassigned []string
	for _, t := range tasks {
		if !t.Assignee.IsZero() {
			reassigned = append(reassigned, t.ID)
		}
	}
	return len(tasks), cmp.Or(putTasks(ctx, w.Store, tasks), taskindex.Unleave(ctx, w.Store.DB(), reassigned),
		w.Store.Enqueue(ctx, store.Hint{TaskIDs: idsOf(page), Priority: store.PrioritySweep}))
}

// compare takes the worst for true where past, which may be nil, does not tell.
func compare(now camunda.Task, team string, known store.Task, past *camunda.TaskPast) task {
	t := task{ID: now.ID, Updated: now.Updated(), Assignee: now.Updated(), Team: now.Updated()}
	if past == nil {
		if known.Team != "" {
			t.ReturnedTo = team
		}
		return t
	}
	since := func(at time.Time) time.Time {
		if at.After(known.UpdatedAt) {
			return at
		}
		return time.Time{}
	}
	t.Assignee = since(past.Assigned)
	values := slices.Compact(past.Values)
	// The history has no removals, and none of the values that are hidden from us.
	if len(values) > 0 && values[len(values)-1] == team || len(values) == 0 && team == "" && known.Team == "" {
		t.Team = since(past.Set)
	}
	if !t.Team.IsZero() && slices.Contains(values[:max(len(values)-1, 0)], team) {
		t.ReturnedTo = team
	}
	return t
}

func idsOf(tasks []camunda.Task) []string {
	return lists.Map(tasks, func(t camunda.Task) string { return t.ID })
}

// tell names all that gives people rights, since nothing shows which of it was taken away in the lost time.
func (w *Watch) tell(ctx context.Context, r Restore, changed int) error {
	const keeps = "; tasks that have changed keep what they have"
	if r.Loss == Everything {
		w.Log.WarnContext(ctx, "the database is new, but teamsync has worked on this engine before"+keeps, "tasks", changed)
		return nil
	}
	tokens, tokensErr := w.Store.Tokens(ctx)
	teams, teamsErr := w.Store.ExportTeams(ctx)
	if err := cmp.Or(tokensErr, teamsErr); err != nil {
		return err
	}
	w.Log.WarnContext(ctx, "the database has been restored from a backup, and the engine is ahead of it"+keeps, "tasks", changed)
	for _, token := range tokens {
		w.Log.WarnContext(ctx, "a token is as in the backup: if it was revoked since, revoke it again", "id", token.ID, "username", token.Username)
	}
	for _, team := range teams {
		w.Log.WarnContext(ctx, "a team is as in the backup: members who were removed since are back", "team", team.Key, "members", team.Members, "leads", team.Leads)
	}
	return nil
}
