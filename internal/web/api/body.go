package api

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"

	"teamsync/assignment"
	"teamsync/internal/base/textfile"
	"teamsync/internal/problem"
)

const maxBody = 1 << 20

// bodyOf reads a JSON object. It ignores unknown fields, since Valtimo's clients
// send back all that they were given.
func bodyOf[T any](r request) (body T, err error) {
	data, err := io.ReadAll(http.MaxBytesReader(r.Writer, r.Request.Body, maxBody))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return body, err
	}
	if err != nil {
		return body, problem.New(http.StatusBadRequest, "the body did not arrive whole")
	}
	elements, isArray, err := textfile.Elements(textfile.DecodeJSON(data, r.GetHeader("Content-Type")))
	switch {
	case err != nil:
		return body, problem.New(http.StatusBadRequest, "the body is not valid JSON: %s", err)
	case isArray || elements[0].Raw[0] != '{':
		return body, problem.New(http.StatusBadRequest, "the body must be a JSON object")
	}
	err = json.Unmarshal(elements[0].Raw, &body)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field, wrong := textfile.Mismatch(mismatch)
		return body, &assignment.FieldError{Field: field, Problem: wrong}
	}
	return body, err
}

// orNull shows no value as null.
func orNull(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}
