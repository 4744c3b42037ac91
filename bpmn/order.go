package bpmn

import (
	"maps"
	"regexp"
	"slices"
	"strings"
)

var plainVariable = regexp.MustCompile(`^[$#]\{\s*([\pL_][\pL\pN_]*)\s*\}$`)

// IsExpression reports whether the engine evaluates text instead of taking it literally.
func IsExpression(text string) bool {
	return strings.Contains(text, "${") || strings.Contains(text, "#{")
}

// variableName returns "groups" for "${groups}", and "" for anything but a plain variable.
func variableName(expression string) string {
	if match := plainVariable.FindStringSubmatch(expression); match != nil {
		return match[1]
	}
	return ""
}

// Variables names the candidate groups that are a plain variable, such as ${groups}.
func (t UserTask) Variables() []string {
	var names []string
	for _, group := range t.CandidateGroups {
		if name := variableName(group); name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// Order puts the groups that the engine reports for a task, which come in no order, in the order of the model.
// It trims them and drops empty and repeated ones.
//
// variables holds the values of [UserTask.Variables] as lists, as far as they are known. Groups that neither a literal nor
// a known variable explains go, alphabetically, to the place of the first expression whose value is unknown, or else last.
func (t UserTask) Order(actual []string, variables map[string][]string) []string {
	unplaced := make(map[string]bool, len(actual))
	for _, group := range actual {
		unplaced[strings.TrimSpace(group)] = true
	}
	delete(unplaced, "")

	var ordered []string
	gap := -1
	for _, written := range t.CandidateGroups {
		groups, known := []string{written}, true
		if IsExpression(written) {
			groups, known = variables[variableName(written)]
		}
		if !known && gap < 0 {
			gap = len(ordered)
		}
		for _, group := range groups {
			group = strings.TrimSpace(group)
			if unplaced[group] {
				delete(unplaced, group)
				ordered = append(ordered, group)
			}
		}
	}
	if gap < 0 {
		gap = len(ordered)
	}
	return slices.Insert(ordered, gap, slices.Sorted(maps.Keys(unplaced))...)
}
