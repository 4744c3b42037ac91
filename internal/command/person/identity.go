package person

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"teamsync/internal/base/lists"
)

// identity is how a person is told from others, and from ordinary words.
type identity struct {
	username   string
	ignoreCase bool
	// phrases are what a sentence may hold of them or in their stead, the longest first.
	phrases []phrase
}

type phrase struct {
	text string
	// theirs is false for a phrase that only contains their name.
	theirs bool
}

// profile is what the database knows of a username.
type profile struct {
	IgnoreCase bool `json:"ignoreCase"`
	// Aliases are their address, and their id and full name if those are too long to be anything else.
	Aliases []string `json:"aliases"`
	// Namesakes are other usernames that contain theirs.
	Namesakes []string `json:"namesakes"`
	// Listed says that the directory had them when it was last read.
	Listed bool `json:"listed"`
}

func identify(username string, p profile) identity {
	id := identity{username: username, ignoreCase: p.IgnoreCase}
	others := append([]string{"It will have", "may not", "may have"}, p.Namesakes...)
	for _, noun := range []string{"team", "Team", "tenant", "definition", "in case"} {
		others = append(others, noun+" "+username)
	}
	add := func(texts []string, theirs bool) {
		for _, text := range texts {
			quoted := strconv.Quote(text) // as lists of names have it
			id.phrases = append(id.phrases, phrase{text, theirs}, phrase{quoted[1 : len(quoted)-1], theirs})
		}
	}
	add(append([]string{username}, lists.Without(p.Aliases, append([]string{""}, p.Namesakes...))...), true)
	add(others, false)
	slices.SortStableFunc(id.phrases, func(a, b phrase) int { return cmp.Compare(len(b.text), len(a.text)) })
	return id
}

func (id identity) equal(a, b string) bool { return a == b || id.ignoreCase && strings.EqualFold(a, b) }

func (id identity) is(username string) bool { return id.equal(username, id.username) }

// pattern is a regular expression for a first, rough search. It has the longest word of each of
// their names, and so matches whatever names them, however that is escaped.
func (id identity) pattern() string {
	var needles []string
	for _, p := range id.phrases {
		if p.theirs {
			words := append(strings.FieldsFunc(p.text, func(r rune) bool { return !isWord(r) }), "")
			needles = append(needles, slices.MaxFunc(words, func(a, b string) int { return cmp.Compare(len(a), len(b)) }))
		}
	}
	return `(` + strings.Join(lists.SortedSet(needles), "|") + `)([^a-z0-9]|$)`
}

// replaceIn replaces the person in a sentence, where their name is no part of a longer one.
func (id identity) replaceIn(sentence, pseudonym string) string {
	var out strings.Builder
	for at := 0; at < len(sentence); {
		i := slices.IndexFunc(id.phrases, func(p phrase) bool {
			end := at + len(p.text)
			return end <= len(sentence) && id.equal(sentence[at:end], p.text) && !leadsIn(sentence[:at]) && !goesOn(sentence[end:])
		})
		_, size := utf8.DecodeRuneInString(sentence[at:])
		if i >= 0 {
			size = len(id.phrases[i].text)
		}
		if i >= 0 && id.phrases[i].theirs {
			out.WriteString(pseudonym)
		} else {
			out.WriteString(sentence[at : at+size])
		}
		at += size
	}
	return out.String()
}

func isWord(r rune) bool { return unicode.In(r, unicode.Letter, unicode.Number, unicode.Mark) }

// joiners make one name of two words, as in ana.smit and CORP\ana.
const joiners = `._-@+\`

// leadsIn reports whether a name that follows this text is the end of a longer one.
func leadsIn(before string) bool {
	last, _ := utf8.DecodeLastRuneInString(strings.TrimRight(before, joiners+"'"))
	return isWord(last)
}

// goesOn reports whether a name that this text follows is the start of a longer one.
func goesOn(after string) bool {
	next, _ := utf8.DecodeRuneInString(strings.TrimLeft(after, joiners))
	return isWord(next)
}
