package webhooks

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"teamsync/assignment"
	"teamsync/internal/problem"
	"teamsync/internal/textfile"
)

// parseEach parses a body that is one event or an array of them.
func parseEach[T any](body []byte, parse func(textfile.Element) (T, error)) (events []T, isArray bool, err error) {
	elements, isArray, err := textfile.Elements(textfile.Decode(body))
	if err != nil {
		return nil, false, problem.New(http.StatusBadRequest, "the body cannot be read as JSON: %s", err)
	}
	if len(elements) > maxEvents {
		return nil, false, problem.New(http.StatusRequestEntityTooLarge, "the body has more than the limit of %d events", maxEvents)
	}
	events = make([]T, len(elements))
	for i, element := range elements {
		if events[i], err = parse(element); err != nil {
			return nil, false, within(isArray, i, err)
		}
	}
	return events, isArray, nil
}

// within puts an event's place in its array before the field at fault.
func within(isArray bool, index int, err error) error {
	if invalid, ok := errors.AsType[*assignment.FieldError](err); ok && isArray {
		return &assignment.FieldError{Field: fmt.Sprintf("[%d].%s", index, invalid.Field), Problem: invalid.Problem}
	}
	return err
}

// decode reports a value of the wrong type as an invalid field.
func decode(e textfile.Element, event any) error {
	err := json.Unmarshal(e.Raw, event)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field, problem := textfile.Mismatch(mismatch)
		return &assignment.FieldError{Field: cmp.Or(field, "event"), Problem: problem}
	}
	return err
}
