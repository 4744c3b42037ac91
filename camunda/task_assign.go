package camunda

import (
	"context"
)

// assigneeBody leaves out an empty user, which the engine then takes as null.
type assigneeBody struct {
	UserID string `json:"userId,omitempty"`
}

// Claim assigns a free task, and returns ErrClaimed for any other.
func (c *Client) Claim(ctx context.Context, taskID, username string) error {
	return c.do(ctx, post("claim task", pathOf("task", taskID, "claim"), assigneeBody{username}))
}

// SetAssignee assigns a task whoever has it. An empty username frees it.
func (c *Client) SetAssignee(ctx context.Context, taskID, username string) error {
	return c.do(ctx, post("set assignee", pathOf("task", taskID, "assignee"), assigneeBody{username}))
}

// ClearOwner makes the task forget whom it returns to after a delegation.
func (c *Client) ClearOwner(ctx context.Context, task Task) error {
	return c.do(ctx, post("clear owner", pathOf("task", task.ID, "identity-links", "delete"), struct {
		UserID string `json:"userId"`
		Type   string `json:"type"`
	}{task.Owner, "owner"}))
}
