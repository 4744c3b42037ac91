package camunda

import (
	"context"
	"iter"
	"net/url"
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

	Name     string `json:"name"`
	Owner    string `json:"owner"`
	TenantID string `json:"tenantId"`
	Priority int    `json:"priority"`
	Created  Time   `json:"startTime"`
	Due      Time   `json:"due"`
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
		Created string `json:"startTime"`
		Ended   string `json:"endTime"`
		Due     string `json:"due"`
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
			tasks[i].Created, tasks[i].Due = c.dates.parseTyped(s.Created), c.dates.parseTyped(s.Due)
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

	ids := lists.Map(instances, func(i struct{ ID string }) string { return i.ID })
	variables, err := allOf[Variable](ctx, c, variableFilter{Name: &name, InstanceIDs: ids}.ofHistory())
	return lists.Map(variables, Variable.Text), err
}

func (f variableFilter) ofHistory() request {
	r := f.request()
	r.operation, r.path = "query past variables", "/history/variable-instance"
	return r
}

// PastLocalVariables is LocalVariables for tasks that have finished.
func (c *Client) PastLocalVariables(ctx context.Context, name string, taskIDs []string) (map[string]string, error) {
	found, err := byFewIDs[scopedVariable](ctx, c, taskIDs, func(ids []string) request { return variableFilter{Name: &name, TaskIDs: ids}.ofHistory() })
	return textByTask(found), err
}

// PastInstanceVariables is InstanceVariables for process instances that may have ended.
func (c *Client) PastInstanceVariables(ctx context.Context, name string, instanceIDs []string) (Variables, error) {
	found, err := byFewIDs[scopedVariable](ctx, c, instanceIDs, func(ids []string) request { return variableFilter{Name: &name, ExecutionIDs: ids}.ofHistory() })
	return byInstance(found), err
}

// PastCandidates returns all that a task has ever had. That takes the history level full.
func (c *Client) PastCandidates(ctx context.Context, taskID string) (Candidates, error) {
	links, err := allOf[identityLink](ctx, c, get("query past candidates", "/history/identity-link-log").with(url.Values{"taskId": {taskID}, "operationType": {"add"}}))
	return candidatesOf(links), err
}

// PastInstance is a process instance, running or ended, as the history has it.
type PastInstance struct {
	ID           string `json:"id"`
	DefinitionID string `json:"processDefinitionId"`
	BusinessKey  string `json:"businessKey"`
	TenantID     string `json:"tenantId"`
	// CallerID is the process instance that called it, and CMMNCallerID the case instance.
	CallerID     string `json:"superProcessInstanceId"`
	CMMNCallerID string `json:"superCaseInstanceId"`
}

// PastInstances returns those that the history shows.
func (c *Client) PastInstances(ctx context.Context, ids []string) ([]PastInstance, error) {
	return byIDs[PastInstance](ctx, c, ids, func(ids []string) request {
		return post("query past callers", "/history/process-instance", instanceFilter{IDs: ids})
	})
}

// PastCallers returns, by instance id, the process instance that called it, or "" if
// nothing did. It leaves out those that CMMN called, and all that the history does not show.
func (c *Client) PastCallers(ctx context.Context, instanceIDs []string) (map[string]string, error) {
	found, err := c.PastInstances(ctx, instanceIDs)
	callers := make(map[string]string, len(found))
	for _, instance := range found {
		if instance.CMMNCallerID == "" {
			callers[instance.ID] = instance.CallerID
		}
	}
	return callers, err
}
