package table

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
)

const (
	// maxRow is the most bytes that a row may have. Each may be a cell, which takes 40 in memory.
	maxRow = 1 << 20
	// maxLine is that for a line that holds only space.
	maxLine = 32 << 20
)

var errLongRow = fmt.Errorf("this row has no end within the limit of %d MiB", maxRow>>20)

// lines reads a text with any line ending, and gives it on with LF.
type lines struct {
	*bufio.Scanner

	// read counts the lines, and rowStart is the first of the current row.
	read, rowStart int
	rowSize        int
	quoted         bool
	// rest is what Read has yet to give of the current line.
	rest bytes.Buffer
}

func newLines(text io.Reader) *lines {
	l := &lines{Scanner: bufio.NewScanner(text)}
	l.Buffer(nil, maxLine)
	l.Split(splitLines)
	return l
}

// splitLines also knows the CR of old Macs, and the Ctrl-Z with which DOS ends a file.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	switch end := bytes.IndexAny(data, "\r\n\x1a"); {
	case end >= 0 && bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	case end >= 0 && (end+1 < len(data) || atEOF):
		return end + 1, data[:end], nil
	case atEOF && len(data) > 0:
		return len(data), data, nil
	}
	return 0, nil, nil
}

// next returns io.EOF at the end.
func (l *lines) next() ([]byte, error) {
	l.read++
	if !l.quoted {
		l.rowStart, l.rowSize = l.read, 0
	}
	more, line := l.Scan(), l.Bytes()
	if !l.quoted && len(bytes.TrimSpace(line)) == 0 {
		line = nil
	}
	l.rowSize += len(line) + 1
	switch {
	case l.rowSize > maxRow || errors.Is(l.Err(), bufio.ErrTooLong):
		return nil, Row{line: l.rowStart}.Locate(errLongRow)
	case !more:
		return nil, cmp.Or(l.Err(), io.EOF)
	}
	return line, nil
}

// Read is for the rows below the header, in which a line break between quotes ends none.
func (l *lines) Read(p []byte) (int, error) {
	if l.rest.Len() == 0 {
		line, err := l.next()
		if err != nil {
			return 0, err
		}
		l.quoted = l.quoted != (bytes.Count(line, []byte(`"`))%2 == 1)
		l.rest.Write(line)
		l.rest.WriteByte('\n')
	}
	return l.rest.Read(p)
}
