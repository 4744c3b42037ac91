package table

import (
	"encoding/csv"
	"io"
	"slices"
	"strings"

	"teamsync/internal/base/lists"
)

// Write writes rows as CSV that a spreadsheet reads as text.
func Write(out io.Writer, rows [][]string) error {
	// Without the byte-order mark, Excel does not read UTF-8.
	if _, err := io.WriteString(out, "\ufeff"); err != nil {
		return err
	}
	return Append(out, rows)
}

// Append writes further rows after those of Write.
func Append(out io.Writer, rows [][]string) error {
	return csv.NewWriter(out).WriteAll(lists.Map(rows, func(row []string) []string { return lists.Map(row, escape) }))
}

// escape keeps a spreadsheet from running a cell that is to be written. Cell undoes it.
func escape(cell string) string {
	if slices.Contains(noValue, strings.TrimLeft(cell, "'")) {
		return "'" + cell
	}
	return formula.ReplaceAllString(cell, "$1'$2")
}
