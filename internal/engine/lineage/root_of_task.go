package lineage

import (
	"context"

	"teamsync/camunda"
)

// Root is an instance that nothing called, with the key of its process or CMMN case.
type Root struct {
	camunda.Instance

	Process string
}

// Roots returns, by task id, the roots of those tasks that have one. It needs no Store.
func (f *Finder) Roots(ctx context.Context, tasks []camunda.Task) (map[string]Root, error) {
	instanceOf, unknown := map[string]string{}, map[string][]string{}
	for _, task := range tasks {
		id, err := f.instanceOf(ctx, task)
		if err != nil {
			return nil, err
		}
		if id != "" {
			instanceOf[task.ID], unknown[id] = id, nil
		}
	}
	t := f.newTracer()
	if err := t.findPaths(ctx, unknown); err != nil {
		return nil, err
	}
	roots := map[string]Root{}
	for taskID, id := range instanceOf {
		if path := t.paths[id]; path != nil {
			top := path[len(path)-1]
			root, err := t.readRoot(ctx, top, nil)
			if err != nil {
				return nil, err
			}
			roots[taskID] = Root{t.instances[top], root.RootProcess}
		}
	}
	return roots, nil
}
