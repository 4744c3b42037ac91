package camunda

import (
	"context"
	"net/url"
	"slices"
)

// HoldsOnly reports whether a deployment has no process and no file besides
// those of these definitions.
func (c *Client) HoldsOnly(ctx context.Context, deploymentID string, definitions []Definition) (bool, error) {
	processes, err := answerOf[struct{ Count int }](ctx, c, get("count definitions", "/process-definition/count").with(url.Values{"deploymentId": {deploymentID}}))
	if err != nil || processes.Count != len(definitions) {
		return false, err
	}
	files, err := answerOf[[]struct{ Name string }](ctx, c, get("list resources", pathOf("deployment", deploymentID, "resources")))
	for _, file := range files {
		if !slices.ContainsFunc(definitions, func(d Definition) bool { return d.Resource == file.Name }) {
			return false, nil
		}
	}
	return err == nil, err
}

// SomeInstances returns one page of a definition's running instances.
func (c *Client) SomeInstances(ctx context.Context, definitionID string) ([]Instance, error) {
	if definitionID == "" {
		return nil, ErrNotFound // an empty filter would select every instance
	}
	p, err := pageOf[Instance](ctx, c, instanceFilter{Definition: definitionID}.request(), 0)
	return p.rows, err
}

// DeleteInstance cancels a running instance, if it still runs.
func (c *Client) DeleteInstance(ctx context.Context, id string) error {
	return c.do(ctx, remove("delete instance", pathOf("process-instance", id)).with(url.Values{"failIfNotExists": {"false"}}))
}

// DeleteDefinition takes a definition that has no running instances out of its
// deployment. Its history stays.
func (c *Client) DeleteDefinition(ctx context.Context, id string) error {
	return c.do(ctx, remove("delete definition", pathOf("process-definition", id)))
}

// DeleteDeployment removes a deployment that has no running instances. Its history stays.
func (c *Client) DeleteDeployment(ctx context.Context, id string) error {
	return c.do(ctx, remove("delete deployment", pathOf("deployment", id)))
}

// DeleteFilter removes a Tasklist filter, with the rights on it.
func (c *Client) DeleteFilter(ctx context.Context, id string) error {
	return c.do(ctx, remove("delete filter", pathOf("filter", id)))
}

// PurgeDeployment removes a deployment with its running instances and their history,
// all in one transaction.
func (c *Client) PurgeDeployment(ctx context.Context, id string) error {
	return c.do(ctx, remove("delete deployment", pathOf("deployment", id)).with(url.Values{"cascade": {"true"}}))
}
