// Package english words counts, lists and other text for people.
package english

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"teamsync/internal/base/lists"
)

// Count gives "1 task" or "2 tasks". The noun's plural must be its own with an s.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// Quoted lists names that may hold commas themselves, or says "none".
func Quoted(names []string) string {
	quoted := lists.Map(names, strconv.Quote)
	return cmp.Or(strings.Join(quoted, ", "), "none")
}

// Printable keeps text from models and engines from steering the terminal.
func Printable(text string) string {
	return strings.Join(strings.FieldsFunc(text, unicode.IsControl), " ")
}
