package bpmn

import (
	"fmt"
	"slices"
	"strings"

	"teamsync/internal/base/duration"
)

func (c *checker) checkUserTask(task UserTask) {
	mangled := c.checkListeners(task)
	if !task.AutoAssign {
		return
	}
	if !isExecutable(task.element) {
		c.report(notExecutable, task.element, "never auto-assigned: its process is not executable",
			`set isExecutable="true" on the process, if it is meant to run`)
		return
	}
	if len(task.CandidateGroups) == 0 {
		message := "never auto-assigned: it has no candidate groups"
		if task.OtherListeners {
			message += ", unless a listener adds one"
		}
		c.report(noCandidateGroups, task.element, message,
			"add a candidate group, or say that this is intended with the extension property "+autoAssignProperty+" = false")
		return
	}

	if !task.Hooked && !mangled {
		c.report(missingListener, task.element, "it lacks the listener, so it is assigned only after the next poll",
			"run teamsync bpmn hook -w on this file")
	}
	switch {
	case task.Assignee == "" || variableName(task.Assignee) == OutputAssignee:
	case hasPersonPerCopy(task):
		c.report(personPerCopy, task.element, "each copy has its own person, and when the case moves from one of them to another, that one holds two",
			"set the extension property "+autoAssignProperty+" = false")
	default:
		c.report(modelAssignee, task.element, fmt.Sprintf("the model's assignee %q wins over the case's", task.Assignee),
			"remove the assignee, unless that is intended")
	}
	c.checkGroups(task)
}

func isExecutable(e *element) bool {
	for !e.is(bpmnNS, "process") {
		e = e.parent
	}
	return strings.EqualFold(e.value(noNS, "isExecutable"), "true")
}

// hasPersonPerCopy spots a task that runs once for each of several people, by itself or with its sub-process.
func hasPersonPerCopy(task UserTask) bool {
	for e := task.element; !e.is(bpmnNS, "process"); e = e.parent {
		if len(e.find(bpmnNS, "multiInstanceLoopCharacteristics")) > 0 {
			return IsExpression(task.Assignee)
		}
	}
	return false
}

// checkListeners reports whether the task has a listener that was meant to be ours and is not.
func (c *checker) checkListeners(task UserTask) (mangled bool) {
	for _, container := range task.element.find(bpmnNS, "extensionElements") {
		for _, e := range container.children {
			if problem := listenerProblem(e); problem != "" {
				mangled = true
				c.report(mangledListener, e, "the listener "+problem, "delete it, then run teamsync bpmn hook -w on this file")
			}
		}
	}
	return mangled
}

func listenerProblem(e *element) string {
	resembles := slices.ContainsFunc(e.attributes, func(attr attribute) bool {
		return strings.Contains(attr.value, taskCreatedMessage) || withinEdits(attr.value, Listener, 12)
	})
	switch {
	case !resembles || !strings.HasSuffix(e.local, "Listener"):
		return ""
	case !e.is(engineNS, "taskListener"):
		return fmt.Sprintf("is a <%s>, not the engine's task listener", e.tag())
	case e.value(noNS, "event") != "create":
		return fmt.Sprintf(`runs on the event %q, not on "create"`, e.value(noNS, "event"))
	case !isIntactListener(e):
		return "does not have the expression that teamsync needs"
	}
	return ""
}

func (c *checker) checkGroups(task UserTask) {
	if len(c.Teams) == 0 {
		return
	}
	explained := false
	for _, group := range task.CandidateGroups {
		if IsExpression(group) || slices.Contains(c.Teams, group) || c.ByGroup[group] != "" {
			explained = true
			continue
		}
		team := nearest(group, c.Teams)
		if team == "" {
			continue
		}
		explained = true
		k, difference := groupTypo, "is nearly"
		if strings.EqualFold(group, team) {
			k, difference = groupCase, "differs only in letter case from"
		}
		c.report(k, task.element, fmt.Sprintf("the candidate group %q is not a team, and %s the team %q", group, difference, team),
			fmt.Sprintf(`add %q to the "groups" of that team or, if it is a slip, write %q`, group, team))
	}
	if !explained {
		c.report(noTeam, task.element,
			fmt.Sprintf("it starts without a team: none of its candidate groups (%s) is one", strings.Join(task.CandidateGroups, ", ")),
			`add one of them to the "groups" of a team`)
	}
}

func (c *checker) checkProperties(owner *element) {
	known := []string{autoAssignProperty, notSameAsProperty, assignAfterProperty}
	for _, property := range owner.extensions("properties", "property") {
		name, value := property.value(noNS, "name"), property.value(noNS, "value")
		switch {
		case !slices.Contains(known, name):
			if looksLikeOurs(name, known) {
				c.report(badProperty, property, fmt.Sprintf("teamsync has no extension property %q", name),
					suggest(name, known, "use "+strings.Join(known, " or ")))
			}
		case !owner.is(bpmnNS, "userTask"):
			c.report(badProperty, property, fmt.Sprintf("%s has no effect on a <%s>", name, owner.local), "move it to a user task")
		case name == assignAfterProperty:
			if after, err := duration.Parse(value); err != nil || after < 0 {
				c.report(badProperty, property, fmt.Sprintf("%s is %q, so the task is assigned at once", name, value),
					"write an ISO 8601 duration in weeks, days, hours, minutes or seconds, such as PT5S")
			}
		case name == notSameAsProperty:
			c.checkNotSameAs(property, splitList(value))
		case !strings.EqualFold(value, "true") && !strings.EqualFold(value, "false"):
			c.report(badProperty, property, fmt.Sprintf("%s is %q, which counts as true", name, value), "write true or false")
		}
	}
}

func looksLikeOurs(name string, known []string) bool {
	return strings.HasPrefix(strings.ToLower(name), "teamsync.") || nearest(name, known) != ""
}

func (c *checker) checkNotSameAs(property *element, named []string) {
	const fix = "list the ids of other user tasks, separated by commas"
	if len(named) == 0 {
		c.report(badProperty, property, notSameAsProperty+" is empty", fix)
	}
	var ids []string
	for _, model := range append([]*Model{c.model}, c.Related...) {
		for _, task := range model.UserTasks {
			ids = append(ids, task.ID)
		}
	}
	for _, id := range named {
		if !slices.Contains(ids, id) {
			c.report(unknownTask, property, fmt.Sprintf("%s names %q, which is no user task in the models checked", notSameAsProperty, id),
				suggest(id, ids, fix))
		}
	}
}
