package webhooks

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"teamsync/assignment"
	"teamsync/internal/base/textfile"
	"teamsync/internal/problem"
)

// parseEach parses a body that is one event or an array of them.
func parseEach[T any](header http.Header, body []byte, parse func(textfile.Element) (T, error)) (events []T, isArray bool, err error) {
	elements, isArray, err := readJSON(textfile.DecodeJSON(body, header.Get("Content-Type")))
	if err != nil {
		return nil, false, err
	}
	if len(elements) > maxEvents {
		return nil, false, problem.New(http.StatusRequestEntityTooLarge, "the body has more than the limit of %d events", maxEvents)
	}
	events = make([]T, len(elements))
	for i, element := range elements {
		events[i], err = parse(element)
		if err != nil {
			return nil, false, within(isArray, i, err)
		}
	}
	return events, isArray, nil
}

func readJSON(text []byte) (elements []textfile.Element, isArray bool, err error) {
	elements, isArray, err = textfile.Elements(text)
	if err != nil {
		err = problem.New(http.StatusBadRequest, "the body cannot be read as JSON: %s", err)
	}
	return elements, isArray, err
}

// within puts an event's place in its array before the field at fault.
func within(isArray bool, index int, err error) error {
	if invalid, ok := errors.AsType[*assignment.FieldError](err); ok && isArray {
		return &assignment.FieldError{Field: fmt.Sprintf("[%d].%s", index, invalid.Field), Problem: invalid.Problem}
	}
	return err
}

// decode reports a value of the wrong type as an invalid field. path is where
// raw stands in its event, and empty for the event itself.
func decode(raw json.RawMessage, path string, v any) error {
	if len(raw) == 0 {
		return &assignment.FieldError{Field: path, Problem: "is required"}
	}
	err := json.Unmarshal(raw, v)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field, problem := textfile.Mismatch(mismatch)
		return &assignment.FieldError{Field: cmp.Or(strings.Trim(path+"."+field, "."), "event"), Problem: problem}
	}
	return err
}
