// Package phrase has the English of reasons and refusals, each sentence with a code.
//
// That English is a released format: the API, webhooks and logs have it, and the public packages
// hand it on as plain strings. So one pattern both writes a sentence and reads it back into its
// code and values, which package language then words for a person.
package phrase

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Phrase is a sentence, or a part of one, in no language. Its JSON form is stored.
type Phrase struct {
	Code   string            `json:"code"`
	Values map[string]string `json:"values,omitempty"`
	// Parts are the values that are phrases themselves.
	Parts map[string]Phrase `json:"parts,omitempty"`
}

// Read returns the phrases of a reason or a refusal, or nil unless it knows them all.
func Read(text string) (phrases []Phrase) {
	if whole, ok := sentences.Read(text); ok {
		return []Phrase{whole} // what it quotes may look like the end of a sentence
	}
	for sentence := range strings.SplitSeq(text, ". ") {
		p, ok := sentences.Read(sentence)
		if !ok {
			return nil
		}
		phrases = append(phrases, p)
	}
	return phrases
}

// Kind is the patterns that can stand in one place.
type Kind struct {
	patterns []*Pattern
}

// Read tries the patterns in the order in which they are declared. A full stop makes no difference.
func (k *Kind) Read(text string) (Phrase, bool) {
	text = strings.TrimSuffix(text, ".")
	for _, pattern := range k.patterns {
		if p, ok := pattern.read(text); ok {
			return p, true
		}
	}
	return Phrase{}, false
}

// kinds has them by the name that a slot asks for them with.
var kinds = map[string]*Kind{}

func newKind(name string) *Kind {
	kinds[name] = &Kind{}
	return kinds[name]
}

// Patterns returns them all.
func Patterns() (all []*Pattern) {
	for _, kind := range kinds {
		all = append(all, kind.patterns...)
	}
	return all
}

// Pattern is English with slots. A slot is {name} for plain text, {name:q} or {name:.40q} for
// text in quotes, or {name:kind} for another phrase. After the slot {count}, "(s)" makes a plural.
type Pattern struct {
	// Code is also the id of its message in the catalogues.
	Code string

	slots []slot
	// around is the text before, between and after the slots.
	around []string
	// clue is the longest of that. Few texts have it, which spares most a look at shape.
	clue  string
	shape *regexp.Regexp
}

type slot struct{ name, form string }

func (s slot) quoted() bool { return strings.HasSuffix(s.form, "q") }

var slotShape = regexp.MustCompile(`\{(\w+):?([\w.]*)\}`)

func (k *Kind) define(code, text string) *Pattern {
	p := &Pattern{Code: code, around: slotShape.Split(text, -1)}
	shape := "(?s)^"
	for i, found := range slotShape.FindAllStringSubmatch(text, -1) {
		s, value := slot{found[1], found[2]}, `(.+?)`
		if s.quoted() {
			value = `("(?:[^"\\]|\\.)*")`
		} else if s.name == "count" {
			value = `(-?[\d.]+)`
		}
		p.slots, shape = append(p.slots, s), shape+regexp.QuoteMeta(p.around[i])+value
	}
	shape += regexp.QuoteMeta(strings.TrimSuffix(p.around[len(p.slots)], ".")) + "$"
	p.shape = regexp.MustCompile(strings.ReplaceAll(shape, `\(s\)`, "s?"))
	p.clue = strings.TrimSuffix(strings.TrimSuffix(slices.MaxFunc(p.around, func(a, b string) int { return len(a) - len(b) }), "."), "(s)")
	k.patterns = append(k.patterns, p)
	return p
}

// Slots returns their names, in order.
func (p *Pattern) Slots() (names []string) {
	for _, s := range p.slots {
		names = append(names, s.name)
	}
	return names
}

// Say writes the English. It takes a value for each slot, in their order.
func (p *Pattern) Say(values ...any) string {
	var text strings.Builder
	text.WriteString(p.around[0])
	for i, s := range p.slots {
		value, after := fmt.Sprint(values[i]), p.around[i+1]
		switch {
		case s.quoted():
			value = fmt.Sprintf("%"+s.form, value)
		case s.name == "count" && value == "1":
			after = strings.Replace(after, "(s)", "", 1)
		case s.name == "count":
			after = strings.Replace(after, "(s)", "s", 1)
		}
		text.WriteString(value + after)
	}
	return text.String()
}

func (p *Pattern) read(text string) (Phrase, bool) {
	if !strings.Contains(text, p.clue) {
		return Phrase{}, false
	}
	found := p.shape.FindStringSubmatch(text)
	if found == nil {
		return Phrase{}, false
	}
	read := Phrase{Code: p.Code, Values: map[string]string{}, Parts: map[string]Phrase{}}
	for i, s := range p.slots {
		value, ok := found[i+1], true
		switch {
		case s.quoted():
			read.Values[s.name], _ = strconv.Unquote(value)
		case s.form != "":
			read.Parts[s.name], ok = kinds[s.form].Read(value)
		default:
			// With the end of a sentence in it, nobody can tell where a name ends.
			read.Values[s.name], ok = value, !strings.Contains(value, ". ")
		}
		if !ok {
			return Phrase{}, false
		}
	}
	return read, true
}
