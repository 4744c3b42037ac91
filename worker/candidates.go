package worker

import (
	"context"
	"slices"

	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/lists"
)

// candidateReader finds the candidates of one batch's tasks. Asking for them costs a call
// per task, more than all the other reads together, so it first reads what it can at once.
type candidateReader struct {
	*Worker
	byTask map[string]camunda.Candidates
	// variables are those that hold groups, by name and then by process instance.
	variables map[string]map[string][]string
}

// newCandidateReader ignores failures: asking task by task meets them again, and tells whose they are.
func (w *Worker) newCandidateReader(ctx context.Context, tasks []camunda.Task) candidateReader {
	r := candidateReader{Worker: w, variables: map[string]map[string][]string{}}
	if w.helper == nil || w.cfg.DryRun {
		return r
	}
	var ids []string
	models := map[string]bpmn.UserTask{}
	for _, task := range tasks {
		model, err := w.models.Get(ctx, task.ProcessDefinitionID)
		if err == nil && !w.spelledOut(ctx, task, model.UserTask(task.TaskDefinitionKey)) {
			ids, models[task.ID] = append(ids, task.ID), model.UserTask(task.TaskDefinitionKey)
		}
	}
	r.byTask, _ = w.helper.Candidates(ctx, ids)

	instances := map[string][]string{}
	for _, task := range tasks {
		for _, name := range ordering(models[task.ID], r.byTask[task.ID]) {
			instances[name] = append(instances[name], task.ProcessInstanceID)
		}
	}
	for name, ids := range instances {
		r.variables[name], _ = w.engine.ListVariables(ctx, lists.SortedSet(ids), name)
	}
	return r
}

// read returns a task's candidates, the groups in the model's order.
func (r candidateReader) read(ctx context.Context, task camunda.Task, model bpmn.UserTask) (candidates camunda.Candidates, err error) {
	if r.spelledOut(ctx, task, model) {
		return camunda.Candidates{Groups: model.Order(model.CandidateGroups, nil), Users: model.CandidateUsers}, nil
	}
	candidates, known := r.byTask[task.ID]
	if !known {
		candidates, err = r.engine.Candidates(ctx, task.ID)
		if err != nil {
			return candidates, err
		}
	}
	variables := make(map[string][]string)
	for _, name := range ordering(model, candidates) {
		list, known := r.variables[name][task.ProcessInstanceID]
		if !known {
			list, err = r.engine.ListVariable(ctx, task.ID, name)
			if err != nil {
				return candidates, err
			}
		}
		if list != nil {
			variables[name] = list
		}
	}
	candidates.Groups = model.Order(candidates.Groups, variables)
	return candidates, nil
}

// ordering names the variables that the order of a task's groups depends on.
func ordering(model bpmn.UserTask, candidates camunda.Candidates) []string {
	if len(candidates.Groups) < 2 {
		return nil
	}
	return model.Variables()
}

// spelledOut reports whether a task's candidates are those that its model names without an expression.
func (w *Worker) spelledOut(ctx context.Context, task camunda.Task, model bpmn.UserTask) bool {
	return len(model.CandidateGroups) > 0 && w.asModelled(ctx, task) &&
		!slices.ContainsFunc(slices.Concat(model.CandidateGroups, model.CandidateUsers), bpmn.IsExpression)
}
