package camunda

import (
	"context"
	"maps"
	"slices"
)

// CaseTaskQuery selects the tasks of the instances that have a business key,
// and of all that those have called.
type CaseTaskQuery struct {
	TenantID, BusinessKey string
	// RootIDs are more instances to start from, whatever their business keys.
	RootIDs []string
	// Keys are ids in the models. None selects no task.
	Keys []string
}

// CaseTask is an open or a finished user task.
type CaseTask struct {
	ID                string `json:"id"`
	TaskDefinitionKey string `json:"taskDefinitionKey"`
	ProcessInstanceID string `json:"processInstanceId"`
	Assignee          string `json:"assignee"`
	// Outcome is empty while the task is open.
	Outcome string `json:"deleteReason"`
	// Nearer are the other business keys on the way up to the queried one.
	Nearer []string `json:"-"`
}

// Completed tells a task that was done from one that is open or was cancelled.
func (t CaseTask) Completed() bool { return t.Outcome == "completed" }

// CaseTasks returns the selected tasks by id. Finished ones are among them if the
// engine keeps history and shows it to us.
func (c *Client) CaseTasks(ctx context.Context, query CaseTaskQuery) (map[string]CaseTask, error) {
	found := make(map[string]CaseTask)
	if query.BusinessKey == "" || len(query.Keys) == 0 {
		return found, nil // an empty filter selects everything
	}
	instances, err := c.descend(ctx, query, pastInstances)
	hasHistory := len(instances) > 0
	if err == nil && !hasHistory {
		instances, err = c.descend(ctx, query, runningInstances)
	}
	if err != nil {
		return nil, err
	}

	type filter struct {
		Keys      []string `json:"taskDefinitionKeyIn"`
		Instances []string `json:"processInstanceIdIn,omitempty"`
		Instance  string   `json:"processInstanceId,omitempty"`
		Finished  bool     `json:"finished,omitempty"`
	}
	collect := func(path string, f filter) error {
		tasks, err := allOf[CaseTask](ctx, c, post("query tasks of a case", path, f))
		for _, task := range tasks {
			task.Nearer = instances[task.ProcessInstanceID]
			found[task.ID] = task
		}
		return err
	}
	// Open ones first, so that a task that finishes meanwhile is not missed.
	ids := slices.Collect(maps.Keys(instances))
	for chunk := range slices.Chunk(ids, maxPageSize) {
		if err := collect("/task", filter{Keys: query.Keys, Instances: chunk}); err != nil {
			return nil, err
		}
	}
	if !hasHistory {
		return found, nil
	}
	for _, id := range ids {
		if err := collect("/history/task", filter{Keys: query.Keys, Instance: id, Finished: true}); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// instanceSource is a list of instances, with its names for two filters.
type instanceSource struct{ path, byBusinessKey, byCaller string }

var (
	pastInstances    = instanceSource{"/history/process-instance", "processInstanceBusinessKey", "superProcessInstanceId"}
	runningInstances = instanceSource{"/process-instance", "businessKey", "superProcessInstance"}
)

// descend returns the ids of the selected instances, each with its CaseTask.Nearer.
func (c *Client) descend(ctx context.Context, query CaseTaskQuery, source instanceSource) (map[string][]string, error) {
	const operation = "query instances of a case"
	found := make(map[string][]string)
	// own is the root's business key, which called processes often repeat.
	var visit func(instance Instance, own string, nearer []string) error
	visit = func(instance Instance, own string, nearer []string) error {
		if instance.BusinessKey == query.BusinessKey || instance.BusinessKey == own && own != "" {
			nearer = nil
		} else if instance.BusinessKey != "" {
			nearer = slices.Concat([]string{instance.BusinessKey}, nearer)
		}
		found[instance.ID] = nearer
		called, err := allOf[Instance](ctx, c, post(operation, source.path, map[string]string{source.byCaller: instance.ID}))
		for _, below := range called {
			// A process without a tenant serves its caller's.
			if _, seen := found[below.ID]; err == nil && !seen && (below.TenantID == query.TenantID || below.TenantID == "") {
				err = visit(below, own, nearer)
			}
		}
		return err
	}

	roots, err := allOf[Instance](ctx, c, post(operation, source.path, map[string]string{source.byBusinessKey: query.BusinessKey}))
	if err == nil && len(query.RootIDs) > 0 {
		var more []Instance
		more, err = allOf[Instance](ctx, c, post(operation, source.path, instanceFilter{IDs: query.RootIDs}))
		roots = append(roots, more...)
	}
	for _, root := range roots {
		if _, seen := found[root.ID]; err == nil && !seen && root.TenantID == query.TenantID {
			err = visit(root, root.BusinessKey, nil)
		}
	}
	return found, err
}
