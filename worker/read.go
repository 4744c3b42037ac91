package worker

import (
	"cmp"
	"context"
	"errors"
	"reflect"
	"time"

	"teamsync/camunda"
	"teamsync/internal/base/taskindex"
	"teamsync/internal/engine/lineage"
	"teamsync/store"
)

// read brings the jobs' states up to date from the engine, and indexes the
// tasks that are new.
func (w *Worker) read(ctx context.Context, lease *store.Claim, jobs []*job) error {
	if len(jobs) == 0 {
		return nil
	}
	s, err := w.trustedSnapshot(ctx, jobs)
	if err != nil {
		return err
	}
	var tasks, unsure []camunda.Task
	known := make(map[string]store.Lineage)
	for _, j := range active(jobs) {
		switch task, shown := s.tasks[j.TaskID]; {
		case shown:
			tasks, known[j.TaskID] = append(tasks, task), j.state.Lineage
			if w.candidatesInDoubt(ctx, j, task) {
				unsure = append(unsure, task)
			}
		case j.Expected && j.state.ID == "":
			j.postpone(min(max(time.Since(j.QueuedAt)/2, 50*time.Millisecond), 5*time.Second))
		default:
			j.gone = true
		}
	}
	traced, err := w.finder.TraceTasks(ctx, tasks, known)
	if err != nil {
		return err
	}
	candidates := w.newCandidateReader(ctx, unsure)

	var newlyTraced []*job
	for _, j := range active(jobs) {
		task := s.tasks[j.TaskID]
		j.odd = task.ProcessInstanceID == ""
		switch err := w.refresh(ctx, j, task, s.teams[j.TaskID], traced, candidates); {
		case errors.Is(err, errInstanceHidden), errors.Is(err, camunda.ErrNotFound):
			j.miss(err) // it has most likely just finished
		case camunda.RolledBack(err):
			j.fail(err)
		case err != nil:
			return err
		case !reflect.DeepEqual(j.state.Lineage, known[j.TaskID]):
			newlyTraced = append(newlyTraced, j)
		}
	}
	return w.index(ctx, lease, newlyTraced)
}

var errInstanceHidden = errors.New("the engine shows the task but not its process instance: grant READ_INSTANCE on all process definitions")

// refresh updates one job's state, wholly or not at all.
func (w *Worker) refresh(ctx context.Context, j *job, task camunda.Task, team string, traced map[string]lineage.Traced, reader candidateReader) error {
	instance, shown := traced[task.ID]
	if !shown {
		return errInstanceHidden
	}
	model, err := w.models.Get(ctx, task.ProcessDefinitionID)
	if err != nil {
		return err
	}
	userTask := model.UserTask(task.TaskDefinitionKey)

	next := *j.state
	copyTask(&next.Task, task)
	next.Team, next.ProcessDefinitionKey, next.OptedOut = team, model.Key, !userTask.AutoAssign
	next.BusinessKey, next.Lineage = instance.BusinessKey, instance.Lineage
	next.TenantID = cmp.Or(instance.Lineage.TenantID, task.TenantID)
	next.WakeAt = new(w.created(j, task.Created.Time).Add(userTask.AssignAfter))
	if userTask.AssignAfter <= 0 || next.WakeAt.Before(time.Now()) {
		next.WakeAt = nil
	}
	if w.candidatesInDoubt(ctx, j, task) {
		candidates, err := reader.read(ctx, task, userTask)
		if err != nil {
			return err
		}
		next.CandidateGroups, next.CandidateUsers = candidates.Groups, candidates.Users
	}

	var landed bool
	if next.Intent != nil {
		next.Intent.Updated = cmp.Or(next.Intent.Updated, j.state.UpdatedAt)
		landed, err = w.sender.Resolve(ctx, next.Intent, task, held(next.Task) != next.Memory.Left)
		if err != nil {
			return err
		}
	}
	*j.state, j.model, j.unsaved = next, &userTask, true
	if landed {
		j.conclude(next.Intent.After, next.Intent.Decisions)
		j.indexed = j.state.Memory.Left
	}
	j.state.Intent = nil
	return nil
}

// candidatesInDoubt reports whether those in the index may be outdated. A listener can
// add groups without that counting as an update, and where times are
// whole seconds, one update hides the next of that second.
func (w *Worker) candidatesInDoubt(ctx context.Context, j *job, task camunda.Task) bool {
	return task.Updated().After(j.state.UpdatedAt) || w.clock.Step() > 0 ||
		task.ProcessDefinitionID != j.state.ProcessDefinitionID || len(j.state.CandidateGroups) == 0 || w.timed(ctx, j.state.Task)
}

// copyTask puts what the engine shows of a task into its row of the index.
func copyTask(row *store.Task, task camunda.Task) {
	row.ID, row.Name, row.TaskDefinitionKey = task.ID, task.Name, task.TaskDefinitionKey
	row.ProcessDefinitionID, row.ProcessInstanceID = task.ProcessDefinitionID, task.ProcessInstanceID
	row.TenantID = cmp.Or(task.TenantID, row.TenantID)
	row.Assignee, row.Owner, row.Priority = task.Assignee, task.Owner, task.Priority
	row.Suspended, row.Delegated = task.Suspended, task.Delegated()
	row.CreatedAt, row.UpdatedAt = task.Created.Time, task.Updated()
	row.DueAt, row.FollowUpAt = taskindex.Storable(task.Due.Time), taskindex.Storable(task.FollowUp.Time)
}

// created is the latest that a task can have been created, on our clock. The engine's
// word may be up to a second early, or an hour late in the night that summer time ends.
func (w *Worker) created(j *job, stored time.Time) time.Time {
	latest := w.clock.ToOurs(stored).Add(w.clock.Step())
	if !j.seen.IsZero() && j.seen.Before(latest) {
		return j.seen
	}
	return latest
}
