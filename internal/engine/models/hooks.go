package models

import (
	"cmp"
	"context"
	"slices"

	"teamsync/bpmn"
	"teamsync/camunda"
)

// Hooks tells which tasks have the listener, in the latest version of one process.
// Only tasks with candidate groups that have not opted out count.
type Hooks struct {
	camunda.Definition

	Hooked   int
	Unhooked []bpmn.UserTask
	// Err is set if the model could not be read.
	Err error
}

// ReadHooks reads the deployed models, and returns by key those that
// have tasks that count. It needs only the right to read definitions.
func ReadHooks(ctx context.Context, engine *camunda.Client) ([]Hooks, error) {
	definitions, err := engine.Definitions(ctx, camunda.DefinitionQuery{LatestOnly: true})
	if err != nil {
		return nil, err
	}
	var all []Hooks
	for _, definition := range definitions {
		file, err := engine.File(ctx, definition)
		if err != nil && !camunda.RolledBack(err) {
			return nil, err
		}
		var model *bpmn.Model
		if err == nil {
			model, err = bpmn.Parse(file)
		}
		if err != nil {
			all = append(all, Hooks{Definition: definition, Err: err})
		} else if h := hooksOf(definition, model); h.Hooked+len(h.Unhooked) > 0 {
			all = append(all, h)
		}
	}
	slices.SortFunc(all, func(a, b Hooks) int { return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.TenantID, b.TenantID)) })
	return all, nil
}

func hooksOf(definition camunda.Definition, model *bpmn.Model) Hooks {
	h := Hooks{Definition: definition}
	for _, task := range model.UserTasks {
		switch {
		case task.Process != definition.Key || !task.AutoAssign || len(task.CandidateGroups) == 0:
		case task.Hooked:
			h.Hooked++
		default:
			h.Unhooked = append(h.Unhooked, task)
		}
	}
	return h
}
