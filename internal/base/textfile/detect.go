package textfile

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"iter"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
)

// chunkSize is how much of a text is looked at in one piece.
const chunkSize = 64 << 10

// source reads a text from its start, each time that it is called. Whoever uses the text meets
// any error in reading it, so the looks that come before ignore those.
type source func() *bufio.Reader

// detect returns a file's text as UTF-8, and a warning if its encoding was guessed.
func (e Encoding) detect(path string, file *io.SectionReader, limit int64) (text source, warning string, err error) {
	if file.Size() > limit {
		return nil, "", fmt.Errorf("%s: larger than the limit of %d MiB", path, limit>>20)
	}
	raw := source(func() *bufio.Reader { return bufio.NewReaderSize(io.NewSectionReader(file, 0, file.Size()), chunkSize) })
	start, _ := raw().Peek(4)
	if bytes.HasPrefix(start, []byte("PK\x03\x04")) || bytes.HasPrefix(start, []byte("\xd0\xcf\x11\xe0")) {
		return nil, "", fmt.Errorf("%s: this is a workbook: save it as CSV", path)
	}
	from, wide := e.choose(start, raw.chunks())
	if !wide {
		raw = raw.decoded(encoding.Nop)
	}
	if from == nil {
		return raw.guess(path)
	}
	text = raw.decoded(from)
	if e.from != nil {
		if i := text.index(func(chunk []byte) int { return bytes.Index(chunk, []byte(damage)) }); i >= 0 {
			return nil, "", text.errorAt(path, i, "is not "+e.name)
		}
	}
	return text, "", nil
}

// guess is for a text that is not UTF-8, and that nobody has named an encoding for.
func (s source) guess(path string) (text source, warning string, err error) {
	maybeTurkish := true
	for chunk := range s.chunks() {
		maybeTurkish = maybeTurkish && !isIcelandic(chunk)
	}
	foreign := s.index(func(chunk []byte) int { return firstForeign(chunk, maybeTurkish) })
	if foreign < 0 {
		return s.decoded(charmap.Windows1252), path + ": not UTF-8, so it was read as Windows-1252; if names look wrong, give --encoding", nil
	}
	if stray, ok := s.strayByte(); ok {
		return nil, "", s.errorAt(path, stray, "has a byte that is not UTF-8")
	}
	return nil, "", s.errorAt(path, foreign, "is not UTF-8, and does not look like Windows-1252")
}

// decoded also drops the byte-order mark, and the second that some tools add.
func (s source) decoded(from encoding.Encoding) source {
	return func() *bufio.Reader {
		text := s()
		if from != encoding.Nop {
			text = bufio.NewReaderSize(from.NewDecoder().Reader(text), chunkSize)
		}
		for start, _ := text.Peek(len(byteOrderMark)); string(start) == byteOrderMark; start, _ = text.Peek(len(byteOrderMark)) {
			_, _ = text.Discard(len(start))
		}
		return text
	}
}

// chunks end at the end of a line, or within a very long one at that of a character.
func (s source) chunks() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for text, more := s(), true; more; {
			chunk, err := text.Peek(chunkSize)
			more = err == nil
			if end := bytes.LastIndexAny(chunk, "\r\n"); more && end >= 0 {
				chunk = chunk[:end+1]
			} else if more {
				_, size := utf8.DecodeLastRune(chunk)
				for end = len(chunk) - size; end > len(chunk)-utf8.UTFMax && !utf8.RuneStart(chunk[end]); {
					end--
				}
				chunk = chunk[:end]
			}
			more = yield(chunk) && more
			_, _ = text.Discard(len(chunk))
		}
	}
}

// index returns the first offset in the text that find gives for a chunk, or -1.
func (s source) index(find func(chunk []byte) int) int {
	var offset int
	for chunk := range s.chunks() {
		if i := find(chunk); i >= 0 {
			return offset + i
		}
		offset += len(chunk)
	}
	return -1
}

// strayByte returns the offset of the first byte that is not UTF-8, and whether
// most of what is not ASCII is.
func (s source) strayByte() (offset int, mostlyUTF8 bool) {
	good, bad := 0, 0
	for text, i := s(), 0; ; {
		r, size, err := text.ReadRune()
		switch {
		case err != nil:
			return offset, good >= bad
		case size > 1:
			good++
		case r == utf8.RuneError:
			bad++
			if bad == 1 {
				offset = i
			}
		}
		i += size
	}
}

type encodingError struct {
	path, problem string
	line          int
	// sample is the bytes at fault, with a few after them.
	sample string
}

func (s source) errorAt(path string, offset int, problem string) error {
	text, line := s(), 1
	var previous byte
	for range offset {
		b, _ := text.ReadByte()
		if b == '\r' || b == '\n' && previous != '\r' {
			line++
		}
		previous = b
	}
	sample, _ := text.Peek(6)
	if end := bytes.IndexAny(sample, "\r\n"); end >= 0 {
		sample = sample[:end]
	}
	return &encodingError{path, problem, line, string(sample)}
}

func (e *encodingError) Error() string {
	return fmt.Sprintf("%s: line %d %s", e.path, e.line, e.problem)
}
