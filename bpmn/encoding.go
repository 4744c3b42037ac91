package bpmn

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// source is a file's text in UTF-8, with what it takes to write it back as it was.
type source struct {
	data     []byte
	text     string
	bom      []byte
	encoding encoding.Encoding
}

// signatures are the first bytes by which a file shows its encoding (XML 1.0, appendix F).
// They outrank the declaration, which editors leave as it is when they convert a file.
var signatures = []struct {
	start    string
	isBOM    bool
	encoding encoding.Encoding
}{
	{"\xef\xbb\xbf", true, encoding.Nop},
	{"\xff\xfe\x00\x00", true, utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", true, utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", true, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", true, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
	{"<\x00", false, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\x00<", false, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

var (
	declaration      = regexp.MustCompile(`^\s*<\?xml\s[^>]*\?>`)
	declaredEncoding = regexp.MustCompile(`\sencoding\s*=\s*["']([^"']*)["']`)
)

func decode(data []byte) (source, error) {
	src, err := detectEncoding(data)
	if err != nil {
		return source{}, err
	}
	text, err := src.encoding.NewDecoder().Bytes(data[len(src.bom):])
	if err != nil {
		return source{}, fmt.Errorf("decode: %w", err)
	}
	src.data, src.text = data, string(text)
	if utf8.Valid(text) {
		return src, nil
	}
	at := 0
	for {
		r, size := utf8.DecodeRune(text[at:])
		if r == utf8.RuneError && size == 1 {
			break
		}
		at += size
	}
	return source{}, syntaxErrorAt(src.text, at,
		`byte 0x%02X is not UTF-8: save the file as UTF-8, or name its encoding, as in <?xml version="1.0" encoding="ISO-8859-1"?>`, text[at])
}

func detectEncoding(data []byte) (source, error) {
	for _, signature := range signatures {
		if !bytes.HasPrefix(data, []byte(signature.start)) {
			continue
		}
		src := source{encoding: signature.encoding}
		if signature.isBOM {
			src.bom = []byte(signature.start)
		}
		return src, nil
	}

	match := declaredEncoding.FindSubmatch(declaration.Find(data))
	// The declaration was readable byte by byte, so a claim of UTF-16 can only be a leftover.
	if match == nil || strings.HasPrefix(strings.ToUpper(string(match[1])), "UTF") {
		return source{encoding: encoding.Nop}, nil
	}
	name := string(match[1])
	if found, err := ianaindex.IANA.Encoding(name); err == nil && found != nil {
		return source{encoding: found}, nil
	}
	// Java writes names such as Cp1252, which only the web's index knows.
	if found, err := htmlindex.Get(name); err == nil {
		return source{encoding: found}, nil
	}
	return source{}, syntaxErrorAt("", 0, "unknown encoding %q: save the file as UTF-8", name)
}

// encode writes text as the source was written. It refuses if that would alter what no edit touched.
func (s source) encode(text string) ([]byte, error) {
	original, err := s.encoding.NewEncoder().Bytes([]byte(s.text))
	if err != nil || !bytes.Equal(original, s.data[len(s.bom):]) {
		return nil, errors.New("the file holds bytes that are not valid in its encoding, and rewriting it would change them: save it as UTF-8")
	}
	data, err := s.encoding.NewEncoder().Bytes([]byte(text))
	if err != nil {
		return nil, fmt.Errorf("encode: %w", err)
	}
	return slices.Concat(s.bom, data), nil
}
