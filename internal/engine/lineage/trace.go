package lineage

import (
	"context"
	"maps"
	"slices"
	"strings"

	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/store"
)

// CMMNPrefix starts the id of a CMMN case instance, in a path and wherever else ids mix.
const CMMNPrefix = "cmmn:"

// Traced is an instance and the way up from it.
type Traced struct {
	BusinessKey string
	Lineage     store.Lineage
}

// Trace follows instances up to their roots, and reads their keys as they are now. It
// takes, by instance id, the path that an earlier trace found, or nil. An instance that
// has ended meanwhile is missing from the result.
//
// Who called whom never changes. So known paths take one call, however deep they are.
func (f *Finder) Trace(ctx context.Context, paths map[string][]string) (map[string]Traced, error) {
	if len(paths) == 0 {
		return nil, nil
	}
	t := f.newTracer()
	if err := t.findPaths(ctx, paths); err != nil {
		return nil, err
	}
	return t.complete(ctx, slices.Collect(maps.Keys(paths)))
}

// TracePast is Trace by the history, and so also for instances that have ended. It goes
// no further up than to a CMMN case.
func (f *Finder) TracePast(ctx context.Context, ids []string) (map[string]Traced, error) {
	t := f.newTracer()
	t.variables = f.Engine.PastInstanceVariables
	for missing := lists.SortedSet(ids); len(missing) > 0; {
		found, err := f.Engine.PastInstances(ctx, missing)
		if err != nil {
			return nil, err
		}
		for _, past := range found {
			t.instances[past.ID] = camunda.Instance{ID: past.ID, DefinitionID: past.DefinitionID, BusinessKey: past.BusinessKey, TenantID: past.TenantID}
			t.callers[past.ID] = past.CallerID
		}
		callers := lists.SortedSet(lists.Map(found, func(past camunda.PastInstance) string { return past.CallerID }))
		missing = slices.DeleteFunc(callers, func(id string) bool { return id == "" || !t.missing(id) })
	}
	for id := range t.instances {
		if err := t.climb(ctx, id); err != nil {
			return nil, err
		}
	}
	return t.complete(ctx, ids)
}

// complete gives those of the instances that have a path their lineage.
func (t tracer) complete(ctx context.Context, ids []string) (map[string]Traced, error) {
	roots, err := t.readRoots(ctx)
	if err != nil {
		return nil, err
	}
	traced := make(map[string]Traced, len(ids))
	for _, id := range ids {
		if path := t.paths[id]; path != nil {
			traced[id] = Traced{t.instances[id].BusinessKey, t.below(roots[path[len(path)-1]], path)}
		}
	}
	return traced, nil
}

// tracer is one call of Trace. Its maps are by the ids in paths.
type tracer struct {
	*Finder
	instances map[string]camunda.Instance
	paths     map[string][]string
	// callers are those that the history told, with "" for a root.
	callers   map[string]string
	variables func(ctx context.Context, name string, instanceIDs []string) (camunda.Variables, error)
}

func (f *Finder) newTracer() tracer {
	return tracer{
		Finder: f, instances: map[string]camunda.Instance{}, paths: map[string][]string{}, callers: map[string]string{},
		variables: f.Engine.InstanceVariables,
	}
}

func (t tracer) findPaths(ctx context.Context, known map[string][]string) error {
	var unknown, all []string
	for id, path := range known {
		all = append(append(all, id), path...)
		if path == nil && !strings.HasPrefix(id, CMMNPrefix) {
			unknown = append(unknown, id)
		}
	}
	// Most instances are roots, and for those this one call is all it takes.
	roots, err := t.Engine.Instances(ctx, camunda.InstanceQuery{IDs: unknown, RootsOnly: true})
	if err != nil {
		return err
	}
	for _, root := range roots {
		t.instances[root.ID] = root
		if root.CaseInstanceID == "" {
			t.paths[root.ID] = []string{root.ID}
		}
	}
	if err := t.read(ctx, all); err != nil {
		return err
	}
	for id, path := range known {
		if path != nil && !slices.ContainsFunc(path, t.missing) {
			t.paths[id] = path
		}
	}
	if err := t.recallCallers(ctx, unknown); err != nil {
		return err
	}
	for id := range known {
		if t.missing(id) {
			continue
		}
		if err := t.climb(ctx, id); err != nil {
			return err
		}
	}
	return nil
}

func (t tracer) missing(id string) bool { return t.instances[id].ID == "" }

