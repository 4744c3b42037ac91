package bpmn

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

// Limits past which a model is refused. Real models stay far below all three.
const (
	MaxSize     = 16 << 20 // bytes
	maxDepth    = 100
	maxElements = 250_000
)

// SyntaxError says why a file cannot be read as a model, and where.
type SyntaxError struct {
	Line, Column int // from 1; columns count characters
	Message      string
}

func (e *SyntaxError) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Message)
}

func syntaxErrorAt(text string, offset int, format string, args ...any) error {
	before := text[:offset]
	return &SyntaxError{
		Line:    1 + lineBreaks(before),
		Column:  1 + utf8.RuneCountInString(before[strings.LastIndexAny(before, "\r\n")+1:]),
		Message: fmt.Sprintf(format, args...),
	}
}

func lineBreaks(text string) int {
	return strings.Count(text, "\n") + strings.Count(text, "\r") - strings.Count(text, "\r\n")
}

// document is a parsed file. Its elements know their place in the text, so that it can be edited without being reformatted.
type document struct {
	source
	root *element
}

func readDocument(data []byte) (*document, error) {
	if len(data) > MaxSize {
		return nil, syntaxErrorAt("", 0, "the file is larger than the limit of %d MiB", MaxSize>>20)
	}
	src, err := decode(data)
	if err != nil {
		return nil, err
	}
	// The text is UTF-8 by now, whatever the declaration says, so the decoder must not see it.
	skipped := len(declaration.FindString(src.text))
	builder := treeBuilder{
		text:    src.text,
		decoder: xml.NewDecoder(strings.NewReader(src.text[skipped:])),
		skipped: skipped,
	}
	root, err := builder.build()
	if err != nil {
		return nil, err
	}
	return &document{source: src, root: root}, nil
}

// treeBuilder reads raw tokens, because edits need the prefixes that resolved tokens drop.
// The decoder knows only the five predefined entities: a DOCTYPE is passed over, and nothing that it names is read.
type treeBuilder struct {
	text    string
	decoder *xml.Decoder
	skipped int // length of the text before the decoder's input

	root, open      *element
	depth, elements int
	breaks, counted int // line breaks in text[:counted]
}

func (b *treeBuilder) build() (*element, error) {
	for {
		from := b.offset()
		token, err := b.decoder.RawToken()
		if errors.Is(err, io.EOF) {
			return b.finish()
		}
		if err != nil {
			return nil, syntaxErrorAt(b.text, max(from, b.offset()-1), "%s", describe(err))
		}
		if err := b.add(token, from, b.offset()); err != nil {
			return nil, syntaxErrorAt(b.text, from, "%s", err)
		}
	}
}

func (b *treeBuilder) offset() int { return b.skipped + int(b.decoder.InputOffset()) }

func describe(err error) string {
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		return syntax.Msg
	}
	return err.Error()
}

func (b *treeBuilder) add(token xml.Token, from, to int) error {
	switch token := token.(type) {
	case xml.StartElement:
		return b.startElement(token, from, to)
	case xml.EndElement:
		return b.endElement(token, from, to)
	case xml.CharData:
		if b.open != nil {
			b.open.text = append(b.open.text, token...)
		} else if !isBlank(string(token)) {
			return errors.New("text outside the root element")
		}
	}
	return nil
}

func (b *treeBuilder) startElement(token xml.StartElement, from, to int) error {
	b.depth++
	b.elements++
	switch {
	case b.depth > maxDepth:
		return fmt.Errorf("elements nest deeper than the limit of %d", maxDepth)
	case b.elements > maxElements:
		return fmt.Errorf("the file has more elements than the limit of %d", maxElements)
	case b.open == nil && b.root != nil:
		return errors.New("a second root element")
	}
	e, err := newElement(b.open, token)
	if err != nil {
		return err
	}
	b.breaks += lineBreaks(b.text[b.counted:from])
	b.counted = from
	e.line, e.start, e.contentStart = b.breaks+1, from, to

	if b.open == nil {
		b.root = e
	} else {
		b.open.children = append(b.open.children, e)
	}
	b.open = e
	return nil
}

func (b *treeBuilder) endElement(token xml.EndElement, from, to int) error {
	tag := qualify(token.Name.Space, token.Name.Local)
	if b.open == nil {
		return fmt.Errorf("</%s> closes nothing", tag)
	}
	if tag != b.open.tag() {
		return fmt.Errorf("</%s> does not close <%s> of line %d", tag, b.open.tag(), b.open.line)
	}
	b.open.contentEnd, b.open.end = from, to
	b.open = b.open.parent
	b.depth--
	return nil
}

func (b *treeBuilder) finish() (*element, error) {
	if b.open != nil {
		return nil, syntaxErrorAt(b.text, len(b.text), "the file ends before <%s> of line %d is closed", b.open.tag(), b.open.line)
	}
	if b.root == nil {
		return nil, syntaxErrorAt(b.text, len(b.text), "the file holds no XML element")
	}
	return b.root, nil
}
