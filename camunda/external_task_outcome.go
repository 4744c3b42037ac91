package camunda

import (
	"context"
	"encoding/json"
	"time"
)

// Position is where in its process an external task waits.
type Position struct {
	ProcessKey  string `json:"processDefinitionKey"`
	ActivityID  string `json:"activityId"`
	ExecutionID string `json:"executionId"`
}

// ExternalTaskPosition returns where an external task waits.
func (c *Client) ExternalTaskPosition(ctx context.Context, id string) (Position, error) {
	return answerOf[Position](ctx, c, get("read external task", pathOf("external-task", id)))
}

// Lock locks an external task for a time from now, unless another worker holds it.
func (c *Client) Lock(ctx context.Context, id, workerID string, duration time.Duration) error {
	body := struct {
		WorkerID string `json:"workerId"`
		Duration int64  `json:"lockDuration"`
	}{workerID, duration.Milliseconds()}
	return c.do(ctx, post("lock external task", pathOf("external-task", id, "lock"), body))
}

// BPMNError ends an external task with an error that its model can catch.
type BPMNError struct {
	ExternalTaskID string `json:"-"`
	WorkerID       string `json:"workerId"`
	Code           string `json:"errorCode"`
	Message        string `json:"errorMessage"`
}

// Throw throws a BPMN error. If nothing catches it, the engine ends that path of the process.
func (c *Client) Throw(ctx context.Context, thrown BPMNError) error {
	return c.do(ctx, post("throw BPMN error", pathOf("external-task", thrown.ExternalTaskID, "bpmnError"), thrown))
}

// Failure is an attempt at an external task that did not succeed.
type Failure struct {
	ExternalTaskID string
	WorkerID       string
	Message        string
	// Retries is how many attempts are left. With none, the engine raises an incident.
	Retries int
	// RetryAfter is how long the task rests before it can be fetched again.
	RetryAfter time.Duration
}

// Fail reports a failure.
func (c *Client) Fail(ctx context.Context, failure Failure) error {
	// The engine cuts a long message short, but not the details.
	body := struct {
		WorkerID   string `json:"workerId"`
		Message    string `json:"errorMessage"`
		Details    string `json:"errorDetails"`
		Retries    int    `json:"retries"`
		RetryAfter int64  `json:"retryTimeout"`
	}{failure.WorkerID, failure.Message, failure.Message, failure.Retries, failure.RetryAfter.Milliseconds()}
	return c.do(ctx, post("fail external task", pathOf("external-task", failure.ExternalTaskID, "failure"), body))
}

// StringOrNull returns a variable of type String that is null for an empty text.
func StringOrNull(text string) Variable {
	if text == "" {
		return Variable{Type: "String"}
	}
	return String(text)
}

// List returns a variable that the engine turns into a Java list. Having no type,
// it needs neither Spin nor permission to send serialized Java objects.
func List(items []string) Variable {
	value, _ := json.Marshal(append([]string{}, items...)) // strings always marshal
	return Variable{Value: value}
}
