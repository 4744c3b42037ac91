// Package language words the console and mail for people. Each language is one catalogue,
// the file in this folder that is named after its code. docs/languages.md says how to add one.
package language

import (
	"embed"
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/nicksnyder/go-i18n/v2/i18n"
	"github.com/pelletier/go-toml/v2"
	tags "golang.org/x/text/language"

	"teamsync/internal/base/lists"
)

//go:embed *.toml
var catalogues embed.FS

// Language is safe for concurrent use.
type Language struct {
	tag       tags.Tag
	localizer *i18n.Localizer
}

// All returns the languages that have a catalogue, English first.
var All = sync.OnceValue(func() []*Language {
	bundle := i18n.NewBundle(tags.English)
	bundle.RegisterUnmarshalFunc("toml", toml.Unmarshal)
	files, _ := catalogues.ReadDir(".") // what is embedded can be read
	for _, file := range files {
		if _, err := bundle.LoadMessageFileFS(catalogues, file.Name()); err != nil {
			panic(fmt.Errorf("the catalogue %s: %w", file.Name(), err))
		}
	}
	return lists.Map(bundle.LanguageTags(), func(tag tags.Tag) *Language {
		return &Language{tag, i18n.NewLocalizer(bundle, tag.String())}
	})
})

// English is the language of logs, and of a message that another catalogue lacks.
func English() *Language { return All()[0] }

// Find returns the language of a code such as "nl", or nil.
func Find(code string) *Language {
	i := slices.IndexFunc(All(), func(l *Language) bool { return strings.EqualFold(l.Code(), code) })
	if i < 0 {
		return nil
	}
	return All()[i]
}

// Accepted returns the first language of an Accept-Language header that we have, or nil.
func Accepted(header string) *Language {
	wanted, _, _ := tags.ParseAcceptLanguage(fmt.Sprintf("%.200s", header)) // a malformed one asks for none
	for _, tag := range wanted {
		base, _ := tag.Base()
		for _, code := range []string{tag.String(), base.String()} {
			if l := Find(code); l != nil && !tag.IsRoot() {
				return l
			}
		}
	}
	return nil
}

func (l *Language) Code() string { return l.tag.String() }

// Name is what the language calls itself.
func (l *Language) Name() string { return l.Say("format.language") }

// Say words a message as plain text. Its values come as pairs of a name and a value, and
// the one named "count" picks the plural form.
func (l *Language) Say(id string, pairs ...any) string { return l.SayOr(id, id, pairs...) }

// Count is Say for a message whose only value is its count.
func (l *Language) Count(id string, count int) string { return l.Say(id, "count", count) }

// SayOr is Say for an id that is made of stored data, and so may have no message.
func (l *Language) SayOr(id, fallback string, pairs ...any) string {
	values := make(map[string]string, len(pairs)/2)
	config := i18n.LocalizeConfig{MessageID: id, TemplateData: values}
	for pair := range slices.Chunk(pairs, 2) {
		name, value := fmt.Sprint(pair[0]), fmt.Sprint(pair[1])
		if name == "count" {
			config.PluralCount, value = value, strings.Replace(value, ".", l.Say("format.decimal"), 1)
		}
		values[name] = isolated(value)
	}
	// With an error there may still be the English, or the form "other".
	if text, _ := l.localizer.Localize(&config); text != "" {
		return text
	}
	return fallback
}

// isolated keeps a name that is written from right to left from reordering the sentence around it.
func isolated(value string) string {
	if strings.ContainsFunc(value, func(r rune) bool {
		return unicode.In(r, unicode.Arabic, unicode.Hebrew, unicode.Syriac, unicode.Thaana, unicode.Bidi_Control)
	}) {
		return "\u2068" + value + "\u2069"
	}
	return value
}
