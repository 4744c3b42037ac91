package operations

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/base/phrase"
	"teamsync/internal/base/taskindex"
	"teamsync/internal/base/wait"
	"teamsync/internal/web/signin"
	"teamsync/internal/work/access"
	"teamsync/store"
	"teamsync/worker"
)

// NextTask claims the most urgent free task of the user's teams, if there is one.
func (o *Operations) NextTask(ctx context.Context, user store.User) (task store.TaskRow, found bool, err error) {
	if !o.MaySome(user, access.Claim, store.ResourceTask) {
		return task, false, denied(access.Claim, phrase.Tasks.Say())
	}
	// One at a time for a person, or a double click could get past four eyes.
	release, err := o.reserve(ctx, "person "+user.Username)
	for errors.Is(err, errReserved) {
		wait.Sleep(ctx, 50*time.Millisecond)
		release, err = o.reserve(ctx, "person "+user.Username)
	}
	if err != nil {
		return task, false, err
	}
	defer release()

	var passed []string
	var refused error
	for size := 50; ; size = min(4*size, MaxBulk) {
		ids, err := taskindex.MostUrgent(ctx, o.store.DB(), user.Username, passed, size)
		if err != nil || len(ids) == 0 {
			return task, false, cmp.Or(err, refused)
		}
		tasks, err := o.takeable(ctx, user, ids)
		if err != nil {
			return task, false, err
		}
		for _, task := range tasks {
			taken, err := o.take(ctx, user, task.Task)
			if camunda.RolledBack(err) { // one bad task must not hide those behind it
				refused = err
			} else if taken || err != nil {
				task.Assignee = user.Username
				return task, taken, err
			}
		}
		passed = append(passed, ids...)
	}
}

// takeable keeps, in their order, the tasks that are free by the engine's word, and
// that the access rules let the user claim, have, and then see.
func (o *Operations) takeable(ctx context.Context, user store.User, ids []string) ([]store.TaskRow, error) {
	open, err := o.engine.TasksByID(ctx, ids)
	if err != nil {
		return nil, signin.EngineProblem(err)
	}
	var free []string
	for _, task := range open {
		facts := taskindex.Facts{Assignee: task.Assignee, Suspended: task.Suspended, Delegated: task.Delegated(), FollowUp: task.FollowUp.Time}
		if facts.At(time.Now()).State == taskindex.Free {
			free = append(free, task.ID)
		}
	}
	rows, err := o.store.TaskRows(ctx, free)
	if err != nil || len(rows) == 0 {
		return nil, err
	}
	slices.SortFunc(rows, func(a, b store.TaskRow) int { return slices.Index(ids, a.ID) - slices.Index(ids, b.ID) })

	refs, tasks := make([]store.Ref, len(rows)), make([]store.Task, len(rows))
	for i, row := range rows {
		row.Assignee = user.Username
		refs[i], tasks[i] = store.Ref{ID: row.ID}, row.Task
	}
	claimable, claimErr := o.May(ctx, user, access.Claim, store.ResourceTask, refs...)
	refusals, refusalErr := o.refusals(ctx, user, tasks, assignment.Patch{Assignee: &user.Username})
	visible, viewErr := o.mayAsIf(ctx, user, access.View, tasks)
	if err := cmp.Or(claimErr, refusalErr, viewErr); err != nil {
		return nil, err
	}
	var takeable []store.TaskRow
	for i, row := range rows {
		if claimable[refs[i]] && refusals[i] == nil && visible[i] {
			takeable = append(takeable, row)
		}
	}
	return takeable, o.addCaseTitles(ctx, user, takeable)
}

// take claims a task, unless four eyes forbids it or somebody else is quicker.
func (o *Operations) take(ctx context.Context, user store.User, task store.Task) (bool, error) {
	bars, err := o.worker.FourEyes(ctx, []store.Task{task}, user.Username)
	if err != nil || bars[0] != "" {
		return false, err
	}
	// The guard would do, but people who ask at once would all queue up for each task.
	release, err := o.reserve(ctx, "task "+task.ID)
	if err == nil {
		defer release()
		err = o.worker.Assign(ctx, user.Username, []worker.Request{{
			TaskID: task.ID, To: assignment.Patch{Assignee: &user.Username}, If: assignment.Patch{Assignee: new(""), Team: &task.Team},
		}})[0]
	}
	for _, lost := range []error{errReserved, worker.ErrTaskChanged, worker.ErrTaskGone, worker.ErrTaskWaiting} {
		if errors.Is(err, lost) {
			return false, nil
		}
	}
	return err == nil, wordedWrite(err, task.ID)
}
