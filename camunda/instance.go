package camunda

import (
	"context"
)

// Instance is a running process instance.
type Instance struct {
	ID           string `json:"id"`
	DefinitionID string `json:"definitionId"`
	BusinessKey  string `json:"businessKey"`
	TenantID     string `json:"tenantId"`
	// CaseInstanceID is set below a CMMN case instance, and by whoever wants a label.
	CaseInstanceID string `json:"caseInstanceId"`
}

// InstanceQuery selects running instances by id.
type InstanceQuery struct {
	IDs []string
	// RootsOnly leaves out instances that a call activity started.
	RootsOnly bool
}

type instanceFilter struct {
	IDs          []string `json:"processInstanceIds,omitempty"`
	RootsOnly    bool     `json:"rootProcessInstances,omitempty"`
	Definition   string   `json:"processDefinitionId,omitempty"`
	ParentOfCMMN string   `json:"subCaseInstance,omitempty"`
	ParentOf     string   `json:"subProcessInstance,omitempty"`
}

func (f instanceFilter) request() request {
	return post("query instances", "/process-instance", f)
}

// Instances returns the selected instances.
func (c *Client) Instances(ctx context.Context, query InstanceQuery) ([]Instance, error) {
	return byIDs[Instance](ctx, c, query.IDs, func(ids []string) request {
		return instanceFilter{IDs: ids, RootsOnly: query.RootsOnly}.request()
	})
}

// Caller returns the instance whose call activity started this one, or nil.
func (c *Client) Caller(ctx context.Context, instanceID string) (*Instance, error) {
	return firstOf[Instance](ctx, c, instanceFilter{ParentOf: instanceID}.request())
}

// Start describes a process instance to start.
type Start struct {
	DefinitionID string
	BusinessKey  string
	Variables    Variables
}

// Start starts an instance and returns its variables as they are when it first
// waits or ends.
func (c *Client) Start(ctx context.Context, start Start) (Variables, error) {
	body := struct {
		BusinessKey   string    `json:"businessKey,omitempty"`
		Variables     Variables `json:"variables,omitempty"`
		WithVariables bool      `json:"withVariablesInReturn"`
	}{start.BusinessKey, start.Variables, true}
	started, err := answerOf[struct{ Variables Variables }](ctx, c, post("start instance", pathOf("process-definition", start.DefinitionID, "start"), body))
	return started.Variables, err
}
