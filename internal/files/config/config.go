// Package config reads teams and case definitions from a folder of files in
// Valtimo's shapes.
package config

import (
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"teamsync/assignment"
	"teamsync/internal/base/textfile"
	"teamsync/store"
)

// Config is what a folder declares.
type Config struct {
	store.Seed

	// Warnings name likely typos, and files whose encoding had to be guessed.
	Warnings []string
}

// Read reads every *.team.json and *.case-definition.json below dir. Its error
// names the file, the place and the problem. No dir is an empty configuration.
func Read(dir string, encoding textfile.Encoding) (Config, error) {
	var cfg Config
	if dir == "" {
		return cfg, nil
	}
	var err error
	cfg.Teams, err = readTeams(dir, encoding, &cfg.Warnings)
	if err != nil {
		return cfg, err
	}
	cfg.CaseDefinitions, err = readKind(dir, encoding, caseDefinitions(), &cfg.Warnings)
	return cfg, err
}

// kind is a kind of file. Each holds one T or an array of them.
type kind[T any] struct {
	suffix string
	// fields are all that the file may hold, with those that only Valtimo uses.
	fields []string
	read   func(textfile.Element) (key string, value T, err error)
	// versioned lets a key have an entry for each versionTag, as in Valtimo. The newest counts.
	versioned bool
	// admit, if set, is asked about each value that counts.
	admit func(T) error
}

func caseDefinitions() kind[assignment.CaseDefinition] {
	owners := make(map[string]string) // by process
	return kind[assignment.CaseDefinition]{
		suffix: ".case-definition.json",
		fields: append(jsonNames[assignment.CaseDefinition](), strings.Fields(`
			name description versionTag basedOnVersionTag final createdBy createdDate
			hasExternalStartForm externalStartFormUrl externalStartFormDescription`)...),
		read: func(e textfile.Element) (string, assignment.CaseDefinition, error) {
			var d assignment.CaseDefinition
			if err := e.Decode(&d); err != nil {
				return "", d, err
			}
			return d.Key, d, e.Locate(d.Validate())
		},
		versioned: true,
		admit: func(d assignment.CaseDefinition) error {
			for _, process := range d.ProcessDefinitionKeys {
				if owner, taken := owners[process]; taken && owner != d.Key {
					return fmt.Errorf("process %q already belongs to case definition %q", process, owner)
				}
				owners[process] = d.Key
			}
			return nil
		},
	}
}

// declaration is one entry of a file.
type declaration[T any] struct {
	value   T
	version string
	path    string
	element textfile.Element
}

// locate returns nil for nil.
func (d declaration[T]) locate(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", d.path, d.element.Locate(err))
}

// readKind returns the values that count, by key.
func readKind[T any](dir string, encoding textfile.Encoding, k kind[T], warnings *[]string) ([]T, error) {
	declared, err := k.declarations(dir, encoding, warnings)
	if err != nil {
		return nil, err
	}
	var values []T
	for _, key := range slices.Sorted(maps.Keys(declared)) {
		newest := slices.MaxFunc(declared[key], func(a, b declaration[T]) int { return compareVersions(a.version, b.version) })
		for _, d := range declared[key] {
			older := d.version != "" && compareVersions(d.version, newest.version) < 0
			if !older && !reflect.DeepEqual(d.value, newest.value) {
				return nil, d.locate(fmt.Errorf("%q is declared differently in %s", key, newest.path))
			}
		}
		if k.admit != nil {
			if err := newest.locate(k.admit(newest.value)); err != nil {
				return nil, err
			}
		}
		values = append(values, newest.value)
	}
	return values, nil
}

func (k kind[T]) declarations(dir string, encoding textfile.Encoding, warnings *[]string) (map[string][]declaration[T], error) {
	paths, err := textfile.Find(dir, k.suffix)
	if err != nil {
		return nil, fmt.Errorf("read configuration: %w", err)
	}
	declared := make(map[string][]declaration[T])
	for _, path := range paths {
		file, err := encoding.Read(path)
		if err != nil {
			return nil, err
		}
		if file.Warning != "" {
			*warnings = append(*warnings, file.Warning)
		}
		elements, _, err := textfile.Elements(file.Text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		for _, element := range elements {
			key, value, err := k.read(element)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", path, err)
			}
			d := declaration[T]{value, "", path, element}
			if k.versioned {
				d.version = versionOf(element)
			}
			declared[key] = append(declared[key], d)
			for _, field := range unknownFields(element, k.fields) {
				*warnings = append(*warnings, d.locate(fmt.Errorf("unknown field %q is ignored", field)).Error())
			}
		}
	}
	return declared, nil
}

func unknownFields(element textfile.Element, known []string) []string {
	var object map[string]json.RawMessage
	_ = json.Unmarshal(element.Raw, &object) // it has been read as an object already
	return slices.DeleteFunc(slices.Sorted(maps.Keys(object)), func(field string) bool {
		return strings.HasPrefix(field, "$") || slices.ContainsFunc(known, func(k string) bool { return strings.EqualFold(k, field) })
	})
}

func jsonNames[T any]() (names []string) {
	for field := range reflect.TypeFor[T]().Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		names = append(names, name)
	}
	return names
}
