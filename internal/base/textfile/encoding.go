package textfile

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"
	"mime"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	byteOrderMark = "\ufeff"
	// damage stands for bytes that cannot be read.
	damage = "\ufffd"
)

// Encoding is what somebody says a text is in. The zero value says nothing.
type Encoding struct {
	name string
	from encoding.Encoding
}

// aliases are common names that neither the web's list nor IANA's has.
var aliases = map[string]string{
	"cp932": "shift_jis", "cp949": "euc-kr", "cp950": "big5", "latin-1": "latin1", "macroman": "macintosh", "mac-roman": "macintosh",
}

// UnmarshalText takes a name such as windows-1251, or none.
func (e *Encoding) UnmarshalText(text []byte) error {
	name := strings.ToLower(string(text))
	from, err := htmlindex.Get(cmp.Or(aliases[name], name))
	if err != nil {
		from, _ = ianaindex.IANA.Encoding(name) // nil for one that it lacks
	}
	if from == nil && name != "" {
		return fmt.Errorf("%q is no known encoding: try windows-1250, windows-1251, cp850, macintosh, gbk, big5, shift_jis or euc-kr", text)
	}
	*e = Encoding{name, from}
	return nil
}

// choose returns what a text with this start is in, which is encoding.Nop for UTF-8, or nil if
// nothing tells. wide says that each character takes several bytes, the byte-order mark too.
func (e Encoding) choose(start []byte, text iter.Seq[[]byte]) (from encoding.Encoding, wide bool) {
	has := func(prefix string) bool { return bytes.HasPrefix(start, []byte(prefix)) }
	switch {
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM), true
	case has("\xff\xfe"), len(start) > 1 && start[0] != 0 && start[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), true
	case has("\xfe\xff"), len(start) > 1 && start[0] == 0 && start[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM), true
	case e.yieldsToUTF8(text):
		return encoding.Nop, false
	}
	return e.from, false
}

// decode returns data as UTF-8, with damage marked. It is not ok if nothing tells
// what data is in.
func (e Encoding) decode(data []byte) (text []byte, ok bool) {
	from, wide := e.choose(data, slices.Values([][]byte{data}))
	if !wide {
		data = trimMark(data)
	}
	if from == nil || from == encoding.Nop {
		return data, from != nil
	}
	text, _ = from.NewDecoder().Bytes(data) // decoders mark what they cannot read, and so never fail
	return trimMark(text), true
}

// yieldsToUTF8 reports whether a text is UTF-8 whatever e says, as happens with a
// wrong label or in a folder of mixed files. Only the two-byte characters of East
// Asian encodings pass for UTF-8 by chance, and then for its two-byte ones.
func (e Encoding) yieldsToUTF8(text iter.Seq[[]byte]) bool {
	_, sure := e.from.(*charmap.Charmap)
	sure = sure || e.from == nil
	for chunk := range text {
		if !utf8.Valid(chunk) {
			return false
		}
		sure = sure || bytes.ContainsFunc(chunk, func(r rune) bool { return utf8.RuneLen(r) > 2 })
	}
	return sure
}

// trimMark also copes with the second mark that some tools add.
func trimMark(data []byte) []byte { return bytes.TrimLeft(data, byteOrderMark) }

func isASCII(data []byte) bool {
	return !slices.ContainsFunc(data, func(b byte) bool { return b >= utf8.RuneSelf })
}

// DecodeJSON returns the body of a request as UTF-8. What cannot be read becomes
// U+FFFD, which no name may hold, and changes no other string.
func DecodeJSON(body []byte, contentType string) []byte {
	var declared Encoding
	if _, parameters, _ := mime.ParseMediaType(contentType); parameters["charset"] != "" {
		_ = declared.UnmarshalText([]byte(parameters["charset"])) // an unknown one is as good as none
	}
	// Many clients say Latin-1 whatever they send, so that label only settles doubts.
	latin := declared.from == charmap.Windows1252
	if latin {
		declared = Encoding{}
	}
	if text, ok := declared.decode(body); ok {
		return text
	}

	parts := bytes.Split(trimMark(body), []byte(`"`))
	isUTF8 := slices.ContainsFunc(parts, func(part []byte) bool { return !isASCII(part) && utf8.Valid(part) })
	for i, part := range parts {
		if utf8.Valid(part) {
			continue
		}
		parts[i] = fromWindows1252(part)
		if isUTF8 || !latin && !isWestern(part) {
			parts[i] = bytes.ToValidUTF8(part, []byte(damage))
		}
	}
	return bytes.Join(parts, []byte(`"`))
}
