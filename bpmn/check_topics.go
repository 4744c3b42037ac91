package bpmn

import (
	"fmt"
	"slices"
	"strings"
)

func (c *checker) checkTopic(e *element) {
	topics := []string{TopicAssignCase, TopicGetAssignment}
	topic := e.value(engineNS, "topic")
	if !slices.Contains(topics, topic) {
		if looksLikeOurs(topic, topics) && !IsExpression(topic) {
			c.report(badTopic, e, fmt.Sprintf("teamsync does not serve the topic %q, so the process would wait here for ever", topic),
				suggest(topic, topics, "use "+strings.Join(topics, " or ")))
		}
		return
	}
	if !strings.EqualFold(e.value(engineNS, "type"), "external") {
		c.report(badTopic, e, "it has a topic but is not an external task", `set its implementation to "External"`)
		return
	}

	activity := e
	if e.is(bpmnNS, "messageEventDefinition") {
		activity = e.parent // the event holds the inputs
	}
	inputs := activity.extensions("inputOutput", "inputParameter")
	if topic == TopicGetAssignment {
		for _, input := range inputs {
			c.report(badInput, input, fmt.Sprintf("%s takes no inputs, and ignores %q", topic, input.value(noNS, "name")), "remove the input")
		}
		c.checkCaught(activity, ErrorUnknownCase)
		return
	}

	c.checkAssignInputs(activity, inputs)
	if slices.ContainsFunc(inputs, setsTeam) {
		c.checkCaught(activity, ErrorUnknownCase, ErrorUnknownTeam)
	} else {
		c.checkCaught(activity, ErrorUnknownCase)
	}
}

func setsTeam(input *element) bool {
	return input.value(noNS, "name") == InputTeam && (len(input.children) > 0 || !isBlank(string(input.text)))
}

func (c *checker) checkAssignInputs(activity *element, inputs []*element) {
	known := []string{InputAssignee, InputTeam}
	fix := fmt.Sprintf("give it the input %q, %q or both", InputAssignee, InputTeam)
	if len(inputs) == 0 {
		c.report(badInput, activity, TopicAssignCase+" has no inputs, so it changes nothing", fix)
	}
	seen := map[string]bool{}
	for _, input := range inputs {
		name, value := input.value(noNS, "name"), strings.TrimSpace(string(input.text))
		switch {
		case !slices.Contains(known, name):
			c.report(badInput, input, fmt.Sprintf("%s has no input %q", TopicAssignCase, name), suggest(name, known, fix))
		case seen[name]:
			c.report(badInput, input, fmt.Sprintf("the input %q is given twice", name), "remove one")
		case len(input.find(engineNS, "list"))+len(input.find(engineNS, "map")) > 0:
			c.report(badInput, input, fmt.Sprintf("the input %q is a list or a map", name), `make it a "String or expression"`)
		case name == InputTeam && value != "" && !IsExpression(value) && len(c.Teams) > 0 && !slices.Contains(c.Teams, value):
			c.report(unknownTeam, input, fmt.Sprintf("there is no team %q", value), suggest(value, c.Teams, "use a team's key, or create the team"))
		}
		seen[name] = true
	}
}

// checkCaught warns of errors that nothing in the model catches, because the engine then ends the path without an incident.
func (c *checker) checkCaught(activity *element, codes ...string) {
	codes = slices.DeleteFunc(codes, func(code string) bool { return c.isCaught(activity, code) })
	if len(codes) > 0 {
		c.report(uncaughtError, activity,
			fmt.Sprintf("nothing catches %s, so that error would end this path silently", strings.Join(codes, " or ")),
			"add an error boundary event, unless a calling process catches it")
	}
}

func (c *checker) isCaught(activity *element, code string) bool {
	for e := activity; e.parent != nil; e = e.parent {
		for _, sibling := range e.parent.children {
			var handlers []*element
			if sibling.is(bpmnNS, "boundaryEvent") && localPart(sibling.value(noNS, "attachedToRef")) == e.id() {
				handlers = sibling.find(bpmnNS, "errorEventDefinition")
			} else if sibling != e && sibling.value(noNS, "triggeredByEvent") == "true" {
				handlers = sibling.find(bpmnNS, "startEvent", "errorEventDefinition")
			}
			if slices.ContainsFunc(handlers, func(handler *element) bool { return c.catches(handler, code) }) {
				return true
			}
		}
	}
	return false
}

// catches holds for an errorEventDefinition that names code, or no code at all.
func (c *checker) catches(handler *element, code string) bool {
	caught := localPart(handler.value(noNS, "errorRef"))
	for _, declared := range c.model.doc.root.find(bpmnNS, "error") {
		if declared.id() == caught {
			caught = declared.value(noNS, "errorCode")
			break
		}
	}
	return caught == "" || caught == code
}

// localPart drops the prefix that a reference to an id may have.
func localPart(reference string) string { return reference[strings.LastIndex(reference, ":")+1:] }
