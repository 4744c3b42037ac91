package signin

import (
	"encoding/json"
	"slices"
	"strings"
)

// payload is the body of a token: its OIDC claims, by name.
type payload map[string]json.RawMessage

// find follows a path with dots. Names may hold dots too, as URLs and client ids do.
func (c payload) find(path string) json.RawMessage {
	if value, ok := c[path]; ok {
		return value
	}
	for name, value := range c {
		var inner payload
		if rest, ok := strings.CutPrefix(path, name+"."); ok && json.Unmarshal(value, &inner) == nil {
			if found := inner.find(rest); found != nil {
				return found
			}
		}
	}
	return nil
}

func (c payload) hasAny(paths ...string) bool {
	return slices.ContainsFunc(paths, func(path string) bool { return c.find(path) != nil })
}

// text is empty for a field that is missing or no string.
func (c payload) text(path string) string {
	var text string
	_ = json.Unmarshal(c.find(path), &text)
	return text
}

// texts takes one string for a list of one.
func (c payload) texts(path string) []string {
	if text := c.text(path); text != "" {
		return []string{text}
	}
	var texts []string
	if json.Unmarshal(c.find(path), &texts) != nil {
		return nil
	}
	return texts
}
