package camunda

import (
	"context"
	"iter"
	"net/http"
	"time"
)

// FinishedTask is a user task that was completed or cancelled.
type FinishedTask struct {
	ID       string `json:"id"`
	Assignee string `json:"assignee"`
	Ended    Time   `json:"endTime"`
}

// FinishedTasks yields, in pages, the tasks that finished since a time. An
// engine that keeps no history, or hides it from us, has none.
func (c *Client) FinishedTasks(ctx context.Context, since time.Time) iter.Seq2[[]FinishedTask, error] {
	type filter struct {
		Since   Time      `json:"finishedAfter"` // inclusive, despite its name
		Sorting []sorting `json:"sorting"`
	}
	ended := func(t FinishedTask) time.Time { return t.Ended.Time }
	return pagesByTime(since, ended, func(from time.Time, skip int) ([]FinishedTask, error) {
		var tasks []FinishedTask
		err := c.do(ctx, request{
			operation: "query finished tasks", method: http.MethodPost, path: "/history/task", query: window(skip, pageSize),
			body: filter{Time{from}, []sorting{{"endTime", "asc"}, {"taskId", "asc"}}}, out: &tasks,
		})
		return tasks, err
	})
}

// PastVariables returns the text of one variable from every instance, running
// or ended, that has this business key.
func (c *Client) PastVariables(ctx context.Context, businessKey, name string) ([]string, error) {
	var instances []struct{ ID string }
	err := c.do(ctx, request{
		operation: "query past instances", method: http.MethodPost, path: "/history/process-instance", query: window(0, pageSize),
		body: struct {
			BusinessKey string `json:"processInstanceBusinessKey"`
		}{businessKey}, out: &instances,
	})
	if err != nil || len(instances) == 0 {
		return nil, err
	}

	filter := struct {
		Name      string   `json:"variableName"`
		Instances []string `json:"processInstanceIdIn"`
	}{Name: name}
	for _, instance := range instances {
		filter.Instances = append(filter.Instances, instance.ID)
	}
	var variables []Variable
	err = c.do(ctx, request{
		operation: "query past variables", method: http.MethodPost, path: "/history/variable-instance",
		query: window(0, pageSize), body: filter, out: &variables,
	})
	texts := make([]string, len(variables))
	for i, variable := range variables {
		texts[i] = variable.Text()
	}
	return texts, err
}
