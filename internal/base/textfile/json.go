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

const (
	// maxDepth is how deeply JSON may nest.
	maxDepth = 64
	// maxValues is how many a text may hold that is read as a whole. Each may take a hundred
	// times its own size in memory. No body of a request can hold more.
	maxValues = 1 << 19
)

// JSONError is a problem at a place in a JSON text.
type JSONError struct {
	Line, Column int
	Problem      string
}

func (e *JSONError) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Problem)
}

// place is a line and a column, each from 0.
type place struct{ line, column int }

// after returns the place at the end of a text that starts at p.
func (p place) after(text []byte) place {
	if lines := bytes.Count(text, []byte("\n")); lines > 0 {
		return place{p.line + lines, utf8.RuneCount(text[bytes.LastIndexByte(text, '\n')+1:])}
	}
	return place{p.line, p.column + utf8.RuneCount(text)}
}

func (p place) error(problem string) *JSONError { return &JSONError{p.line + 1, p.column + 1, problem} }

// passage is a JSON text, or a part of one that begins at start.
type passage struct {
	text  []byte
	start place
}

func (p passage) errorAt(offset int, problem string) *JSONError {
	return p.start.after(p.text[:min(max(offset, 0), len(p.text))]).error(problem)
}

// Element is one value of a JSON text, which knows where it stands.
type Element struct {
	Raw json.RawMessage

	passage
	offset int
}

// Line is where it starts, from 1.
func (e Element) Line() int { return e.start.after(e.text[:e.offset]).line + 1 }

// Elements returns the elements of a JSON array, or any other value as the only
// element. Its error is a *JSONError.
func Elements(text []byte) (elements []Element, isArray bool, err error) {
	whole, err := passage{text: text}.element()
	if err != nil {
		return nil, false, err
	}
	if whole.Raw[0] != '[' {
		return []Element{whole}, false, nil
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	_, err = decoder.Token()
	for err == nil && decoder.More() {
		var raw json.RawMessage
		err = decoder.Decode(&raw)
		elements = append(elements, Element{raw, whole.passage, int(decoder.InputOffset()) - len(raw)})
	}
	return elements, true, err
}

const space = " \t\r\n"

// element returns the one value that the passage must be.
func (p passage) element() (Element, error) {
	var s structure
	for i, c := range p.text {
		s.take(c)
		if s.depth > maxDepth {
			return Element{}, p.errorAt(i, fmt.Sprintf("nested deeper than the limit of %d", maxDepth))
		} else if s.commas >= maxValues {
			return Element{}, p.errorAt(i, fmt.Sprintf("more than the limit of %d values", maxValues))
		}
	}
	value := bytes.TrimLeft(p.text, space)
	if json.Valid(p.text) {
		return Element{bytes.TrimRight(value, space), p, len(p.text) - len(value)}, nil
	}
	syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(p.text, new(json.RawMessage)))
	if !ok || len(value) == 0 {
		return Element{}, p.errorAt(len(p.text), "the text is empty")
	}
	at := int(syntax.Offset) - 1
	if startsComment(p.text[at:]) {
		return Element{}, p.errorAt(at, "JSON cannot hold comments: remove this one")
	}
	return Element{}, p.errorAt(at, syntax.Error())
}

func startsComment(text []byte) bool {
	return bytes.HasPrefix(text, []byte("//")) || bytes.HasPrefix(text, []byte("/*")) || bytes.HasPrefix(text, []byte("#"))
}

// structure follows a JSON text byte by byte.
type structure struct {
	depth, commas   int
	quoted, escaped bool
}

func (s *structure) take(c byte) {
	switch {
	case s.escaped:
		s.escaped = false
	case c == '"':
		s.quoted = !s.quoted
	case s.quoted:
		s.escaped = c == '\\'
	case c == ',':
		s.commas++
	case c == ']' || c == '}':
		s.depth--
	case c == '[' || c == '{':
		s.depth++
	}
}

// Decode unmarshals the element into v. Its error is a *JSONError.
func (e Element) Decode(v any) error {
	err := json.Unmarshal(e.Raw, v)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field, problem := Mismatch(mismatch)
		return e.errorAt(e.offset+int(mismatch.Offset)-1, cmp.Or(field, "the value")+" "+problem)
	}
	return e.Locate(err)
}

// Locate returns err as a *JSONError at the element's start, or nil for nil.
func (e Element) Locate(err error) error {
	if err == nil {
		return nil
	}
	return e.errorAt(e.offset, err.Error())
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
