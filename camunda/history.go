package camunda

import (
	"context"
	"iter"
	"time"

	"teamsync/internal/base/lists"
)

// FinishedTask is a user task that was completed or cancelled.
type FinishedTask struct {
	ID       string `json:"id"`
	Assignee string `json:"assignee"`
	Ended    Time   `json:"endTime"`
	// Outcome is "completed", unless the task was cancelled.
	Outcome             string `json:"deleteReason"`
	TaskDefinitionKey   string `json:"taskDefinitionKey"`
	ProcessDefinitionID string `json:"processDefinitionId"`
	ProcessInstanceID   string `json:"processInstanceId"`
}

// FinishedTasks yields, in pages, the tasks that finished since a time. An
// engine that keeps no history, or hides it from us, has none.
func (c *Client) FinishedTasks(ctx context.Context, since time.Time) iter.Seq2[[]FinishedTask, error] {
	type filter struct {
		Finished bool      `json:"finished"`
		Since    string    `json:"finishedAfter,omitempty"` // inclusive, despite its name
		Sorting  []sorting `json:"sorting"`
	}
	type sentFinished struct {
		FinishedTask
		Ended string `json:"endTime"`
	}
	ended := func(t FinishedTask) time.Time { return t.Ended.Time }
	return pagesByTime(since, ended, func(from time.Time, skip int) (page[FinishedTask], error) {
		var sent page[sentFinished]
		err := c.dates.query(func(stamp stamp) (err error) {
			sent, err = pageOf[sentFinished](ctx, c, post("query finished tasks", "/history/task", filter{true, stamp(from), []sorting{{"endTime", "asc"}, {"taskId", "asc"}}}), skip)
			return err
		})
		tasks := make([]FinishedTask, len(sent.rows))
		for i, s := range sent.rows {
			tasks[i] = s.FinishedTask
			tasks[i].Ended, err = c.dates.parse(s.Ended)
			if err != nil {
				break
			}
		}
		return page[FinishedTask]{tasks, sent.full}, err
	})
}

// PastVariables returns the text of one variable from every instance, running
// or ended, that has this business key.
func (c *Client) PastVariables(ctx context.Context, businessKey, name string) ([]string, error) {
	instances, err := allOf[struct{ ID string }](ctx, c, post("query past instances", "/history/process-instance", struct {
		BusinessKey string `json:"processInstanceBusinessKey"`
	}{businessKey}))
	if err != nil || len(instances) == 0 {
		return nil, err
	}

	filter := struct {
		Name      string   `json:"variableName"`
		Instances []string `json:"processInstanceIdIn"`
	}{name, lists.Map(instances, func(i struct{ ID string }) string { return i.ID })}
	variables, err := allOf[Variable](ctx, c, post("query past variables", "/history/variable-instance", filter))
	return lists.Map(variables, Variable.Text), err
}

// PastCallers returns, by instance id, the process instance that called it, or "" if
// nothing did. It leaves out those that CMMN called, and all that the history does not show.
func (c *Client) PastCallers(ctx context.Context, instanceIDs []string) (map[string]string, error) {
	type past struct{ ID, SuperProcessInstanceID, SuperCaseInstanceID string }
	found, err := byIDs[past](ctx, c, instanceIDs, func(ids []string) request {
		return post("query past callers", "/history/process-instance", instanceFilter{IDs: ids})
	})
	callers := make(map[string]string, len(found))
	for _, instance := range found {
		if instance.SuperCaseInstanceID == "" {
			callers[instance.ID] = instance.SuperProcessInstanceID
		}
	}
	return callers, err
}
