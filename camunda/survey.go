package camunda

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strconv"
)

// NewestTasks returns one page of the newest open tasks, and how many are open in all.
func (c *Client) NewestTasks(ctx context.Context) (tasks []Task, open int, err error) {
	sent, err := sampleOf[sentTask](ctx, c, taskFilter{Sorting: []sorting{{"created", "desc"}}}.request(), maxPageSize)
	if err == nil {
		tasks, err = c.readTimes(sent)
	}
	open = len(tasks)
	if err == nil && open == c.pageSize() {
		open, err = c.countTasks(ctx, taskFilter{})
	}
	return tasks, open, err
}

// SomeRoots returns at most limit running instances of a process that no call activity started.
func (c *Client) SomeRoots(ctx context.Context, key string, limit int) ([]Instance, error) {
	return sampleOf[Instance](ctx, c, get("sample instances", "/process-instance").with(url.Values{"processDefinitionKey": {key}, "rootProcessInstances": {"true"}}), limit)
}

// SomeCMMNInstances returns at most limit active instances of a CMMN case, without their DefinitionID.
func (c *Client) SomeCMMNInstances(ctx context.Context, key string, limit int) ([]Instance, error) {
	return sampleOf[Instance](ctx, c, get("sample CMMN instances", "/case-instance").with(url.Values{"caseDefinitionKey": {key}, "active": {"true"}}), limit)
}

// CMMNDefinitions returns the newest version of each CMMN case and tenant.
func (c *Client) CMMNDefinitions(ctx context.Context) ([]Definition, error) {
	return allOf[Definition](ctx, c, get("query CMMN definitions", "/case-definition").with(url.Values{"latestVersion": {"true"}, "sortBy": {"id"}, "sortOrder": {"asc"}}))
}

// CMMNModel is Model for a CMMN case.
func (c *Client) CMMNModel(ctx context.Context, definitionID string) ([]byte, error) {
	model, err := answerOf[struct {
		XML string `json:"cmmnXml"`
	}](ctx, c, get("read CMMN model", pathOf("case-definition", definitionID, "xml")))
	return []byte(model.XML), err
}

// AllVariables returns, by id, the variables of a few process or CMMN instances themselves.
func (c *Client) AllVariables(ctx context.Context, instanceIDs []string) (map[string]Variables, error) {
	if len(instanceIDs) == 0 {
		return nil, nil // an empty filter selects everything
	}
	found, err := allOf[scopedVariable](ctx, c, variableFilter{ScopeIDs: instanceIDs}.request())
	all := map[string]Variables{}
	for _, v := range found {
		id := v.instanceID()
		if all[id] == nil {
			all[id] = Variables{}
		}
		all[id][v.Name] = v.Variable
	}
	return all, err
}

// ChecksAuthorizations reports whether the engine has authorization turned on, which
// no call tells outright.
func (c *Client) ChecksAuthorizations(ctx context.Context) (bool, error) {
	// If it is off, even a user who does not exist has every right, and we may ask about them.
	mayAll, err := c.checkRight(ctx, resourceAuthorization, "DELETE", url.Values{"userId": {"teamsyncNobody"}})
	switch e, ok := errors.AsType[*Error](err); {
	case ok && e.Status == http.StatusForbidden:
		return true, nil
	case !ok || e.Status != http.StatusUnauthorized || e.refusesSignIn():
		return !mayAll, err
	}

	// The REST API has no sign-in, but Tasklist may. The engine then grants rights on single tasks.
	grants, err := sampleOf[grant](ctx, c, get("sample rights", "/authorization").with(url.Values{"resourceType": {strconv.Itoa(int(ResourceTask))}}), maxPageSize)
	return slices.ContainsFunc(grants, func(g grant) bool { return g.ResourceID != "*" }), err
}
