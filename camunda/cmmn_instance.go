package camunda

import (
	"context"
)

// CMMNQuery selects a CMMN case instance by exactly one of its fields.
type CMMNQuery struct {
	ID string `json:"caseInstanceId,omitempty"`
	// CallerOfProcess and CallerOfCase are the ids of what it started.
	CallerOfProcess string `json:"subProcessInstance,omitempty"`
	CallerOfCase    string `json:"subCaseInstance,omitempty"`
}

// CMMNInstance returns a CMMN case instance in the shape of a process's, or nil.
func (c *Client) CMMNInstance(ctx context.Context, query CMMNQuery) (*Instance, error) {
	found, err := firstOf[struct {
		Instance
		DefinitionID string `json:"caseDefinitionId"`
	}](ctx, c, post("query CMMN instances", "/case-instance", query))
	if found == nil {
		return nil, err
	}
	found.Instance.DefinitionID = found.DefinitionID
	return &found.Instance, nil
}

// CallerOfCMMN returns the process instance that started a CMMN case instance, or nil.
func (c *Client) CallerOfCMMN(ctx context.Context, caseInstanceID string) (*Instance, error) {
	return firstOf[Instance](ctx, c, instanceFilter{ParentOfCMMN: caseInstanceID}.request())
}

// CMMNKey returns the key of a CMMN case definition.
func (c *Client) CMMNKey(ctx context.Context, definitionID string) (string, error) {
	definition, err := answerOf[struct{ Key string }](ctx, c, get("read CMMN definition", pathOf("case-definition", definitionID)))
	return definition.Key, err
}
