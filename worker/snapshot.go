package worker

import (
	"context"
	"maps"
	"slices"

	"teamsync/bpmn"
	"teamsync/camunda"
)

// snapshot is what the engine showed of some tasks, by id.
type snapshot struct {
	tasks map[string]camunda.Task
	teams map[string]string
}

// snapshot reads tasks and their teams. It trusts the tasks that are marked as
// new to have no team if nothing can have given them one.
func (w *Worker) snapshot(ctx context.Context, ids []string, isNew map[string]bool) (snapshot, error) {
	s := snapshot{tasks: make(map[string]camunda.Task, len(ids))}
	tasks, err := w.engine.TasksByID(ctx, ids)
	if err != nil {
		return s, err
	}
	var mayHaveTeam []string
	for _, task := range tasks {
		s.tasks[task.ID] = task
		w.clock.Learn(task.Created.Time)
		if !isNew[task.ID] || !w.asModelled(ctx, task) {
			mayHaveTeam = append(mayHaveTeam, task.ID)
		}
	}
	s.teams, err = w.engine.LocalVariables(ctx, bpmn.TeamVariable, mayHaveTeam)
	return s, err
}

// asModelled reports whether a task has only what its model gives it: no
// listener has had a say, and nobody has written to it since.
func (w *Worker) asModelled(ctx context.Context, task camunda.Task) bool {
	if w.cfg.AlwaysReadCandidates || !task.LastUpdated.IsZero() {
		return false
	}
	model, err := w.models.Get(ctx, task.ProcessDefinitionID)
	if err != nil {
		return false // the next to ask for the model reports this
	}
	userTask, known := model.UserTasks[task.TaskDefinitionKey]
	return known && !userTask.OtherListeners
}

// trustedSnapshot makes sure that what is missing is gone, for the engine answers in the
// same way when it only hides things from us. And a task that finishes between a
// snapshot's two reads seems to have lost its team.
func (w *Worker) trustedSnapshot(ctx context.Context, jobs []*job) (snapshot, error) {
	isNew := make(map[string]bool)
	for _, j := range jobs {
		isNew[j.TaskID] = j.state.ID == ""
	}
	s, err := w.snapshot(ctx, taskIDs(jobs), isNew)
	doubted := taskIDs(filter(jobs, func(j *job) bool {
		_, shown := s.tasks[j.TaskID]
		return !shown || s.teams[j.TaskID] == "" && j.state.Team != ""
	}))
	if err != nil || len(doubted) == 0 {
		return s, err
	}
	if err := w.checkReadRight(ctx); err != nil {
		return s, err
	}
	again, err := w.snapshot(ctx, doubted, isNew)
	for _, id := range doubted {
		delete(s.tasks, id)
	}
	maps.Copy(s.tasks, again.tasks)
	maps.Copy(s.teams, again.teams)
	if err != nil {
		return s, err
	}
	return s, w.doubtTeams(ctx, s, jobs)
}

// doubtTeams marks the tasks as stuck whose team only seems to be cleared, because we may not read it.
func (w *Worker) doubtTeams(ctx context.Context, s snapshot, jobs []*job) error {
	cleared := filter(jobs, func(j *job) bool {
		_, shown := s.tasks[j.TaskID]
		return shown && s.teams[j.TaskID] == "" && j.state.Team != ""
	})
	withTeam, err := w.engine.WithLocalVariable(ctx, bpmn.TeamVariable, taskIDs(cleared))
	for _, j := range cleared {
		if !slices.Contains(withTeam, j.TaskID) {
			continue
		}
		if j.Attempts == 0 {
			j.miss(errNoVariables) // it may just have got another
		} else {
			j.fail(errNoVariables)
		}
	}
	return err
}
