package camunda

import (
	"context"
	"iter"
	"net/http"
	"slices"
	"time"
)

// Task is an open user task.
type Task struct {
	ID                  string `json:"id"`
	Name                string `json:"name"`
	Assignee            string `json:"assignee"`
	Owner               string `json:"owner"`
	Priority            int    `json:"priority"`
	Created             Time   `json:"created"`
	LastUpdated         Time   `json:"lastUpdated"`
	Due                 Time   `json:"due"`
	DelegationState     string `json:"delegationState"`
	Suspended           bool   `json:"suspended"`
	TaskDefinitionKey   string `json:"taskDefinitionKey"`
	ProcessDefinitionID string `json:"processDefinitionId"`
	ProcessInstanceID   string `json:"processInstanceId"`
	TenantID            string `json:"tenantId"`
}

// Delegated reports whether the task is with a delegate who has yet to resolve it.
func (t Task) Delegated() bool { return t.DelegationState == "PENDING" }

// Updated is when the task was last written to, its creation included.
func (t Task) Updated() time.Time {
	if t.LastUpdated.IsZero() {
		return t.Created.Time
	}
	return t.LastUpdated.Time
}

// TaskQuery selects open tasks. The zero value selects all.
type TaskQuery struct {
	CreatedSince time.Time
	// UpdatedAfter includes tasks created since.
	UpdatedAfter time.Time
}

type taskFilter struct {
	IDs           []string  `json:"taskIdIn,omitempty"`
	CreatedAfter  Time      `json:"createdAfter,omitzero"`
	CreatedBefore Time      `json:"createdBefore,omitzero"`
	UpdatedAfter  Time      `json:"updatedAfter,omitzero"`
	Sorting       []sorting `json:"sorting,omitempty"`
}

func (c *Client) queryTasks(ctx context.Context, filter taskFilter, first, size int) ([]Task, error) {
	var tasks []Task
	err := c.do(ctx, request{
		operation: "query tasks", method: http.MethodPost, path: "/task",
		query: window(first, size), body: filter, out: &tasks,
	})
	return tasks, err
}

// Tasks yields the selected tasks in pages, oldest first. It yields at least
// once, and a task at the end of one page may open the next too.
func (c *Client) Tasks(ctx context.Context, query TaskQuery) iter.Seq2[[]Task, error] {
	created := func(t Task) time.Time { return t.Created.Time }
	return pagesByTime(query.CreatedSince, created, func(from time.Time, skip int) ([]Task, error) {
		filter := taskFilter{UpdatedAfter: Time{query.UpdatedAfter}, Sorting: []sorting{{"created", "asc"}, {"id", "asc"}}}
		if !from.IsZero() {
			filter.CreatedAfter = Time{from.Add(-time.Millisecond)}
		}
		return c.queryTasks(ctx, filter, skip, pageSize)
	})
}

// CountCreated counts the open tasks created from one time up to another.
func (c *Client) CountCreated(ctx context.Context, from, before time.Time) (int, error) {
	var answer struct{ Count int }
	err := c.do(ctx, request{
		operation: "count tasks", method: http.MethodPost, path: "/task/count", out: &answer,
		body: taskFilter{CreatedAfter: Time{from.Add(-time.Millisecond)}, CreatedBefore: Time{before}},
	})
	return answer.Count, err
}

// TasksByID returns those of the tasks that are open and that we may read.
func (c *Client) TasksByID(ctx context.Context, ids []string) ([]Task, error) {
	var tasks []Task
	// No ids means no call, which matters: an empty filter selects every task.
	for chunk := range slices.Chunk(ids, pageSize) {
		page, err := c.queryTasks(ctx, taskFilter{IDs: chunk}, 0, pageSize)
		if err != nil {
			return nil, err
		}
		tasks = append(tasks, page...)
	}
	return tasks, nil
}

// Candidates are who a task is offered to, in no particular order.
type Candidates struct {
	Groups []string
	Users  []string
}

// Candidates returns a task's candidate groups and users as the engine has them.
func (c *Client) Candidates(ctx context.Context, taskID string) (Candidates, error) {
	var links []struct{ Type, GroupID, UserID string }
	err := c.do(ctx, request{
		operation: "read candidates", method: http.MethodGet, path: pathOf("task", taskID, "identity-links"), out: &links,
	})
	var candidates Candidates
	for _, link := range links {
		switch {
		case link.Type != "candidate":
		case link.GroupID != "":
			candidates.Groups = append(candidates.Groups, link.GroupID)
		case link.UserID != "":
			candidates.Users = append(candidates.Users, link.UserID)
		}
	}
	return candidates, err
}

// assigneeBody leaves out an empty user, which the engine then takes as null.
type assigneeBody struct {
	UserID string `json:"userId,omitempty"`
}

// Claim assigns a free task, and returns ErrClaimed for any other.
func (c *Client) Claim(ctx context.Context, taskID, username string) error {
	return c.do(ctx, request{
		operation: "claim task", method: http.MethodPost, path: pathOf("task", taskID, "claim"), body: assigneeBody{username},
	})
}

// SetAssignee assigns a task whoever has it. An empty username frees it.
func (c *Client) SetAssignee(ctx context.Context, taskID, username string) error {
	return c.do(ctx, request{
		operation: "set assignee", method: http.MethodPost, path: pathOf("task", taskID, "assignee"), body: assigneeBody{username},
	})
}
