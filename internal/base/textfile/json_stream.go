package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strings"
)

// ErrEmpty is a file that holds nothing but space.
var ErrEmpty = errors.New("the file is empty")

var jsonStart = regexp.MustCompile(`^(?:\s|(?://|#|\x60{3})[^\r\n]*[\r\n]|(?s:/\*.*?\*/))*[\[{]`)

// IsJSON tells JSON from a table, and leaves the text unread. It looks past comments and the fence of a code block, so that those
// are refused as what they are.
func IsJSON(text *bufio.Reader) (bool, error) {
	start, err := text.Peek(text.Size())
	if errors.Is(err, io.EOF) && len(bytes.TrimSpace(start)) == 0 {
		return false, ErrEmpty
	}
	return jsonStart.Match(start), nil
}

// EachElement is Elements for a text of any length. No element follows an error.
func EachElement(text *bufio.Reader) iter.Seq2[Element, error] {
	return func(yield func(Element, error) bool) {
		s := splitter{text: text}
		if err := s.split(func(e Element) bool { return yield(e, nil) }); err != nil {
			yield(Element{}, err)
		}
	}
}

// splitter cuts an array into its elements, and leaves it to package json to judge each.
type splitter struct {
	text *bufio.Reader
	at   place
}

func (s *splitter) split(yield func(Element) bool) error {
	isArray := s.skip('[')
	for more := !isArray || !s.skip(']'); more; more = isArray && !s.skip(']') {
		e, err := s.next(isArray)
		if err != nil || !yield(e) {
			return err
		}
		if s.skip(',') && s.skip(']') {
			return s.at.error("a value is missing after the last comma")
		}
	}
	s.skipSpace()
	switch rest, err := s.text.Peek(2); {
	case len(rest) > 0:
		return s.at.error(fmt.Sprintf("%q stands after the end of the array", rest))
	case !errors.Is(err, io.EOF):
		return err
	}
	return nil
}

// next reads up to the comma or the bracket after an element, or for want of an array to the end.
func (s *splitter) next(inArray bool) (Element, error) {
	s.skipSpace()
	p := passage{start: s.at}
	var within structure
	for {
		c, err := s.text.ReadByte()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return Element{}, err
		}
		if inArray && within.depth == 0 && !within.quoted && (c == ',' || c == ']') {
			_ = s.text.UnreadByte()
			break
		}
		if len(p.text) == MaxSize {
			return Element{}, p.errorAt(0, fmt.Sprintf("this value has no end within the limit of %d MiB", MaxSize>>20))
		}
		within.take(c)
		p.text = append(p.text, c)
	}
	s.at = s.at.after(p.text)
	if len(p.text) == 0 && inArray {
		return Element{}, s.at.error("a value is missing, or the end of the array")
	}
	return p.element()
}

// skip passes over c if that comes next, and over any space before it.
func (s *splitter) skip(c byte) bool {
	s.skipSpace()
	next, _ := s.text.Peek(1)
	if len(next) == 0 || next[0] != c {
		return false
	}
	s.at.column++
	_, _ = s.text.Discard(1)
	return true
}

func (s *splitter) skipSpace() {
	for next, _ := s.text.Peek(1); len(next) > 0 && strings.IndexByte(space, next[0]) >= 0; next, _ = s.text.Peek(1) {
		s.at = s.at.after(next)
		_, _ = s.text.Discard(1)
	}
}
