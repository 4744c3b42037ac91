package camunda

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/url"
	"slices"
	"strings"
)

// Variable is a process or task variable.
type Variable struct {
	// Type is the engine's name for it, such as "String". Without one the engine
	// makes plain Java values, lists and maps of the JSON.
	Type  string          `json:"type,omitempty"`
	Value json.RawMessage `json:"value"`
	Info  ValueInfo       `json:"valueInfo,omitzero"`
}

// ValueInfo says more about a variable.
type ValueInfo struct {
	// Transient keeps the variable out of the database and the history.
	Transient bool `json:"transient,omitempty"`
}

// Variables are variables by name.
type Variables map[string]Variable

// String returns a variable of type String.
func String(text string) Variable {
	value, _ := json.Marshal(text) // a string always marshals
	return Variable{Type: "String", Value: value}
}

// Text returns a string as it is, null as "", and anything else as JSON.
func (v Variable) Text() string {
	var text string
	if json.Unmarshal(v.Value, &text) != nil {
		return string(v.Value)
	}
	return text
}

// Name returns the text of a string or a whole number, without spaces around it. ok is
// false for any other type. A null is "".
func (v Variable) Name() (name string, ok bool) {
	if !slices.Contains([]string{"String", "Null", "Short", "Integer", "Long"}, v.Type) {
		return "", false
	}
	return strings.TrimSpace(v.Text()), true
}

// LocalVariables returns, by task id, the text of one task-local variable.
func (c *Client) LocalVariables(ctx context.Context, name string, taskIDs []string) (map[string]string, error) {
	found, err := byFewIDs[scopedVariable](ctx, c, taskIDs, func(ids []string) request { return variableFilter{Name: &name, TaskIDs: ids}.request() })
	return textByTask(found), err
}

func textByTask(found []scopedVariable) map[string]string {
	values := make(map[string]string, len(found))
	for _, v := range found {
		values[v.TaskID] = v.Text()
	}
	return values
}

// InstanceVariables returns, by the id of a process or CMMN instance, one variable of that
// instance itself.
func (c *Client) InstanceVariables(ctx context.Context, name string, instanceIDs []string) (Variables, error) {
	found, err := byFewIDs[scopedVariable](ctx, c, instanceIDs, func(ids []string) request { return variableFilter{Name: &name, ScopeIDs: ids}.request() })
	return byInstance(found), err
}

func byInstance(found []scopedVariable) Variables {
	values := make(Variables, len(found))
	for _, v := range found {
		values[v.instanceID()] = v.Variable
	}
	return values
}

type variableFilter struct {
	// Name is nil for all.
	Name         *string  `json:"variableName,omitempty"`
	TaskIDs      []string `json:"taskIdIn,omitempty"`
	ScopeIDs     []string `json:"variableScopeIdIn,omitempty"`
	InstanceIDs  []string `json:"processInstanceIdIn,omitempty"`
	ExecutionIDs []string `json:"executionIdIn,omitempty"`
}

func (f variableFilter) request() request {
	return post("query variables", "/variable-instance", f).with(url.Values{"deserializeValues": {"false"}})
}

type scopedVariable struct {
	Variable
	Name, TaskID, ExecutionID, ProcessInstanceID, CaseInstanceID string
}

func (v scopedVariable) instanceID() string { return cmp.Or(v.ProcessInstanceID, v.CaseInstanceID) }

// ListVariable returns a variable that a task can see as a list: a collection
// of strings as it is, and a string split at its commas. It returns nil for a
// variable that is missing or is neither.
func (c *Client) ListVariable(ctx context.Context, taskID, name string) ([]string, error) {
	variable, err := answerOf[Variable](ctx, c, get("read variable", pathOf("task", taskID, "variables", name)).with(url.Values{"deserializeValue": {"true"}}))
	if err != nil {
		if RolledBack(err) && !errors.Is(err, ErrDenied) {
			err = nil // it is missing, or the engine cannot deserialize it
		}
		return nil, err
	}
	return variable.list(), nil
}

func (v Variable) list() (list []string) {
	if v.Type == "String" {
		return strings.Split(v.Text(), ",")
	}
	if json.Unmarshal(v.Value, &list) != nil {
		return nil
	}
	return list
}

// ListVariables is ListVariable for all tasks of some process instances, by instance id, in
// one call. It leaves out an instance unless the variable is its own and no narrower scope
// has one of that name.
func (c *Client) ListVariables(ctx context.Context, instanceIDs []string, name string) (map[string][]string, error) {
	if len(instanceIDs) == 0 {
		return nil, nil
	}
	found, err := pageOf[scopedVariable](ctx, c, variableFilter{Name: &name, InstanceIDs: instanceIDs}.request().with(url.Values{"deserializeValues": {"true"}}), 0)
	if err != nil || found.full {
		return nil, err
	}
	lists := map[string][]string{}
	for _, v := range found.rows {
		lists[v.ProcessInstanceID] = v.list()
	}
	for _, v := range found.rows {
		if v.TaskID != "" || v.ExecutionID != v.ProcessInstanceID {
			delete(lists, v.ProcessInstanceID)
		}
	}
	return lists, nil
}

// SetLocalVariable sets a task-local String variable. An empty text removes it.
func (c *Client) SetLocalVariable(ctx context.Context, taskID, name, text string) error {
	path := pathOf("task", taskID, "localVariables", name)
	if text == "" {
		return c.do(ctx, remove("remove variable", path))
	}
	return c.do(ctx, put("set variable", path, String(text)))
}
