package camunda

import (
	"context"
	"net/http"
	"time"
)

// ExternalTask is a unit of work that has been locked for a worker.
type ExternalTask struct {
	ID                string `json:"id"`
	Topic             string `json:"topicName"`
	BusinessKey       string `json:"businessKey"`
	ProcessInstanceID string `json:"processInstanceId"`
	// Created is zero on engines before 7.21.
	Created Time `json:"createTime"`
	// Retries is nil until the task has failed once.
	Retries   *int      `json:"retries"`
	Variables Variables `json:"variables"`
}

// Fetch asks for external tasks.
type Fetch struct {
	WorkerID string
	Topics   []string
	// Variables are the ones to return with each task. None by default.
	Variables []string
	// LocalVariables limits them to the task's own scope, where inputs live.
	LocalVariables bool
	Max            int
	Lock           time.Duration
	// Wait is how long the engine may hold the call while there is no work.
	// Some servers answer at once all the same.
	Wait time.Duration
}

// FetchAndLock returns external tasks, locked for the worker.
func (c *Client) FetchAndLock(ctx context.Context, fetch Fetch) ([]ExternalTask, error) {
	type topic struct {
		Name      string   `json:"topicName"`
		Lock      int64    `json:"lockDuration"`
		Variables []string `json:"variables"`
		Local     bool     `json:"localVariables"`
	}
	body := struct {
		WorkerID string  `json:"workerId"`
		Max      int     `json:"maxTasks"`
		Wait     int64   `json:"asyncResponseTimeout,omitempty"`
		Topics   []topic `json:"topics"`
	}{WorkerID: fetch.WorkerID, Max: fetch.Max, Wait: fetch.Wait.Milliseconds()}
	for _, name := range fetch.Topics {
		// Null would mean all variables.
		variables := append([]string{}, fetch.Variables...)
		body.Topics = append(body.Topics, topic{name, fetch.Lock.Milliseconds(), variables, fetch.LocalVariables})
	}

	var sent []struct {
		ExternalTask
		Created string `json:"createTime"`
	}
	err := c.do(ctx, request{
		operation: "fetch external tasks", method: http.MethodPost, path: "/external-task/fetchAndLock",
		body: body, out: &sent, wait: fetch.Wait,
	})
	tasks := make([]ExternalTask, len(sent))
	for i, s := range sent {
		tasks[i] = s.ExternalTask
		tasks[i].Created, _ = c.dates.parse(s.Created) // callers do without it on older engines too
	}
	return tasks, err
}

// Completion finishes an external task.
type Completion struct {
	ExternalTaskID string    `json:"-"`
	WorkerID       string    `json:"workerId"`
	Variables      Variables `json:"variables,omitempty"`
	LocalVariables Variables `json:"localVariables,omitempty"`
}

// Complete finishes an external task. That runs its process on, so it can fail
// for the model's reasons.
func (c *Client) Complete(ctx context.Context, completion Completion) error {
	return c.do(ctx, post("complete external task", pathOf("external-task", completion.ExternalTaskID, "complete"), completion))
}
