package worker

import (
	"cmp"
	"context"
	"slices"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/store"
)

// traced is a process instance and the way up from it.
type traced struct {
	businessKey string
	lineage     store.Lineage
}

// trace follows instances up through their call activities. An instance that
// has ended meanwhile is missing from the result.
func (w *Worker) trace(ctx context.Context, instanceIDs []string) (map[string]traced, error) {
	instanceIDs = slices.Compact(slices.Sorted(slices.Values(instanceIDs)))
	// Most instances are roots, and for those this one call is all it takes.
	roots, err := w.engine.Instances(ctx, camunda.InstanceQuery{IDs: instanceIDs, RootsOnly: true})
	if err != nil {
		return nil, err
	}
	found := make(map[string]traced, len(instanceIDs))
	for _, root := range roots {
		if found[root.ID], err = w.traceRoot(ctx, root); err != nil {
			return nil, err
		}
	}

	called, err := w.engine.Instances(ctx, camunda.InstanceQuery{IDs: slices.DeleteFunc(instanceIDs, func(id string) bool {
		_, isRoot := found[id]
		return isRoot
	})})
	for _, instance := range called {
		if _, err := w.climb(ctx, instance, found); err != nil {
			return nil, err
		}
	}
	return found, err
}

func (w *Worker) traceRoot(ctx context.Context, root camunda.Instance) (traced, error) {
	model, err := w.models.get(ctx, root.DefinitionID)
	if err != nil {
		return traced{}, err
	}
	return below(root, store.Lineage{RootKey: root.BusinessKey, RootProcess: model.key, TaggedDefinition: model.taggedDefinition}), nil
}

// climb traces one instance and notes in found all that it passes.
func (w *Worker) climb(ctx context.Context, instance camunda.Instance, found map[string]traced) (traced, error) {
	if t, ok := found[instance.ID]; ok {
		return t, nil
	}
	caller, err := w.engine.Caller(ctx, instance.ID)
	if err != nil {
		return traced{}, err
	}
	var above traced
	if caller != nil {
		if above, err = w.climb(ctx, *caller, found); err != nil {
			return traced{}, err
		}
	}

	t := below(instance, above.lineage)
	// A process without a tenant serves its caller's. Another tenant's is a world apart.
	if caller == nil || above.lineage.TenantID != "" && above.lineage.TenantID != t.lineage.TenantID {
		t, err = w.traceRoot(ctx, instance)
	}
	found[instance.ID] = t
	return t, err
}

// below extends a lineage by one instance.
func below(instance camunda.Instance, above store.Lineage) traced {
	lineage := above
	lineage.TenantID = cmp.Or(instance.TenantID, above.TenantID)
	if key := instance.BusinessKey; key != "" {
		lineage.BusinessKeys = slices.Compact(slices.Concat([]string{key}, above.BusinessKeys))
	}
	return traced{instance.BusinessKey, lineage}
}

// findCases returns the case of each lineage, or nil: the nearest business key
// that is a known case, else a new case if the root's process may make one.
func (w *Worker) findCases(ctx context.Context, lineages []store.Lineage) ([]*assignment.Case, error) {
	cases, err := w.knownCases(ctx, lineages)
	if err != nil {
		return nil, err
	}
	var caseless []store.Lineage
	for i, lineage := range lineages {
		if cases[i] == nil && lineage.RootKey != "" {
			caseless = append(caseless, lineage)
		}
	}
	if len(caseless) == 0 {
		return cases, nil
	}
	if opened, err := w.store.OpenCases(ctx, caseless); !opened {
		return cases, err
	}
	w.wakeChanges.send()
	return w.knownCases(ctx, lineages)
}

func (w *Worker) knownCases(ctx context.Context, lineages []store.Lineage) ([]*assignment.Case, error) {
	var refs []assignment.CaseRef
	for _, lineage := range lineages {
		for _, key := range lineage.BusinessKeys {
			refs = append(refs, assignment.CaseRef{TenantID: lineage.TenantID, ID: key})
		}
	}
	known, err := w.store.Histories(ctx, refs)
	cases := make([]*assignment.Case, len(lineages))
	for i, lineage := range lineages {
		for _, key := range lineage.BusinessKeys {
			cases[i] = cmp.Or(cases[i], known[assignment.CaseRef{TenantID: lineage.TenantID, ID: key}])
		}
	}
	return cases, err
}
