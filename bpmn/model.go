// Package bpmn reads, checks and hooks BPMN models for Camunda 7 and Operaton, and holds the helper processes.
package bpmn

import (
	"slices"
	"strings"
	"time"

	"teamsync/internal/base/duration"
)

// taskCreatedMessage starts the helper process that announces a new task.
const taskCreatedMessage = "teamsync.task-created"

// Listener is the expression of the create listener that hooks a user task.
const Listener = "${execution.processEngineServices.runtimeService.createMessageCorrelation('" + taskCreatedMessage +
	"').processInstanceBusinessKey(task.id).correlateAll()}"

// Extension properties of a user task.
const (
	autoAssignProperty  = "teamsync.autoAssign"
	notSameAsProperty   = "teamsync.notSameAs"
	assignAfterProperty = "teamsync.assignAfter"
)

// Model is what a BPMN file says about assignment.
type Model struct {
	UserTasks []UserTask // in document order, from every pool and sub-process

	doc *document
}

// UserTask is a user task as the model has it. Expressions are kept as written.
type UserTask struct {
	Process, ID, Name string
	Line              int

	CandidateGroups []string // in written order
	CandidateUsers  []string
	Assignee        string

	Hooked         bool     // has the create listener, intact
	OtherListeners bool     // has some other task listener, which might add candidates
	HearsWrites    bool     // has an assignment or update listener, which runs when teamsync writes
	HasTimeout     bool     // has a timeout listener, whose changes the engine does not count as an update
	AutoAssign     bool     // false if the extension property teamsync.autoAssign is false
	NotSameAs      []string // the user task ids in the extension property teamsync.notSameAs

	// AssignAfter is the extension property teamsync.assignAfter, or zero if that is no duration.
	AssignAfter time.Duration

	element *element
}

// Parse reads a BPMN 2.0 file in UTF-8, UTF-16 or the encoding that it declares. It never reads external entities.
// A file that is malformed, is not BPMN, or is past a limit ([MaxSize], 100 levels, 250,000 elements) gives a [*SyntaxError].
func Parse(data []byte) (*Model, error) {
	doc, err := readDocument(data)
	if err != nil {
		return nil, err
	}
	if !doc.root.is(bpmnNS, "definitions") {
		return nil, syntaxErrorAt(doc.text, doc.root.start,
			"not a BPMN 2.0 model: the root is <%s> in namespace %q, not <definitions> in %q", doc.root.tag(), doc.root.uri, bpmnNS[0])
	}
	model := &Model{doc: doc}
	for _, process := range doc.root.find(bpmnNS, "process") {
		id := process.id()
		for e := range process.descendants() {
			if e.is(bpmnNS, "userTask") {
				model.UserTasks = append(model.UserTasks, readUserTask(id, e))
			}
		}
	}
	return model, nil
}

func readUserTask(process string, e *element) UserTask {
	task := UserTask{
		Process:         process,
		ID:              e.id(),
		Name:            e.value(noNS, "name"),
		Line:            e.line,
		CandidateGroups: splitList(e.value(engineNS, "candidateGroups")),
		CandidateUsers:  splitList(e.value(engineNS, "candidateUsers")),
		Assignee:        e.value(engineNS, "assignee"),
		AutoAssign:      true,
		element:         e,
	}
	task.readResourceRoles()
	for _, listener := range e.extensions("taskListener") {
		if isIntactListener(listener) {
			task.Hooked = true
		} else {
			task.OtherListeners = true
		}
		switch listener.value(noNS, "event") {
		case "assignment", "update":
			task.HearsWrites = true
		case "timeout":
			task.HasTimeout = true
		}
	}
	for _, property := range e.extensions("properties", "property") {
		switch value := property.value(noNS, "value"); property.value(noNS, "name") {
		case autoAssignProperty:
			task.AutoAssign = !strings.EqualFold(value, "false")
		case assignAfterProperty:
			task.AssignAfter, _ = duration.Parse(value) // Check reports it
		case notSameAsProperty:
			task.NotSameAs = append(task.NotSameAs, splitList(value)...)
		}
	}
	return task
}

// readResourceRoles reads BPMN's own way to name an assignee and candidates.
func (t *UserTask) readResourceRoles() {
	for _, performer := range t.element.find(bpmnNS, "humanPerformer", "resourceAssignmentExpression", "formalExpression") {
		t.Assignee = strings.TrimSpace(string(performer.text))
	}
	for _, owner := range t.element.find(bpmnNS, "potentialOwner", "resourceAssignmentExpression", "formalExpression") {
		for _, entry := range splitList(string(owner.text)) {
			list := &t.CandidateGroups
			if user, ok := unwrap(entry, "user("); ok {
				list, entry = &t.CandidateUsers, user
			} else if group, ok := unwrap(entry, "group("); ok {
				entry = group
			}
			if entry != "" {
				*list = append(*list, entry)
			}
		}
	}
}

func unwrap(entry, opening string) (string, bool) {
	inner, ok := strings.CutPrefix(entry, opening)
	return strings.TrimSpace(strings.TrimSuffix(inner, ")")), ok
}

// splitList splits at commas as the engine does: a $ or { suspends splitting until the next }.
func splitList(list string) []string {
	inExpression := false
	var entries []string
	start := 0
	for i, r := range list {
		switch {
		case r == '$' || r == '{':
			inExpression = true
		case r == '}':
			inExpression = false
		case r == ',' && !inExpression:
			entries = append(entries, strings.TrimSpace(list[start:i]))
			start = i + 1
		}
	}
	entries = append(entries, strings.TrimSpace(list[start:]))
	entries = slices.DeleteFunc(entries, func(entry string) bool { return entry == "" })
	if len(entries) == 0 {
		return nil
	}
	return entries
}

func isIntactListener(listener *element) bool {
	// The engine takes a class over an expression.
	return listener.value(noNS, "event") == "create" && listener.value(noNS, "expression") == Listener &&
		listener.value(noNS, "class") == ""
}
