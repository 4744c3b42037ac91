package lineage

import (
	"context"
	"slices"
	"strings"

	"teamsync/assignment"
	"teamsync/store"
)

// readRoots returns, by id, what each root gives the lineages below it.
func (t tracer) readRoots(ctx context.Context) (map[string]store.Lineage, error) {
	definitions, err := t.Store.CaseDefinitions(ctx)
	if err != nil {
		return nil, err
	}
	t.prefetchRoots(ctx)
	roots, byVariable := map[string]store.Lineage{}, map[string][]string{}
	for _, path := range t.paths {
		id := path[len(path)-1]
		if _, done := roots[id]; done {
			continue
		}
		roots[id], err = t.readRoot(ctx, id, definitions)
		if err != nil {
			return nil, err
		}
		if name := roots[id].Source.Variable(); name != "" {
			byVariable[name] = append(byVariable[name], t.instances[id].ID)
		}
	}

	for name, ids := range byVariable {
		values, err := t.variables(ctx, name, ids)
		if err != nil {
			return nil, err
		}
		for id, root := range roots {
			if key, _ := values[t.instances[id].ID].Name(); root.Source.Variable() == name && assignment.ValidateName(name, key) == nil {
				root.RootKey = key
				roots[id] = root
			}
		}
	}
	return roots, nil
}

// prefetchRoots spares readRoot a call for each process.
func (t tracer) prefetchRoots(ctx context.Context) {
	var definitionIDs []string
	for _, path := range t.paths {
		if id := path[len(path)-1]; !strings.HasPrefix(id, CMMNPrefix) {
			definitionIDs = append(definitionIDs, t.instances[id].DefinitionID)
		}
	}
	t.Models.Prefetch(ctx, definitionIDs)
}

// readRoot leaves an id that is kept in a variable for its caller to fill in.
func (t tracer) readRoot(ctx context.Context, id string, definitions []assignment.CaseDefinition) (store.Lineage, error) {
	instance := t.instances[id]
	root, headingOf := store.Lineage{RootKey: instance.BusinessKey}, t.Models.CMMNHeading
	if !strings.HasPrefix(id, CMMNPrefix) {
		root.RootDefinitionID, headingOf = instance.DefinitionID, t.Models.Heading
	}
	heading, err := headingOf(ctx, instance.DefinitionID)
	if err != nil {
		return store.Lineage{}, err
	}
	root.RootProcess, root.TaggedDefinition, root.Source = heading.Key, heading.TaggedDefinition, sourceOf(heading.Key, definitions)
	switch root.Source {
	case "":
	case assignment.CaseIDInstanceID:
		root.RootKey = instance.ID
	default:
		root.RootKey = ""
	}
	return root, nil
}

// sourceOf returns where a process keeps its case's id, or "" for its business key.
func sourceOf(process string, definitions []assignment.CaseDefinition) (source assignment.CaseIDSource) {
	for _, d := range definitions {
		if d.CaseID.OrDefault() != assignment.CaseIDBusinessKey && slices.Contains(d.ProcessDefinitionKeys, process) {
			source = d.CaseID
		}
	}
	return source
}

// ByOwnKey reports whether a task's lineage holds for as long as its own process instance
// keeps its definition and its business key.
func ByOwnKey(task *store.TaskState, definitions []assignment.CaseDefinition) bool {
	return slices.Equal(task.Lineage.Path, []string{task.ProcessInstanceID}) &&
		task.Lineage.Source == "" && sourceOf(task.Lineage.RootProcess, definitions) == ""
}
