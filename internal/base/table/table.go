// Package table writes CSV, and reads it as people save it: with any usual separator and line ending,
// a title above the header, blank rows, and columns in any order and spelling.
package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"slices"
	"strings"
	"unicode"

	"teamsync/internal/base/lists"
)

// headerWithin is how many lines may come before the header: a title, a date,
// Excel's "sep=;".
const headerWithin = 50

// Separators are those that a file may have between its cells.
const Separators = ",;\t|"

// Format is a kind of table.
type Format struct {
	// Columns has the headings that each column may go by, in lower-case letters alone. Of
	// several in one header, the earlier wins.
	Columns map[string][]string
	// A header has all the columns in Required, and at least one of those in OneOf.
	Required, OneOf []string
}

// layout is where a file keeps what.
type layout struct {
	separator rune
	// line is that of the header, from 1, and width its number of cells.
	line, width int
	places      map[string]int
}

// Rows yields the rows of a decoded text that are not blank. Each error names its line.
// After one that leaves the rest in doubt, such as a stray quote, no row follows.
func (f Format) Rows(text io.Reader) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		body := newLines(text)
		l, err := f.findHeader(body)
		if err != nil {
			yield(Row{}, err)
			return
		}
		for reader := newReader(body, l.separator); ; {
			cells, err := reader.Read()
			if bad, ok := errors.AsType[*csv.ParseError](err); ok {
				err = Row{line: l.line + bad.StartLine}.Locate(bad.Err)
			}
			if err != nil {
				if !errors.Is(err, io.EOF) {
					yield(Row{}, err)
				}
				return
			}
			if blank(cells) || f.repeatsHeader(cells, l) {
				continue
			}
			if len(cells) > l.width && !blank(cells[l.width:]) {
				err = fmt.Errorf("%d cells, but the header has %d: put a value that holds %q in quotes", len(cells), l.width, l.separator)
			}
			line, _ := reader.FieldPos(0)
			if row := (Row{l.line + line, l.places, cells}); !yield(row, row.Locate(err)) {
				return
			}
		}
	}
}

// repeatsHeader is for files that were joined. One cell tells for nearly all rows.
func (f Format) repeatsHeader(cells []string, l layout) bool {
	column := f.Required[0]
	i := l.places[column]
	return i < len(cells) && slices.Contains(f.Columns[column], heading(cells[i])) && maps.Equal(f.places(cells), l.places)
}

func (f Format) findHeader(text *lines) (layout, error) {
	for n := 1; n <= headerWithin; n++ {
		line, err := text.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return layout{}, err
		}
		for _, separator := range Separators {
			header, _ := newReader(bytes.NewReader(line), separator).Read() // a line that is no CSV is no header
			row := Row{places: f.places(header)}
			lacks := func(column string) bool { return !row.Has(column) }
			if !slices.ContainsFunc(f.Required, lacks) && slices.ContainsFunc(f.OneOf, row.Has) {
				return layout{separator, n, len(header), row.places}, nil
			}
		}
	}
	return layout{}, fmt.Errorf("there is no header row: name the columns %s, and %s",
		strings.Join(f.Required, ", "), strings.Join(f.OneOf, " or "))
}

// heading is a cell without regard to case, or to anything but letters.
func heading(cell string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, cell)
}

func (f Format) places(header []string) map[string]int {
	headings := lists.Map(header, heading)
	places := make(map[string]int)
	for column, names := range f.Columns {
		for _, name := range slices.Backward(names) {
			if i := slices.Index(headings, name); i >= 0 {
				places[column] = i
			}
		}
	}
	return places
}

func newReader(text io.Reader, separator rune) *csv.Reader {
	reader := csv.NewReader(text)
	reader.Comma, reader.FieldsPerRecord = separator, -1
	reader.TrimLeadingSpace = separator != '\t' // it would swallow empty cells
	return reader
}

func blank(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return strings.TrimSpace(cell) != "" })
}
