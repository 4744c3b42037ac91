package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Row is a row below the header.
type Row struct {
	line   int
	places map[string]int
	cells  []string
}

// Has reports whether the table has a column.
func (r Row) Has(column string) bool {
	_, has := r.places[column]
	return has
}

// Cell returns a cell's text without the space around it, or "" if there is none.
func (r Row) Cell(column string) string {
	i, has := r.places[column]
	if !has || i >= len(r.cells) {
		return ""
	}
	switch text := strings.TrimSpace(r.cells[i]); {
	case slices.Contains(noValue, text):
		return ""
	case !strings.Contains(text, "'"):
		return text
	case slices.Contains(noValue, strings.TrimLeft(text, "'")):
		return text[1:]
	default:
		return escapedFormula.ReplaceAllString(text, "$1$2")
	}
}

// noValue is what databases, their tools and spreadsheets export for none. After an
// apostrophe, each is text. Null and NA are names of people and places, and so are not here.
var noValue = []string{"NULL", "null", `\N`, "(null)", "(NULL)", "<null>", "<NULL>", "[null]", "[NULL]", "#N/A", "#NV", "#N/B"}

// Line is where the row starts, from 1.
func (r Row) Line() int { return r.line }

// Locate puts the row's line before err. It returns nil for nil.
func (r Row) Locate(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("line %d: %w", r.line, err)
}

// A spreadsheet takes text that starts like this for a formula, and where its
// separator is the semicolon a cell may start after one. An apostrophe stops that.
var (
	formula        = regexp.MustCompile(`(^|;)([\s'"]*[=+\-@＝＋－＠])`)
	escapedFormula = regexp.MustCompile(`(^|;)'([\s'"]*[=+\-@＝＋－＠])`)
)
