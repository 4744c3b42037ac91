package bpmn

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// An element that holds nothing but the listener can have had several pasts. Undoing an insertion byte for byte
// means telling them apart, so insert leaves white space that remove reads. The usual pasts need none:
//
//	no extensionElements, or <userTask/>   nothing
//	<extensionElements/>                   a space in its new end tag
//	an empty element with an end tag       that tag is not on the line right after the insertion
//	                                       (in a file without line breaks: a space before it)

// edit replaces text[from:to].
type edit struct {
	from, to int
	text     string
}

// apply returns the file with the edits, which must not overlap.
func (d *document) apply(edits []edit) ([]byte, error) {
	if len(edits) == 0 {
		return bytes.Clone(d.data), nil
	}
	slices.SortFunc(edits, func(a, b edit) int { return cmp.Compare(a.from, b.from) })
	var text strings.Builder
	copied := 0
	for _, e := range edits {
		text.WriteString(d.text[copied:e.from])
		text.WriteString(e.text)
		copied = e.to
	}
	text.WriteString(d.text[copied:])
	data, err := d.encode(text.String())
	if err != nil {
		return nil, err
	}
	if _, err := readDocument(data); err != nil {
		return nil, fmt.Errorf("the result could not be read again: %w", err)
	}
	return data, nil
}

// insert adds child to parent at an offset, on a line of its own if parent has one.
func (d *document) insert(parent *element, at int, child string) edit {
	lead := d.childLead(parent)
	text := lead + child

	if parent.selfClosed() {
		endTag := "</" + parent.tag() + ">"
		if parent.is(bpmnNS, "extensionElements") {
			endTag = "</" + parent.tag() + " >"
		}
		return edit{parent.end - len("/>"), parent.end, ">" + text + d.lead(parent) + endTag}
	}

	// Trailing blanks stay on their line, to keep it out of the diff.
	if rest := strings.TrimLeft(d.text[at:], " \t"); lead != "" && leadingBreak(rest) != "" {
		at = len(d.text) - len(rest)
	}
	if isBlank(d.text[parent.contentStart:parent.contentEnd]) {
		if lead == "" {
			text += " "
		} else {
			text += leadingBreak(d.text[at:])
		}
	}
	return edit{at, at, text}
}

// remove undoes insert, and takes along the extensionElements that only held e.
func (d *document) remove(e *element) edit {
	parent, lead := e.parent, d.lead(e)
	cut := edit{from: e.start - len(lead), to: e.end}
	before, after := d.text[parent.contentStart:e.start], d.text[e.end:parent.contentEnd]
	if !isBlank(before) || !isBlank(after) {
		return cut
	}

	switch {
	case lead == "" && after != "":
		cut.to += len(" ")
	case lead != "" && lineBreaks(after) != 1:
		cut.to += len(leadingBreak(after))
	case parent.is(bpmnNS, "extensionElements") && !strings.HasSuffix(d.text[:parent.end], " >"):
		return d.remove(parent)
	default:
		return edit{parent.contentStart - len(">"), parent.end, "/>"}
	}
	return cut
}

func (e *element) selfClosed() bool { return e.contentStart == e.end }

// endOfContent is the offset after the last thing in e that is not white space.
func (d *document) endOfContent(e *element) int {
	return len(strings.TrimRight(d.text[:e.contentEnd], whitespace))
}

// lead returns the line break and indentation before e, or "" if e does not start a line.
func (d *document) lead(e *element) string {
	before := strings.TrimRight(d.text[:e.start], " \t")
	for _, lineBreak := range lineEnds {
		if strings.HasSuffix(before, lineBreak) {
			return d.text[len(before)-len(lineBreak) : e.start]
		}
	}
	return ""
}

// childLead returns the lead for a new child of e.
func (d *document) childLead(e *element) string {
	lead := d.lead(e)
	if lead == "" {
		return ""
	}
	if len(e.children) > 0 && d.lead(e.children[0]) != "" {
		return d.lead(e.children[0])
	}
	return lead + d.indentStep(e)
}

// indentStep returns one level of indentation, as it is used nearest to e.
func (d *document) indentStep(e *element) string {
	if len(e.children) > 0 {
		e = e.children[0]
	}
	for ; e.parent != nil; e = e.parent {
		if step, ok := strings.CutPrefix(d.lead(e), d.lead(e.parent)); ok && step != "" && lineBreaks(step) == 0 {
			return step
		}
	}
	return "  "
}

var lineEnds = []string{"\r\n", "\n", "\r"}

func leadingBreak(text string) string {
	for _, lineBreak := range lineEnds {
		if strings.HasPrefix(text, lineBreak) {
			return lineBreak
		}
	}
	return ""
}
