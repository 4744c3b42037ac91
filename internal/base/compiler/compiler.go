// Package compiler turns access rules into SQL conditions, which the store puts
// in its queries.
//
// A condition knows its row by an alias: tm is a team, u a user, t a task and c a
// case. The row me is the user whom the rule is asked about.
package compiler

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"teamsync/internal/base/clause"
	"teamsync/internal/base/lists"
)

// Resource is a kind of thing that access rules speak of.
type Resource string

// The last three occur only as containers.
const (
	ResourceTeam               Resource = "team"
	ResourceUser               Resource = "user"
	ResourceTask               Resource = "task"
	ResourceCase               Resource = "case"
	ResourceIdentityLink       Resource = "identity link"
	ResourceDocumentDefinition Resource = "document definition"
	ResourceCaseDefinition     Resource = "case definition"
)

// Condition is a test of one field or, with a Container, of related things.
type Condition struct {
	Field string
	// Path is a JsonPath into the field, and Class the type of what it finds.
	Path     string
	Class    Class
	Operator string
	Value    Value

	// Container holds if any one related thing meets all Conditions.
	Container  Resource
	Conditions []Condition
}

// Rule is an access rule as SQL. Lists and single checks use the same text, so
// they cannot disagree.
type Rule struct {
	role  string
	where clause.Clause

	byKind, namesHolders bool
}

// Compile returns the rule that lets holders of a role at the things which
// meet all conditions. Its error says why the conditions cannot be evaluated.
func Compile(resource Resource, role string, conditions []Condition) (Rule, error) {
	where, err := compileAll(resource, conditions)
	return Rule{role: role, where: where, byKind: asksOnlyKind(resource, conditions), namesHolders: namesHolders(resource, conditions)}, err
}

// ForRoles is the condition that any of the rules for these roles is met.
func ForRoles(rules []Rule, roles []string) clause.Clause {
	var held []clause.Clause
	for _, rule := range rules {
		if slices.Contains(roles, rule.role) {
			held = append(held, rule.where)
		}
	}
	return clause.Any(held...)
}

// ForMe is ForRoles for the roles in the row me, for a query about several users.
func ForMe(rules []Rule) clause.Clause {
	tests := lists.Map(rules, func(rule Rule) clause.Clause { return clause.Of(`? = ANY(me.roles) AND ?`, rule.role, rule.where) })
	return clause.Any(tests...)
}

// TaskCase is the condition that the case c of the task t meets inner.
func TaskCase(inner clause.Clause) clause.Clause {
	return clause.Of(relations[[2]Resource{ResourceTask, ResourceCase}], inner)
}

// operand is what a rule can test.
type operand struct {
	sql  clause.Clause
	kind kind
	// people says that it holds usernames.
	people bool
	// holder says that it is a case's assignee or team, which have indexes.
	holder bool
	// ofKind says that the table case_counts has it too.
	ofKind bool
}

func column(sql string, kind kind) operand { return operand{sql: clause.Of(sql), kind: kind} }

func usernames(sql string, kind kind) operand {
	return operand{sql: clause.Of(sql), kind: kind, people: true}
}

func kindColumn(sql string) operand {
	return operand{sql: clause.Of(sql), kind: kindName, ofKind: true}
}

var ruleFields = map[Resource]map[string]operand{
	ResourceTeam: {
		"key":   column("tm.key", kindName),
		"title": column("tm.title", kindName),
		"users": usernames("ARRAY(SELECT username FROM members WHERE team_key = tm.key)", kindNames),
		"leads": usernames("tm.leads", kindNames),
	},
	ResourceUser: {
		"id":       column("u.id", kindName),
		"username": usernames("u.username", kindName),
		"email":    column("u.email", kindName),
		"roles":    column("u.roles", kindNames),
	},
	ResourceTask: {
		"id":                          column("t.id", kindName),
		"name":                        column("t.name", kindName),
		"assignee":                    usernames("t.assignee", kindName),
		"assignedTeamKey":             column("t.team", kindName),
		"owner":                       usernames("t.owner", kindName),
		"taskDefinitionKey":           column("t.task_definition_key", kindName),
		"tenantId":                    column("t.tenant_id", kindName),
		"priority":                    column("t.priority", kindNumber),
		"dueDate":                     column("t.due_at", kindTime),
		"createTime":                  column("t.created_at", kindTime),
		"processDefinition.key":       column("t.process_definition_key", kindName),
		"processInstance.businessKey": column("t.business_key", kindName),
	},
	ResourceIdentityLink: {
		"groupId": column("l.group_id", kindName),
		"userId":  usernames("l.user_id", kindName),
		"type":    column("'candidate'::text", kindName),
	},
	ResourceCase: {
		"id":                        column("c.id", kindName),
		"tenantId":                  kindColumn("c.tenant_id"),
		"assigneeId":                {sql: clause.Of("c.assignee"), kind: kindName, people: true, holder: true},
		"assignedTeamKey":           {sql: clause.Of("c.team"), kind: kindName, holder: true},
		coveredBy:                   {kind: kindNames, people: true, holder: true},
		"content.content":           column("c.content", kindJSON),
		"documentDefinitionId.name": documentName,

		"documentDefinitionId.caseDefinitionId.key":     definitionKey,
		"documentDefinitionId.blueprintId.blueprintKey": definitionKey,
	},
	ResourceDocumentDefinition: {"id.name": documentName},
	ResourceCaseDefinition:     {"id.key": definitionKey},
}

