package textfile

import (
	"bytes"
	"encoding/json"
	"strconv"
	"strings"
)

// At returns the part of the element at a path such as steps[1].after, or as near to
// it as there is one.
func (e Element) At(path string) Element {
	for name := range strings.FieldsFuncSeq(path, func(r rune) bool { return strings.ContainsRune(".[]", r) }) {
		child, found := e.child(name)
		if !found {
			break
		}
		e = child
	}
	return e
}

func (e Element) child(name string) (Element, bool) {
	decoder := json.NewDecoder(bytes.NewReader(e.Raw))
	opening, _ := decoder.Token() // an element is valid JSON
	for i := 0; decoder.More(); i++ {
		key := strconv.Itoa(i)
		if opening == json.Delim('{') {
			token, _ := decoder.Token()
			key, _ = token.(string)
		}
		var raw json.RawMessage
		if decoder.Decode(&raw) != nil {
			break
		}
		if strings.EqualFold(key, name) {
			return Element{raw, e.passage, e.offset + int(decoder.InputOffset()) - len(raw)}, true
		}
	}
	return e, false
}
