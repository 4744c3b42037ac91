package camunda

import (
	"context"
)

// sampleOf asks a list for one page of at most size rows.
func sampleOf[T any](ctx context.Context, c *Client, r request, size int) ([]T, error) {
	for {
		size = min(size, c.pageSize())
		if rows, err := rowsOf[T](ctx, c, r, 0, size); !c.learnLimit(err, size) {
			return rows, err
		}
	}
}

// CompletedTask is a user task that somebody or something has done.
type CompletedTask struct {
	ProcessKey        string `json:"processDefinitionKey"`
	TaskDefinitionKey string `json:"taskDefinitionKey"`
	TenantID          string `json:"tenantId"`
	// Millis is how long it was open.
	Millis int64 `json:"duration"`
}

// LastCompleted returns one page of the tasks that were completed last.
func (c *Client) LastCompleted(ctx context.Context) ([]CompletedTask, error) {
	filter := struct {
		Outcome string    `json:"taskDeleteReason"`
		Sorting []sorting `json:"sorting"`
	}{"completed", []sorting{{"endTime", "desc"}}}
	return sampleOf[CompletedTask](ctx, c, post("sample completed tasks", "/history/task", filter), maxPageSize)
}
