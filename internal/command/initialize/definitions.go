package initialize

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"teamsync/assignment"
	"teamsync/bpmn"
)

// process is a process or a CMMN case, in all its tenants.
type process struct {
	// Tagged is the case definition in its version tag.
	Tagged   string
	HasTasks bool
	Calls    []string
	// Roots are its open instances that nothing called. Sampled says that there may be more.
	Roots   []root
	Sampled bool
}

type root struct {
	ID, BusinessKey string
	// Variables are those that could hold an id. They are read only where business keys are lacking.
	Variables map[string]string
}

// definition is a case definition, and why it has its caseId.
type definition struct {
	assignment.CaseDefinition

	why string
}

// chooseDefinitions gives one to each process that runs as a root and leads to user tasks.
func chooseDefinitions(processes map[string]*process, candidatesOnly bool) []definition {
	called := map[string]bool{}
	for key, p := range processes {
		for _, callee := range p.Calls {
			called[callee] = called[callee] || callee != key
		}
	}
	members := map[string][]string{}
	for _, key := range slices.Sorted(maps.Keys(processes)) {
		if p := processes[key]; (len(p.Roots) > 0 || !called[key]) && leadsToTasks(processes, key, map[string]bool{}) {
			members[cmp.Or(p.Tagged, key)] = append(members[cmp.Or(p.Tagged, key)], key)
		}
	}

	var definitions []definition
	for _, key := range slices.Sorted(maps.Keys(members)) {
		var roots []root
		sampled := false
		for _, member := range members[key] {
			roots, sampled = append(roots, processes[member].Roots...), sampled || processes[member].Sampled
		}
		source, why := chooseCaseID(key, roots)
		if sampled {
			why += " (a sample)"
		}
		// Without candidatesOnly, whoever claims a task would get the approval of their own work too.
		byClaim := source == assignment.CaseIDInstanceID
		definitions = append(definitions, definition{assignment.CaseDefinition{
			Key: key, CanHaveAssignee: true, AutoAssignTasks: true, ProcessDefinitionKeys: members[key],
			CaseID: source, ClaimTakesCase: byClaim, CandidatesOnly: candidatesOnly || byClaim,
		}, why})
	}
	return definitions
}

func leadsToTasks(processes map[string]*process, key string, seen map[string]bool) bool {
	p := processes[key]
	if p == nil || seen[key] {
		return bpmn.IsExpression(key) // which may call anything
	}
	seen[key] = true
	return p.HasTasks || slices.ContainsFunc(p.Calls, func(callee string) bool { return leadsToTasks(processes, callee, seen) })
}

func chooseCaseID(key string, roots []root) (source assignment.CaseIDSource, why string) {
	if len(roots) == 0 {
		return assignment.CaseIDBusinessKey, "no open instance tells otherwise"
	}
	if keyed, enough := countKeyed(roots); enough {
		return assignment.CaseIDBusinessKey, fmt.Sprintf("%d of %d open instances have one", keyed, len(roots))
	}
	if name, values := identifyingVariable(key, roots); name != "" {
		return assignment.CaseIDSource("variable:" + name), fmt.Sprintf("it tells %d of %d open instances apart", values, len(roots))
	}
	return assignment.CaseIDInstanceID, "its open instances have no other id; a claim takes the case, for candidates only"
}

// countKeyed counts the instances that have a business key. Half of them are enough.
func countKeyed(roots []root) (keyed int, enough bool) {
	for _, r := range roots {
		if r.BusinessKey != "" {
			keyed++
		}
	}
	return keyed, 2*keyed >= len(roots)
}

var (
	// idName matches orderId, order_no and zaaknummer, but not paid.
	idName = regexp.MustCompile(`(?i:(^|[_. -])(id|key|no|nr|ref)|uuid|number|nummer|reference)$|[a-z0-9](Id|ID|Key|No|Nr|Ref)$`)
	// personName matches the ids of people, who come back with other cases.
	personName = regexp.MustCompile(`(?i)user|initiator|starter|assignee|approver|manager|employee|customer|client|applicant|requester|person|phone|tenant`)
	caseName   = regexp.MustCompile(`(?i)case|dossier|zaak|business`)
)

// identifyingVariable finds a variable that is named like an id, and has a value of its
// own in nine instances of ten. One that is named after the case or the process wins.
func identifyingVariable(key string, roots []root) (name string, distinct int) {
	values := map[string]map[string]bool{}
	for _, r := range roots {
		for name, value := range r.Variables {
			if values[name] == nil {
				values[name] = map[string]bool{}
			}
			values[name][value] = true
		}
	}
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(values)), func(name string) bool {
		return 10*len(values[name]) < 9*len(roots) || !idName.MatchString(name) || personName.MatchString(name) ||
			name != strings.TrimSpace(name) || assignment.ValidateName("", name) != nil
	})
	if len(names) == 0 {
		return "", 0
	}
	name = names[max(0, slices.IndexFunc(names, func(name string) bool {
		subject := name[:idName.FindStringIndex(name)[0]]
		return caseName.MatchString(name) || len(subject) > 2 && strings.Contains(strings.ToLower(key), strings.ToLower(subject))
	}))]
	return name, len(values[name])
}
