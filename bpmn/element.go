package bpmn

import (
	"encoding/xml"
	"fmt"
	"iter"
	"slices"
	"strings"

	"teamsync/internal/base/lists"
)

// namespaces is a set of URIs that mean the same.
type namespaces []string

const (
	camundaURI  = "http://camunda.org/schema/1.0/bpmn"
	fluxnovaURI = "http://fluxnova.finos.org/schema/1.0/bpmn"
	operatonURI = "http://operaton.org/schema/1.0/bpmn"
	activitiURI = "http://activiti.org/bpmn"
)

var (
	noNS     = namespaces{""}
	bpmnNS   = namespaces{"http://www.omg.org/spec/BPMN/20100524/MODEL"}
	engineNS = namespaces{fluxnovaURI, operatonURI, camundaURI, activitiURI}
)

// name is an XML name, both as written and as resolved.
type name struct{ prefix, local, uri string }

func (n name) is(ns namespaces, local string) bool {
	return n.local == local && slices.Contains(ns, n.uri)
}

func (n name) tag() string { return qualify(n.prefix, n.local) }

func qualify(prefix, local string) string {
	if prefix == "" {
		return local
	}
	return prefix + ":" + local
}

type attribute struct {
	name
	value string
}

type element struct {
	name
	attributes []attribute
	declared   map[string]string // namespace URIs by prefix
	text       []byte
	parent     *element
	children   []*element

	line int
	// Offsets in the text: start<a>contentStart … contentEnd</a>end. The last three are equal for <a/>.
	start, contentStart, contentEnd, end int
}

func newElement(parent *element, token xml.StartElement) (*element, error) {
	e := &element{parent: parent, name: name{prefix: token.Name.Space, local: token.Name.Local}}
	seen := make(map[xml.Name]bool, len(token.Attr))
	for _, attr := range token.Attr {
		if seen[attr.Name] {
			return nil, fmt.Errorf("<%s> has the attribute %s twice", e.tag(), qualify(attr.Name.Space, attr.Name.Local))
		}
		seen[attr.Name] = true
		switch {
		case attr.Name.Space == "xmlns":
			e.declare(attr.Name.Local, attr.Value)
		case attr.Name == xml.Name{Local: "xmlns"}:
			e.declare("", attr.Value)
		default:
			e.attributes = append(e.attributes, attribute{name{prefix: attr.Name.Space, local: attr.Name.Local}, attr.Value})
		}
	}
	return e, e.resolveNames()
}

func (e *element) declare(prefix, uri string) {
	if e.declared == nil {
		e.declared = map[string]string{}
	}
	e.declared[prefix] = uri
}

func (e *element) resolveNames() error {
	names := []*name{&e.name}
	for i := range e.attributes {
		// An attribute without a prefix is in no namespace, whatever the default is.
		if n := &e.attributes[i].name; n.prefix != "" && n.prefix != "xml" {
			names = append(names, n)
		}
	}
	for _, n := range names {
		n.uri = e.lookUp(n.prefix)
		if n.uri == "" && n.prefix != "" {
			return fmt.Errorf("the prefix of %s is not declared with xmlns:%s", n.tag(), n.prefix)
		}
	}
	return nil
}

// lookUp returns the URI that prefix stands for inside e, or "".
func (e *element) lookUp(prefix string) string {
	for ; e != nil; e = e.parent {
		if uri, ok := e.declared[prefix]; ok {
			return uri
		}
	}
	return ""
}

// attribute finds an attribute, preferring the namespaces in their order as the engines do.
func (e *element) attribute(ns namespaces, local string) (attribute, bool) {
	for _, uri := range ns {
		for _, attr := range e.attributes {
			if attr.local == local && attr.uri == uri {
				return attr, true
			}
		}
	}
	return attribute{}, false
}

// value returns an attribute's trimmed value, or "".
func (e *element) value(ns namespaces, local string) string {
	attr, _ := e.attribute(ns, local)
	return strings.TrimSpace(attr.value)
}

func (e *element) id() string { return e.value(noNS, "id") }

// find returns the elements that a path of child names leads to.
func (e *element) find(ns namespaces, path ...string) []*element {
	if len(path) == 0 {
		return []*element{e}
	}
	var found []*element
	for _, child := range e.children {
		if child.is(ns, path[0]) {
			found = append(found, child.find(ns, path[1:]...)...)
		}
	}
	return found
}

// extensions is find for the engine's elements in e's extensionElements.
func (e *element) extensions(path ...string) []*element {
	return lists.Flat(e.find(bpmnNS, "extensionElements"), func(container *element) []*element { return container.find(engineNS, path...) })
}

// descendants yields everything below e in document order.
func (e *element) descendants() iter.Seq[*element] {
	return func(yield func(*element) bool) { e.walk(yield) }
}

func (e *element) walk(yield func(*element) bool) bool {
	for _, child := range e.children {
		if !yield(child) || !child.walk(yield) {
			return false
		}
	}
	return true
}

const whitespace = " \t\r\n"

func isBlank(text string) bool { return strings.Trim(text, whitespace) == "" }
