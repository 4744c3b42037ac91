package camunda

import (
	"context"
	"encoding/json"
	"net/url"
)

// HasOpenTasks reports whether the engine shows any open task.
func (c *Client) HasOpenTasks(ctx context.Context) (bool, error) {
	return c.hasAny(ctx, "/task", url.Values{})
}

// HasTaskHistory reports whether the history shows any task.
func (c *Client) HasTaskHistory(ctx context.Context) (bool, error) {
	return c.hasAny(ctx, "/history/task", url.Values{})
}

// HasVariableHistory reports whether the history shows any variable of a process.
func (c *Client) HasVariableHistory(ctx context.Context, processKey string) (bool, error) {
	return c.hasAny(ctx, "/history/variable-instance", url.Values{"processDefinitionKey": {processKey}, "deserializeValues": {"false"}})
}

func (c *Client) hasAny(ctx context.Context, list string, filter url.Values) (bool, error) {
	filter.Set("maxResults", "1")
	rows, err := answerOf[[]json.RawMessage](ctx, c, get("probe list", list).with(filter))
	return len(rows) > 0, err
}
