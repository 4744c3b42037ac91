package lineage

import (
	"context"
	"reflect"
	"slices"

	"teamsync/camunda"
	"teamsync/internal/engine/models"
	"teamsync/store"
)

// maxParents is how deep sub-tasks are followed. The engine lets them form a circle.
const maxParents = 10

// TraceTasks is Trace for tasks, by task id. known has their earlier lineages. A task that
// belongs to no instance has a zero Traced, and one whose instance is not shown has none.
func (f *Finder) TraceTasks(ctx context.Context, tasks []camunda.Task, known map[string]store.Lineage) (map[string]Traced, error) {
	instanceOf, paths := make(map[string]string, len(tasks)), map[string][]string{}
	for _, task := range tasks {
		id, err := f.instanceOf(ctx, task)
		if err != nil {
			return nil, err
		}
		instanceOf[task.ID] = id
		if id == "" || paths[id] != nil {
			continue
		}
		paths[id] = nil
		if slices.Index(known[task.ID].Path, id) == 0 {
			paths[id] = known[task.ID].Path
		}
	}
	instances, err := f.Trace(ctx, paths)
	traced := make(map[string]Traced, len(tasks))
	for taskID, id := range instanceOf {
		if instance, shown := instances[id]; shown || id == "" {
			traced[taskID] = instance
		}
	}
	return traced, err
}

// instanceOf returns the start of a task's path, which for a sub-task is its parent's, or "".
func (f *Finder) instanceOf(ctx context.Context, task camunda.Task) (string, error) {
	for range maxParents {
		switch {
		case task.ProcessInstanceID != "":
			return task.ProcessInstanceID, nil
		case task.CaseExecutionID != "":
			return CMMNPrefix + task.CaseInstanceID, nil
		case task.ParentTaskID == "":
			return "", nil
		}
		parents, err := f.Engine.TasksByID(ctx, []string{task.ParentTaskID})
		if len(parents) == 0 {
			return "", err
		}
		task = parents[0]
	}
	return "", nil
}

// Outdated takes lineages by task id, and returns the ids of those that no longer hold.
// Nothing else tells of a new business key or variable. It passes over any without a path.
func (f *Finder) Outdated(ctx context.Context, lineages map[string]store.Lineage) ([]string, error) {
	paths := map[string][]string{}
	for _, lineage := range lineages {
		if len(lineage.Path) > 0 {
			paths[lineage.Path[0]] = lineage.Path
		}
		if lineage.RootDefinitionID != "" {
			f.Models.Remember(lineage.RootDefinitionID, models.Heading{Key: lineage.RootProcess, TaggedDefinition: lineage.TaggedDefinition})
		}
	}
	traced, err := f.Trace(ctx, paths)
	if err != nil {
		return nil, err
	}
	var outdated []string
	for id, lineage := range lineages {
		if len(lineage.Path) == 0 {
			continue
		}
		now := traced[lineage.Path[0]].Lineage
		now.RootDefinitionID = lineage.RootDefinitionID // another version alone leads to the same case
		if !reflect.DeepEqual(lineage, now) {
			outdated = append(outdated, id)
		}
	}
	return outdated, nil
}
