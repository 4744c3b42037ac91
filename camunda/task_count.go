package camunda

import (
	"context"
	"net/http"
	"slices"
)

// AllOpen reports whether the engine shows every one of these distinct tasks. It
// costs less than reading them.
func (c *Client) AllOpen(ctx context.Context, ids []string) (bool, error) {
	for chunk := range slices.Chunk(ids, pageSize) {
		var result struct{ Count int }
		err := c.do(ctx, request{
			operation: "count tasks", method: http.MethodPost, path: "/task/count", body: taskFilter{IDs: chunk}, out: &result,
		})
		if err != nil || result.Count < len(chunk) {
			return false, err
		}
	}
	return true, nil
}
