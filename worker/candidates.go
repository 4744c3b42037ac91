package worker

import (
	"context"
	"slices"

	"teamsync/bpmn"
	"teamsync/camunda"
)

// candidates returns a task's candidates, the groups in the model's order.
func (w *Worker) candidates(ctx context.Context, task camunda.Task, model bpmn.UserTask) (camunda.Candidates, error) {
	// Asking costs a call per task, more than all the other reads together.
	if spelledOut(model) && w.asModelled(ctx, task) {
		return camunda.Candidates{Groups: model.Order(model.CandidateGroups, nil), Users: model.CandidateUsers}, nil
	}

	candidates, err := w.engine.Candidates(ctx, task.ID)
	if err != nil {
		return candidates, err
	}
	variables := make(map[string][]string)
	if len(candidates.Groups) > 1 {
		for _, name := range model.Variables() {
			list, err := w.engine.ListVariable(ctx, task.ID, name)
			if err != nil {
				return candidates, err
			}
			if list != nil {
				variables[name] = list
			}
		}
	}
	candidates.Groups = model.Order(candidates.Groups, variables)
	return candidates, nil
}

// spelledOut reports whether the model names its candidates without an expression.
func spelledOut(model bpmn.UserTask) bool {
	return len(model.CandidateGroups) > 0 &&
		!slices.ContainsFunc(slices.Concat(model.CandidateGroups, model.CandidateUsers), bpmn.IsExpression)
}
