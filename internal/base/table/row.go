package table

import (
	"fmt"
	"regexp"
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
	return escapedFormula.ReplaceAllString(strings.TrimSpace(r.cells[i]), "$1$2")
}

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