// read gets the instances that are still missing.
func (t tracer) read(ctx context.Context, ids []string) error {
	var processes []string
	for _, id := range lists.SortedSet(ids) {
		switch caseID, isCMMN := strings.CutPrefix(id, CMMNPrefix); {
		case !t.missing(id):
		case !isCMMN:
			processes = append(processes, id)
		default:
			found, err := t.Engine.CMMNInstance(ctx, camunda.CMMNQuery{ID: caseID})
			if err != nil {
				return err
			}
			t.note(CMMNPrefix, found)
		}
	}
	instances, err := t.Engine.Instances(ctx, camunda.InstanceQuery{IDs: processes})
	for _, instance := range instances {
		t.instances[instance.ID] = instance
	}
	return err
}

// recallCallers goes up from many instances at once, with two calls for each level. Only
// the history can do that. What it does not tell, climb asks instance by instance.
func (t tracer) recallCallers(ctx context.Context, ids []string) error {
	for {
		ids = slices.DeleteFunc(ids, func(id string) bool {
			_, told := t.callers[id]
			return told || t.missing(id) || t.paths[id] != nil
		})
		if len(ids) <= 2 {
			return nil
		}
		callers, err := t.Engine.PastCallers(ctx, ids)
		if camunda.RolledBack(err) {
			return nil
		} else if err != nil {
			return err
		}
		maps.Copy(t.callers, callers)
		ids = lists.Without(lists.SortedSet(slices.Collect(maps.Values(callers))), []string{""})
		if err := t.read(ctx, ids); err != nil {
			return err
		}
	}
}

// note keeps an instance, and returns its id in paths, or "" for nil.
func (t tracer) note(prefix string, instance *camunda.Instance) string {
	if instance == nil {
		return ""
	}
	t.instances[prefix+instance.ID] = *instance
	return prefix + instance.ID
}

// climb finds the path of an instance, and of all that it passes.
func (t tracer) climb(ctx context.Context, id string) error {
	if t.paths[id] != nil {
		return nil
	}
	caller, err := t.callerOf(ctx, id)
	if err == nil && caller != "" {
		err = t.climb(ctx, caller)
	}
	if err != nil {
		return err
	}
	t.paths[id] = []string{id}
	// A process without a tenant serves its caller's. Another tenant's is a world apart.
	above, own := t.tenantOf(t.paths[caller]), t.instances[id].TenantID
	if above == "" || own == "" || own == above {
		t.paths[id] = append(t.paths[id], t.paths[caller]...)
	}
	return nil
}

// callerOf returns "" for a root.
func (t tracer) callerOf(ctx context.Context, id string) (string, error) {
	if caller, told := t.callers[id]; told && (caller == "" || !t.missing(caller)) {
		return caller, nil
	}
	instance := t.instances[id]
	ask, query := t.Engine.Caller, camunda.CMMNQuery{CallerOfProcess: instance.ID}
	if strings.HasPrefix(id, CMMNPrefix) {
		ask, query = t.Engine.CallerOfCMMN, camunda.CMMNQuery{CallerOfCase: instance.ID}
	}
	caller, err := ask(ctx, instance.ID)
	if caller != nil || err != nil || query.CallerOfProcess != "" && instance.CaseInstanceID == "" {
		return t.note("", caller), err
	}
	caller, err = t.Engine.CMMNInstance(ctx, query)
	return t.note(CMMNPrefix, caller), err
}

// tenantOf is the nearest tenant on a path.
func (t tracer) tenantOf(path []string) string {
	for _, id := range path {
		if tenant := t.instances[id].TenantID; tenant != "" {
			return tenant
		}
	}
	return ""
}

// below completes the lineage of a root for an instance with this path.
func (t tracer) below(lineage store.Lineage, path []string) store.Lineage {
	lineage.Path, lineage.TenantID = path, t.tenantOf(path)
	rootsKey := t.instances[path[len(path)-1]].BusinessKey
	var keys []string
	for _, id := range path[:len(path)-1] {
		// One that only repeats the root's stands for the root's case, wherever its id is kept.
		if key := t.instances[id].BusinessKey; key == rootsKey && key != "" {
			keys = append(keys, lineage.RootKey)
		} else {
			keys = append(keys, key)
		}
	}
	for _, key := range append(keys, lineage.RootKey) {
		if key != "" && !slices.Contains(lineage.BusinessKeys, key) {
			lineage.BusinessKeys = append(lineage.BusinessKeys, key)
		}
	}
	return lineage
}
