package camunda

import (
	"context"
	"slices"
	"strconv"

	"teamsync/internal/base/lists"
)

// StillRunning returns those of these distinct process instances that have not ended. It
// counts before it lists, since mostly that is all of them.
func (c *Client) StillRunning(ctx context.Context, ids []string) ([]string, error) {
	var running []string
	for chunk := range slices.Chunk(ids, maxPageSize) {
		answer, err := answerOf[struct{ Count int }](ctx, c, post("count instances", "/process-instance/count", instanceFilter{IDs: chunk}))
		if err != nil {
			return nil, err
		}
		if answer.Count == len(chunk) {
			running = append(running, chunk...)
			continue
		}
		instances, err := c.Instances(ctx, InstanceQuery{IDs: chunk})
		if err != nil {
			return nil, err
		}
		for _, instance := range instances {
			running = append(running, instance.ID)
		}
	}
	return running, nil
}

// RunningQuery selects the running instances that hold an id.
type RunningQuery struct {
	TenantID, ID string
	// Variable is where they hold it. Without one, that is their business key.
	Variable string
	// Processes, if there are any, has the keys of the processes that count.
	Processes []string
	// CMMN selects active CMMN case instances, and not process instances.
	CMMN bool
}

type runningFilter struct {
	BusinessKey   string      `json:"businessKey,omitempty"`
	Variables     []condition `json:"variables,omitempty"`
	Processes     []string    `json:"processDefinitionKeyIn,omitempty"`
	Tenants       []string    `json:"tenantIdIn,omitempty"`
	WithoutTenant bool        `json:"withoutTenantId,omitempty"`
	Active        bool        `json:"active,omitempty"`
}

// AnyRunning returns the id of one selected instance, or "".
func (c *Client) AnyRunning(ctx context.Context, query RunningQuery) (string, error) {
	path, filter := "/process-instance", runningFilter{Processes: query.Processes}
	if query.CMMN {
		path, filter = "/case-instance", runningFilter{Active: true}
	}
	filter.WithoutTenant = query.TenantID == ""
	if !filter.WithoutTenant {
		filter.Tenants = []string{query.TenantID}
	}
	ask := func() (string, error) {
		found, err := firstOf[Instance](ctx, c, post("query instances of a case", path, filter))
		if found == nil {
			return "", err
		}
		return found.ID, nil
	}
	if query.Variable == "" {
		filter.BusinessKey = query.ID
		return ask()
	}

	filter.Variables = []condition{{query.Variable, "eq", query.ID}}
	found, err := ask()
	if number, notNumber := strconv.ParseInt(query.ID, 10, 64); found == "" && err == nil && notNumber == nil && strconv.FormatInt(number, 10) == query.ID {
		filter.Variables[0].Value = number
		return ask()
	}
	return found, err
}

// ActiveCMMN returns the ids of all active CMMN case instances, since the engine cannot
// select them by a list.
func (c *Client) ActiveCMMN(ctx context.Context) ([]string, error) {
	instances, err := allOf[Instance](ctx, c, post("query CMMN instances", "/case-instance", runningFilter{Active: true}))
	return lists.Map(instances, func(instance Instance) string { return instance.ID }), err
}
