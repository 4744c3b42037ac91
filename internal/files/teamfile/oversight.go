package teamfile

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"teamsync/assignment"
	"teamsync/internal/base/textfile"
	"teamsync/internal/work/escalation"
)

// Oversight is a team's leads, calendar and escalations. What is left out or null says
// nothing, and what is empty says that there is none.
type Oversight struct {
	Leads       []string                       `json:"leads,omitempty"`
	Calendar    *exact[assignment.Calendar]    `json:"calendar,omitempty"`
	Escalations []exact[assignment.Escalation] `json:"escalations,omitempty"`
}

// OversightOf returns what a team has.
func OversightOf(team assignment.Team) Oversight {
	o := Oversight{Leads: team.Leads}
	if team.Calendar != nil {
		o.Calendar = &exact[assignment.Calendar]{value: *team.Calendar}
	}
	for _, step := range team.Escalations {
		o.Escalations = append(o.Escalations, exact[assignment.Escalation]{value: step})
	}
	return o
}

// Give gives a team the parts that are present, or returns an *assignment.FieldError
// for one that is malformed. It leaves their meaning to escalation.Validate.
func (o Oversight) Give(team *assignment.Team) error {
	err := addNames(&team.Leads, "leads", o.Leads)
	if o.Calendar != nil {
		team.Calendar, err = &o.Calendar.value, cmp.Or(err, o.Calendar.problem("calendar"))
	}
	if len(o.Escalations) > escalation.MaxSteps { // before each takes up more memory
		return cmp.Or(err, escalation.ErrTooManySteps)
	}
	if o.Escalations != nil {
		team.Escalations = make([]assignment.Escalation, len(o.Escalations))
	}
	for i, step := range o.Escalations {
		team.Escalations[i], err = step.value, cmp.Or(err, step.problem(fmt.Sprintf("escalations[%d]", i)))
	}
	return err
}

// GiveFrom is Give and escalation.Validate for a file's entry. Its error has the place of the field.
func (o Oversight) GiveFrom(entry textfile.Element, team *assignment.Team) error {
	err := o.Give(team)
	if err == nil {
		err = escalation.Validate(*team)
	}
	if bad, ok := errors.AsType[*assignment.FieldError](err); ok {
		entry = entry.At(bad.Field)
	}
	return entry.Locate(err)
}

// exact is an object that may have no unknown field: a step whose "after" is misspelt
// would happen at once. It keeps its error until the field's path is known.
type exact[T any] struct {
	value T
	err   error
}

func (e *exact[T]) MarshalJSON() ([]byte, error) { return json.Marshal(e.value) }

func (e *exact[T]) UnmarshalJSON(data []byte) error {
	e.err = textfile.UnmarshalStrictly(data, &e.value)
	return nil
}

func (e *exact[T]) problem(path string) error {
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](e.err); ok {
		field, problem := textfile.Mismatch(mismatch)
		if mismatch.Type.Kind() == reflect.Int {
			problem = "must be a whole number, without quotes or a point"
		}
		return &assignment.FieldError{Field: strings.TrimSuffix(path+"."+field, "."), Problem: problem}
	}
	if e.err != nil {
		return &assignment.FieldError{Field: path, Problem: "has an " + e.err.Error()}
	}
	return nil
}
