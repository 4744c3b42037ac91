package access

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"teamsync/internal/base/compiler"
	"teamsync/internal/base/textfile"
)

// permission is one entry of a permission file.
type permission struct {
	ResourceType string      `json:"resourceType"`
	RoleKey      string      `json:"roleKey"`
	Action       oneOrMore   `json:"action"`
	Actions      oneOrMore   `json:"actions"`
	Conditions   []condition `json:"conditions"`

	ContextResourceType string `json:"contextResourceType"`
	// ContextConditions is not read, but a field that is missing here would be refused.
	ContextConditions []condition `json:"contextConditions"`
}

type condition struct {
	Type     string          `json:"type"`
	Field    string          `json:"field"`
	Path     string          `json:"path"`
	Clazz    string          `json:"clazz"`
	Operator string          `json:"operator"`
	Value    json.RawMessage `json:"value"`

	ResourceType string      `json:"resourceType"`
	Conditions   []condition `json:"conditions"`
}

type oneOrMore []string

func (o *oneOrMore) UnmarshalJSON(data []byte) error {
	if data[0] == '"' {
		*o = make(oneOrMore, 1)
		return json.Unmarshal(data, &(*o)[0])
	}
	return json.Unmarshal(data, (*[]string)(o))
}

// noContext limits a permission to checks without a context, which all of ours are.
const noContext = "com.ritense.authorization.NoContext"

var resourceTypes = map[string]compiler.Resource{
	"com.ritense.team.domain.Team":                                  compiler.ResourceTeam,
	"com.ritense.valtimo.contract.authentication.User":              compiler.ResourceUser,
	"com.ritense.valtimo.operaton.domain.OperatonTask":              compiler.ResourceTask,
	"com.ritense.valtimo.operaton.domain.OperatonIdentityLink":      compiler.ResourceIdentityLink,
	"com.ritense.document.domain.impl.JsonSchemaDocument":           compiler.ResourceCase,
	"com.ritense.document.domain.impl.JsonSchemaDocumentDefinition": compiler.ResourceDocumentDefinition,
	"com.ritense.case_.domain.definition.CaseDefinition":            compiler.ResourceCaseDefinition,
}

// valtimoActions are no typos, although teamsync may never ask for them.
var valtimoActions = []Action{Create, Modify, Delete, "complete", "export", "inspect", "inspect_modify"}

var placeholders = map[string]compiler.Value{
	"${currentUserId}":         compiler.CurrentUserID,
	"${currentUsername}":       compiler.CurrentUsername,
	"${currentUserIdentifier}": compiler.CurrentUsername,
	"${currentUserEmail}":      compiler.CurrentUserEmail,
	"${currentUserRoles}":      compiler.CurrentUserRoles,
	"${currentUserTeams}":      compiler.CurrentUserTeams,
	"${currentUserLedTeams}":   compiler.CurrentUserLedTeams,
}

var classes = map[string]compiler.Class{
	"java.lang.String":     compiler.ClassText,
	"java.lang.Boolean":    compiler.ClassBoolean,
	"java.lang.Integer":    compiler.ClassInteger,
	"java.lang.Long":       compiler.ClassInteger,
	"java.math.BigInteger": compiler.ClassInteger,
	"java.lang.Double":     compiler.ClassNumber,
	"java.lang.Float":      compiler.ClassNumber,
	"java.lang.Number":     compiler.ClassNumber,
	"java.math.BigDecimal": compiler.ClassNumber,
	"java.util.Collection": compiler.ClassList,
	"java.util.List":       compiler.ClassList,
	"java.util.ArrayList":  compiler.ClassList,
	"java.util.Set":        compiler.ClassList,
}

// decodeStrictly refuses unknown fields: a misspelt "conditions" would otherwise
// allow everything. It fills in what it can all the same.
func decodeStrictly(data []byte, p *permission) error {
	err := textfile.UnmarshalStrictly(data, p)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field, problem := textfile.Mismatch(mismatch)
		return errors.New(cmp.Or(field, "the rule") + " " + problem)
	}
	return err
}

func (p permission) validate() error {
	switch {
	case p.ResourceType == "":
		return errors.New("resourceType is missing")
	case p.RoleKey == "":
		return errors.New("roleKey is missing")
	case len(p.Action)+len(p.Actions) == 0:
		return errors.New("actions is missing")
	case p.ContextResourceType != "" && p.ContextResourceType != noContext:
		return fmt.Errorf("it needs a context of type %s, and teamsync checks without one", p.ContextResourceType)
	}
	return nil
}

func (p permission) compile(resource compiler.Resource) (compiler.Rule, error) {
	conditions, err := convertAll(p.Conditions, condition.convert)
	if err != nil {
		return compiler.Rule{}, err
	}
	return compiler.Compile(resource, p.RoleKey, conditions)
}

func (c condition) convert() (converted compiler.Condition, err error) {
	switch strings.ToLower(c.Type) {
	case "container":
		converted.Container = resourceTypes[c.ResourceType]
		if converted.Container == "" {
			return converted, fmt.Errorf("teamsync does not have the container %q", c.ResourceType)
		}
		converted.Conditions, err = convertAll(c.Conditions, condition.convert)
		return converted, err
	case "expression":
		class, known := classes[c.Clazz]
		if !known || c.Path == "" {
			return converted, fmt.Errorf("an expression needs a path, and a clazz such as java.lang.String, not %q", c.Clazz)
		}
		converted.Path, converted.Class = c.Path, class
	case "field":
	default:
		return converted, fmt.Errorf("the type of a condition is field, expression or container, not %q", c.Type)
	}
	converted.Field, converted.Operator = c.Field, strings.ToLower(c.Operator)
	converted.Value, err = convertValue(c.Value)
	return converted, err
}

func (c condition) readsContent() bool {
	return strings.EqualFold(c.Type, "expression") || slices.ContainsFunc(c.Conditions, condition.readsContent)
}

func convertValue(raw json.RawMessage) (compiler.Value, error) {
	var list []json.RawMessage
	var text string
	var number float64
	var flag bool
	switch {
	case len(raw) == 0 || string(raw) == "null":
		return compiler.Value{}, nil
	case json.Unmarshal(raw, &list) == nil:
		elements, err := convertAll(list, convertValue)
		return compiler.ListValue(elements...), err
	case json.Unmarshal(raw, &text) == nil && !strings.ContainsRune(text, 0):
		if placeholder, known := placeholders[text]; known {
			return placeholder, nil
		}
		return compiler.TextValue(text), nil
	case json.Unmarshal(raw, &number) == nil:
		return compiler.NumberValue(number), nil
	case json.Unmarshal(raw, &flag) == nil:
		return compiler.BooleanValue(flag), nil
	}
	return compiler.Value{}, errors.New("a value must be text, a number, true, false, null or a list of these")
}

func convertAll[From, To any](values []From, convert func(From) (To, error)) ([]To, error) {
	converted := make([]To, len(values))
	for i, value := range values {
		var err error
		converted[i], err = convert(value)
		if err != nil {
			return nil, err
		}
	}
	return converted, nil
}
