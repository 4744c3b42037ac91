package camunda

import (
	"cmp"
	"context"
	"net/url"
	"time"
)

// TaskPast is how a task's assignee and one of its variables have changed.
type TaskPast struct {
	// Assigned is when the assignee was last set or cleared, and Set when the variable was last set.
	// Each is zero for never.
	Assigned, Set time.Time
	// Values are all that the variable has had, oldest first. Its removal leaves no trace.
	Values []string
}

// TaskPast returns nil if the history does not tell. That takes the level full, and a task
// that has had a candidate or an assignee.
func (c *Client) TaskPast(ctx context.Context, taskID, variable string) (*TaskPast, error) {
	type entry struct {
		Variable
		Time, VariableName string
	}
	oldestFirst := url.Values{"taskId": {taskID}, "sortBy": {"time"}, "sortOrder": {"asc"}}
	links, err := allOf[entry](ctx, c, get("query past assignees", "/history/identity-link-log").with(oldestFirst))
	if err != nil || len(links) == 0 {
		return nil, err
	}
	oldestFirst.Set("variableUpdates", "true")
	oldestFirst.Set("deserializeValues", "false")
	updates, err := allOf[entry](ctx, c, get("query past variables", "/history/detail").with(oldestFirst))
	if err != nil {
		return nil, err
	}

	var past TaskPast
	var assigned, set string
	for _, link := range links {
		if link.Type == "assignee" {
			assigned = link.Time
		}
	}
	for _, update := range updates {
		if update.VariableName == variable {
			set, past.Values = update.Time, append(past.Values, update.Text())
		}
	}
	assignedAt, assignedErr := c.dates.parse(assigned)
	setAt, setErr := c.dates.parse(set)
	past.Assigned, past.Set = assignedAt.Time, setAt.Time
	return &past, cmp.Or(assignedErr, setErr)
}

// LastRun returns the business key and the end of the process's latest instance whose key is like
// a pattern of SQL, and that the user started, if one is named. The key is empty if the history has none.
func (c *Client) LastRun(ctx context.Context, processKey, keyLike, user string) (key string, ended time.Time, err error) {
	run, err := firstOf[struct{ BusinessKey, EndTime string }](ctx, c, post("query past instances", "/history/process-instance", struct {
		Process string    `json:"processDefinitionKey"`
		KeyLike string    `json:"processInstanceBusinessKeyLike"`
		User    string    `json:"startedBy,omitempty"`
		Sorting []sorting `json:"sorting"`
	}{processKey, keyLike, user, []sorting{{"startTime", "desc"}}}))
	if run == nil {
		return "", ended, err
	}
	at, err := c.dates.parse(run.EndTime)
	return run.BusinessKey, at.Time, err
}
