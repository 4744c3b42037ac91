package courier

import (
	"cmp"
	_ "embed"
	html "html/template"
	"net/url"
	"slices"
	"strings"
	text "text/template"

	"teamsync/internal/base/english"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/mail"
	"teamsync/store"
)

var (
	//go:embed letter.txt
	textSource string
	//go:embed letter.html
	htmlSource string

	// A name with a line break in it must not pass for a line of ours.
	funcs    = text.FuncMap{"line": english.Printable}
	textPart = text.Must(text.New("").Funcs(funcs).Parse(textSource))
	htmlPart = html.Must(html.New("").Funcs(funcs).Parse(htmlSource))
)

// maxListed is how many tasks a section names. It counts the others.
const maxListed = 25

// letter is one person's news, as the templates take it.
type letter struct {
	Name, ConsoleURL string
	Sections         []section
}

type section struct {
	Heading string
	Items   []*item
	More    int
}

type item struct {
	store.TaskRow

	Title, URL string
	Reasons    []string
}

// newLetter leaves out the news of other tasks than these, and of those that the person
// was given but no longer has.
func newLetter(consoleURL string, user store.User, news []mail.News, tasks []store.TaskRow) letter {
	l := letter{Name: cmp.Or(user.FullName, user.Username), ConsoleURL: consoleURL}
	l.add("escalated", mail.Escalated, news, tasks)
	l.add("given to you", mail.Assigned, news, slices.DeleteFunc(slices.Clone(tasks), func(t store.TaskRow) bool {
		return !strings.EqualFold(t.Assignee, user.Username)
	}))
	return l
}

// add makes a section of one kind of news, with the highest priority first.
func (l *letter) add(heading string, kind mail.Kind, news []mail.News, tasks []store.TaskRow) {
	byID := make(map[string]*item, len(tasks))
	for _, t := range tasks {
		byID[t.ID] = &item{TaskRow: t, Title: cmp.Or(t.Name, t.TaskDefinitionKey, t.ID), URL: l.ConsoleURL + "/task?id=" + url.QueryEscape(t.ID)}
	}
	var items []*item
	for _, n := range news {
		it := byID[n.TaskID]
		if it == nil || n.Kind != kind || slices.Contains(it.Reasons, n.Reason) {
			continue
		}
		it.Reasons = append(it.Reasons, n.Reason)
		if len(it.Reasons) == 1 {
			items = append(items, it)
		}
	}
	if len(items) > 0 {
		slices.SortStableFunc(items, func(a, b *item) int { return cmp.Compare(b.Priority, a.Priority) })
		listed := min(len(items), maxListed)
		l.Sections = append(l.Sections, section{english.Count(len(items), "task") + " " + heading, items[:listed], len(items) - listed})
	}
}

// Subject holds no names. Mail programs decode what looks encoded there, and show it on
// locked screens.
func (l letter) Subject() string {
	return strings.Join(lists.Map(l.Sections, func(s section) string { return s.Heading }), ", ")
}

// OptOutURL is the console's page on which people turn their mail off.
func (l letter) OptOutURL() string { return l.ConsoleURL + "/mail" }
