package access

import (
	"bytes"
	"cmp"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"slices"
	"strings"

	"teamsync/internal/base/lists"
	"teamsync/internal/base/textfile"
)

// BuiltInFile is the permission file that applies where there is no other.
//
//go:embed built-in.permission.json
var BuiltInFile string

const builtInName = "built-in rules"

// Read reads every *.role.json and *.permission.json below dir. Without
// permission files, or without dir, it returns the built-in rules. A file that
// cannot be read is an error; a rule that cannot be evaluated is a warning.
func Read(dir string) (*Rules, error) {
	l := reader{Rules: &Rules{byQuestion: make(map[question][]rule), files: make(map[string]string)}}
	if _, err := l.readAll(dir, ".role.json", l.addRoles); err != nil {
		return nil, err
	}
	found, err := l.readAll(dir, ".permission.json", l.addPermissions)
	if err == nil && !found {
		l.BuiltIn = true
		err = l.addPermissions(builtInName, []byte(BuiltInFile))
		l.keep(builtInName, []byte(BuiltInFile))
	}
	l.Skipped = lists.SortedSet(l.Skipped)
	return l.Rules, err
}

// Log reports what was skipped and what is wrong.
func (r *Rules) Log(log *slog.Logger) {
	if r.BuiltIn {
		log.Info("there are no permission files, so the built-in access rules apply")
	}
	if len(r.Skipped) > 0 {
		log.Info("skipped the access rules for resource types that teamsync does not have", "types", strings.Join(r.Skipped, ", "))
	}
	for _, warning := range r.Warnings {
		log.Warn("an access rule grants nothing", "warning", warning)
	}
}

func (l *reader) readAll(dir, suffix string, add func(path string, text []byte) error) (found bool, err error) {
	if dir == "" {
		return false, nil
	}
	paths, err := textfile.Find(dir, suffix)
	if err != nil {
		return false, fmt.Errorf("read access rules: %w", err)
	}
	for _, path := range paths {
		text, err := textfile.Read(path)
		if err != nil {
			return false, err
		}
		if err := add(path, text); err != nil {
			return false, fmt.Errorf("%s: %w", path, err)
		}
		name, _ := filepath.Rel(dir, path) // it was found there
		l.keep(filepath.ToSlash(name), text)
	}
	return len(paths) > 0, nil
}

// keep drops the layout, so that a file which is only saved anew is no change.
func (l *reader) keep(name string, text []byte) {
	var compact bytes.Buffer
	if json.Compact(&compact, text) == nil {
		text = compact.Bytes()
	}
	l.files[name] = string(text)
}

type reader struct {
	*Rules

	// roles is empty if no file declares any, and then every role exists.
	roles []string
}

// entries returns the elements of a file that is an array, or an object with
// the array under key.
func entries(text []byte, key string) ([]textfile.Element, error) {
	elements, isArray, err := textfile.Elements(text)
	if err != nil || isArray {
		return elements, err
	}
	var wrapper map[string]json.RawMessage
	if err := elements[0].Decode(&wrapper); err == nil && wrapper[key] != nil {
		if inner, isArray, _ := textfile.Elements(wrapper[key]); isArray {
			return inner, nil
		}
	}
	return nil, fmt.Errorf("must be an array, or an object with the array %q", key)
}

func (l *reader) addRoles(_ string, text []byte) error {
	elements, err := entries(text, "roles")
	for i, element := range elements {
		var role string
		if json.Unmarshal(element.Raw, &role) != nil {
			return fmt.Errorf("role %d must be a string", i+1)
		}
		l.roles = append(l.roles, strings.TrimSpace(role))
	}
	return err
}

func (l *reader) addPermissions(path string, text []byte) error {
	elements, err := entries(text, "permissions")
	for i, element := range elements {
		l.add(fmt.Sprintf("%s, rule %d", path, i+1), element)
	}
	return err
}

func (l *reader) add(place string, element textfile.Element) {
	var p permission
	flaw := decodeStrictly(element.Raw, &p)
	p.RoleKey, p.ResourceType = strings.TrimSpace(p.RoleKey), strings.TrimSpace(p.ResourceType)
	resource := resourceTypes[p.ResourceType]
	if p.ResourceType != "" && actions[resource] == nil {
		l.Skipped = append(l.Skipped, p.ResourceType)
		return
	}

	r := rule{place: place, role: p.RoleKey, unconditional: len(p.Conditions) == 0}
	r.flaw = cmp.Or(flaw, p.validate(), l.checkRole(p.RoleKey))
	if r.flaw == nil {
		r.compiled, r.flaw = p.compile(resource)
	}
	if r.flaw != nil {
		l.Warnings = append(l.Warnings, fmt.Sprintf("%s: %v", place, r.flaw))
	} else if slices.ContainsFunc(p.Conditions, condition.readsContent) {
		l.OnContent = append(l.OnContent, place)
	}
	for _, name := range slices.Concat(p.Action, p.Actions) {
		q := question{resource, Action(strings.ToLower(name))}
		if !slices.Contains(actions[resource], q.action) && !slices.Contains(valtimoActions, q.action) {
			l.Warnings = append(l.Warnings, fmt.Sprintf("%s: there is no action %q", place, name))
		}
		l.byQuestion[q] = append(l.byQuestion[q], r)
	}
}

func (l *reader) checkRole(role string) error {
	if len(l.roles) > 0 && role != RoleAdmin && role != RoleUser && !slices.Contains(l.roles, role) {
		return errors.New("no role file declares " + role)
	}
	return nil
}
