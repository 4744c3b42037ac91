package camunda

import (
	"context"
	"slices"
)

// Timers returns, by the id of a process instance, a text that changes whenever one of its
// timers goes off.
func (c *Client) Timers(ctx context.Context, instanceIDs []string) (map[string]string, error) {
	type filter struct {
		IDs     []string  `json:"processInstanceIds"`
		Timers  bool      `json:"timers"`
		Sorting []sorting `json:"sorting"`
	}
	timers := map[string]string{}
	for ids := range slices.Chunk(instanceIDs, fewIDs) {
		jobs, err := allOf[struct{ ID, ProcessInstanceID string }](ctx, c, post("query timers", "/job", filter{ids, true, []sorting{{"jobId", "asc"}}}))
		if err != nil {
			return nil, err
		}
		for _, job := range jobs {
			timers[job.ProcessInstanceID] += job.ID + " "
		}
	}
	return timers, nil
}
