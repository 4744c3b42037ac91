package textfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"regexp"
	"strings"
	"unicode/utf8"
)

// maxDepth is how deeply JSON may nest.
const maxDepth = 64

// JSONError is a problem at a place in a JSON text.
type JSONError struct {
	Line, Column int
	Problem      string
}

func (e *JSONError) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Problem)
}

func errorAt(text []byte, offset int, problem string) *JSONError {
	before := text[:min(max(offset, 0), len(text))]
	line := before[bytes.LastIndexByte(before, '\n')+1:]
	return &JSONError{bytes.Count(before, []byte("\n")) + 1, utf8.RuneCount(line) + 1, problem}
}

// Element is one value of a JSON text, which knows where it stands.
type Element struct {
	Raw json.RawMessage

	text   []byte
	offset int
}

// Elements returns the elements of a JSON array, or any other value as the only
// element. Its error is a *JSONError.
func Elements(text []byte) (elements []Element, isArray bool, err error) {
	if err := checkDepth(text); err != nil {
		return nil, false, err
	}
	if !json.Valid(text) {
		offset, problem := len(text), "the text is empty"
		if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(text, new(json.RawMessage))); ok && len(bytes.TrimSpace(text)) > 0 {
			offset, problem = int(syntax.Offset)-1, syntax.Error()
		}
		return nil, false, errorAt(text, offset, problem)
	}
	if value := bytes.TrimLeft(text, " \t\r\n"); value[0] != '[' {
		return []Element{{bytes.TrimSpace(value), text, len(text) - len(value)}}, false, nil
	}

	decoder := json.NewDecoder(bytes.NewReader(text))
	_, err = decoder.Token()
	for err == nil && decoder.More() {
		var raw json.RawMessage
		err = decoder.Decode(&raw)
		elements = append(elements, Element{raw, text, int(decoder.InputOffset()) - len(raw)})
	}
	return elements, true, err
}

func checkDepth(text []byte) error {
	depth, quoted := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case quoted && c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == ']' || c == '}':
			depth--
		case c == '[' || c == '{':
			depth++
			if depth > maxDepth {
				return errorAt(text, i, fmt.Sprintf("nested deeper than the limit of %d", maxDepth))
			}
		}
	}
	return nil
}

// Decode unmarshals the element into v. Its error is a *JSONError.
func (e Element) Decode(v any) error {
	err := json.Unmarshal(e.Raw, v)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field, problem := Mismatch(mismatch)
		return errorAt(e.text, e.offset+int(mismatch.Offset)-1, cmp.Or(field, "the value")+" "+problem)
	}
	return e.Locate(err)
}

// Locate returns err as a *JSONError at the element's start, or nil for nil.
func (e Element) Locate(err error) error {
	if err == nil {
		return nil
	}
	return errorAt(e.text, e.offset, err.Error())
}

// embedded matches the structs that encoding/json names in a path. Keys start in lower case.
var embedded = regexp.MustCompile(`\b[A-Z]\w*\.`)

// Mismatch words a value of the wrong type without Go's names for types.
func Mismatch(err *json.UnmarshalTypeError) (field, problem string) {
	want := "a number"
	switch err.Type.Kind() {
	case reflect.String:
		want = "a string"
	case reflect.Bool:
		want = "true or false"
	case reflect.Slice:
		want = "an array"
	case reflect.Struct, reflect.Map:
		want = "an object"
	default:
	}
	return embedded.ReplaceAllString(err.Field, ""), fmt.Sprintf("must be %s, not a JSON %s", want, err.Value)
}

// UnmarshalStrictly is json.Unmarshal that refuses unknown fields. It fills in what it
// can all the same.
func UnmarshalStrictly(data []byte, v any) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(v)
	if _, mismatch := errors.AsType[*json.UnmarshalTypeError](err); mismatch || err == nil {
		return err
	}
	return errors.New(strings.TrimPrefix(err.Error(), "json: "))
}

// WriteJSON writes an array for people to read and edit.
func WriteJSON[T any](out io.Writer, list []T) error {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(append([]T{}, list...))
}
