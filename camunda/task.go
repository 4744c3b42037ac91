package camunda

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"
	"time"

	"teamsync/internal/base/lists"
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
	FollowUp            Time   `json:"followUp"`
	DelegationState     string `json:"delegationState"`
	Suspended           bool   `json:"suspended"`
	TaskDefinitionKey   string `json:"taskDefinitionKey"`
	ProcessDefinitionID string `json:"processDefinitionId"`
	ProcessInstanceID   string `json:"processInstanceId"`
	TenantID            string `json:"tenantId"`
	// ParentTaskID is set for a sub-task, and CaseExecutionID for a human task of CMMN.
	ParentTaskID    string `json:"parentTaskId"`
	CaseExecutionID string `json:"caseExecutionId"`
	CaseInstanceID  string `json:"caseInstanceId"`
}

// Delegated reports whether the task is with a delegate who has yet to resolve it.
func (t Task) Delegated() bool { return t.DelegationState == "PENDING" }

// Resolved reports whether the task was delegated and has come back.
func (t Task) Resolved() bool { return t.DelegationState == "RESOLVED" }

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
	// Suspended leaves out the active ones.
	Suspended bool
}

type taskFilter struct {
	IDs           []string    `json:"taskIdIn,omitempty"`
	Assignees     []string    `json:"assigneeIn,omitempty"`
	CreatedAfter  string      `json:"createdAfter,omitempty"`
	CreatedBefore string      `json:"createdBefore,omitempty"`
	UpdatedAfter  string      `json:"updatedAfter,omitempty"`
	Suspended     bool        `json:"suspended,omitempty"`
	WithGroups    bool        `json:"withCandidateGroups,omitempty"`
	EvenAssigned  bool        `json:"includeAssignedTasks,omitempty"`
	Variables     []condition `json:"taskVariables,omitempty"`
	Sorting       []sorting   `json:"sorting,omitempty"`
}

// condition tests a variable.
type condition struct {
	Name     string `json:"name"`
	Operator string `json:"operator"`
	Value    any    `json:"value"` // a string or a number
}

func (f taskFilter) request() request {
	return post("query tasks", "/task", f)
}

// sentTask is a Task with its times as the engine wrote them.
type sentTask struct {
	Task
	Created     string `json:"created"`
	LastUpdated string `json:"lastUpdated"`
	Due         string `json:"due"`
	FollowUp    string `json:"followUp"`
}

func (c *Client) readTimes(sent []sentTask) ([]Task, error) {
	tasks := make([]Task, len(sent))
	for i, s := range sent {
		created, createdErr := c.dates.parse(s.Created)
		updated, updatedErr := c.dates.parse(s.LastUpdated)
		if err := cmp.Or(createdErr, updatedErr); err != nil {
			return nil, err
		}
		s.Task.Created, s.Task.LastUpdated, s.Task.Due, s.Task.FollowUp = created, updated, c.dates.parseTyped(s.Due), c.dates.parseTyped(s.FollowUp)
		tasks[i] = s.Task
	}
	return tasks, nil
}

// Tasks yields the selected tasks in pages, oldest first. It yields at least
// once, and a task at the end of one page may open the next too.
func (c *Client) Tasks(ctx context.Context, query TaskQuery) iter.Seq2[[]Task, error] {
	return c.taskPages(ctx, query, nil)
}

func (c *Client) taskPages(ctx context.Context, query TaskQuery, assignees []string) iter.Seq2[[]Task, error] {
	created := func(t Task) time.Time { return t.Created.Time }
	return pagesByTime(query.CreatedSince, created, lookingAhead(created, func(from, before time.Time, skip int) (page[Task], error) {
		var sent page[sentTask]
		err := c.dates.query(func(stamp stamp) (err error) {
			sent, err = pageOf[sentTask](ctx, c, taskFilter{
				Assignees: assignees, CreatedAfter: stamp(justBefore(from)), CreatedBefore: stamp(before), UpdatedAfter: stamp(query.UpdatedAfter),
				Suspended: query.Suspended, Sorting: []sorting{{"created", "asc"}, {"id", "asc"}},
			}.request(), skip)
			return err
		})
		if err != nil {
			return page[Task]{}, err
		}
		tasks, err := c.readTimes(sent.rows)
		return page[Task]{tasks, sent.full}, err
	}))
}

// justBefore makes createdAfter include t itself.
func justBefore(t time.Time) time.Time {
	if t.IsZero() {
		return t
	}
	return t.Add(-time.Millisecond)
}

// TasksByID returns those of the tasks that are open and that we may read.
func (c *Client) TasksByID(ctx context.Context, ids []string) ([]Task, error) {
	sent, err := byIDs[sentTask](ctx, c, ids, func(ids []string) request { return taskFilter{IDs: ids}.request() })
	if err != nil {
		return nil, err
	}
	return c.readTimes(sent)
}

// WithCandidateGroups returns those of the tasks that have any.
func (c *Client) WithCandidateGroups(ctx context.Context, ids []string) ([]string, error) {
	return c.selectTasks(ctx, ids, taskFilter{WithGroups: true, EvenAssigned: true})
}

// WithLocalVariable returns those of the tasks that have a text in it. That takes no right to read variables.
func (c *Client) WithLocalVariable(ctx context.Context, name string, ids []string) ([]string, error) {
	return c.selectTasks(ctx, ids, taskFilter{Variables: []condition{{name, "like", "_%"}}})
}

func (c *Client) selectTasks(ctx context.Context, ids []string, filter taskFilter) ([]string, error) {
	tasks, err := byFewIDs[struct{ ID string }](ctx, c, ids, func(ids []string) request {
		filter.IDs = ids
		return filter.request()
	})
	return lists.Map(tasks, func(task struct{ ID string }) string { return task.ID }), err
}

// Held returns the assignee, by task id, of every open task of these people.
func (c *Client) Held(ctx context.Context, usernames []string) (map[string]string, error) {
	held := make(map[string]string)
	for chunk := range slices.Chunk(usernames, maxPageSize) {
		for page, err := range c.taskPages(ctx, TaskQuery{}, chunk) {
			if err != nil {
				return nil, err
			}
			for _, task := range page {
				held[task.ID] = task.Assignee
			}
		}
	}
	return held, nil
}

// Candidates are who a task is offered to, in no particular order.
type Candidates struct {
	Groups []string
	Users  []string
}

// Candidates returns a task's candidate groups and users as the engine has them.
func (c *Client) Candidates(ctx context.Context, taskID string) (Candidates, error) {
	read := get("read candidates", pathOf("task", taskID, "identity-links"))
	links, err := answerOf[[]identityLink](ctx, c, read)
	// The engine stumbles like this over a task that ends during the call. Asked again, it says that the task is gone.
	if e, ok := errors.AsType[*Error](err); ok && e.Type == "NullPointerException" {
		links, err = answerOf[[]identityLink](ctx, c, read)
	}
	return candidatesOf(links), err
}

type identityLink struct{ Type, GroupID, UserID string }

func candidatesOf(links []identityLink) (candidates Candidates) {
	for _, link := range links {
		switch {
		case link.Type != "candidate":
		case link.GroupID != "":
			candidates.Groups = append(candidates.Groups, link.GroupID)
		case link.UserID != "":
			candidates.Users = append(candidates.Users, link.UserID)
		}
	}
	return candidates
}