var (
	definitionKey = kindColumn("c.definition_key")
	// Only Valtimo's events name a document definition beside the case definition.
	documentName = kindColumn("coalesce(nullif(c.document_name, ''), c.definition_key)")
)

// relations has, from one resource to another, the SQL around inner conditions.
var relations = map[[2]Resource]string{
	{ResourceTask, ResourceIdentityLink}: `EXISTS (
		SELECT FROM (SELECT unnest(t.candidate_groups), '' UNION ALL SELECT '', unnest(t.candidate_users)) l(group_id, user_id) WHERE ?)`,
	{ResourceTask, ResourceCase}:                         `EXISTS (SELECT FROM cases c WHERE c.id = t.case_id AND c.tenant_id = t.tenant_id AND ?)`,
	{ResourceCase, ResourceDocumentDefinition}:           `?`,
	{ResourceCase, ResourceCaseDefinition}:               `?`,
	{ResourceDocumentDefinition, ResourceCaseDefinition}: `?`,
}

func compileAll(resource Resource, conditions []Condition) (clause.Clause, error) {
	clauses := make([]clause.Clause, len(conditions))
	for i, c := range conditions {
		compile := compileField
		if c.Container != "" {
			compile = compileContainer
		}
		var err error
		clauses[i], err = compile(resource, c)
		if err != nil {
			return clause.Never, err
		}
	}
	return clause.All(clauses...), nil
}

func compileContainer(resource Resource, c Condition) (clause.Clause, error) {
	relation, related := relations[[2]Resource{resource, c.Container}]
	if !related {
		return clause.Never, fmt.Errorf("no relation leads from %s to %s", resource, c.Container)
	}
	// Nearly every task rule is this one, and unnesting each row would be slow.
	if c.Container == ResourceIdentityLink && len(c.Conditions) == 1 {
		only := c.Conditions[0]
		if only.Field == "groupId" && only.Path == "" && only.Operator == "in" && only.Value.kind == kindNames {
			further, err := groupsOfTeams("in", only.Value)
			return clause.Of(`t.candidate_groups && (? || ?)`, only.Value.sql, further), err
		}
	}
	inner, err := compileAll(c.Container, c.Conditions)
	return clause.Of(relation, inner), err
}

func compileField(resource Resource, c Condition) (test clause.Clause, err error) {
	field, known := ruleFields[resource][c.Field]
	switch {
	case !known:
		return clause.Never, fmt.Errorf("the field %q is not among those kept for %s: %s",
			c.Field, resource, strings.Join(slices.Sorted(maps.Keys(ruleFields[resource])), ", "))
	case (field.kind == kindJSON) != (c.Path != ""):
		return clause.Never, fmt.Errorf("field %q: expressions are for content.content, and field conditions for the rest", c.Field)
	case field.kind == kindJSON:
		// Content that was never sent could hold anything, so it meets no test.
		test, err = compileExpression(field.sql, c)
		test = clause.All(clause.Of(`? IS NOT NULL`, field.sql), test)
	case resource == ResourceCase && c.Field == coveredBy:
		test, err = compareCoverer(c.Operator, c.Value)
	case resource == ResourceIdentityLink && c.Field == "groupId":
		test, err = field.compareGroup(c.Operator, c.Value)
	default:
		test, err = field.compare(c.Operator, c.Value)
	}
	if err != nil {
		return clause.Never, fmt.Errorf("field %q: %w", c.Field, err)
	}
	return test, nil
}
