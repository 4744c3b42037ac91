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
	"teamsync/internal/base/language"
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
	language.Speaker

	Reader, ConsoleURL string
	Sections           []section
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
func newLetter(speaker language.Speaker, consoleURL string, user store.User, news []mail.News, tasks []store.TaskRow) letter {
	l := letter{Speaker: speaker, Reader: cmp.Or(user.FullName, user.Username), ConsoleURL: consoleURL}
	given := func(to string, t store.TaskRow) bool { return to != "" && strings.EqualFold(t.Assignee, to) }
	l.add("letter.escalated", news, tasks, func(n mail.News, _ store.TaskRow) bool { return n.Kind == mail.Escalated })
	l.add("letter.given", news, tasks, func(n mail.News, t store.TaskRow) bool {
		return n.Kind == mail.Assigned && n.Absent == "" && given(user.Username, t)
	})
	l.add("letter.givenToAbsent", news, tasks, func(n mail.News, t store.TaskRow) bool {
		return n.Kind == mail.Assigned && given(n.Absent, t)
	})
	return l
}

// add makes a section of the news that belongs there, with the highest priority first.
func (l *letter) add(heading string, news []mail.News, tasks []store.TaskRow, belongs func(mail.News, store.TaskRow) bool) {
	byID := make(map[string]*item, len(tasks))
	for _, t := range tasks {
		byID[t.ID] = &item{TaskRow: t, Title: cmp.Or(t.Name, t.TaskDefinitionKey, t.ID), URL: l.ConsoleURL + "/task?id=" + url.QueryEscape(t.ID)}
	}
	var items []*item
	for _, n := range news {
		it := byID[n.TaskID]
		if it == nil || !belongs(n, it.TaskRow) || slices.Contains(it.Reasons, n.Reason) {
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
		l.Sections = append(l.Sections, section{l.Count(heading, len(items)), items[:listed], len(items) - listed})
	}
}

// About follows a task's name, with its case and team.
func (l letter) About(task store.TaskRow) (text string) {
	if task.CaseTitle != "" {
		text += ", " + l.Say("letter.titledCase", "id", task.CaseID, "title", task.CaseTitle)
	} else if task.CaseID != "" {
		text += ", " + l.Say("case.named", "id", task.CaseID)
	}
	if task.TeamTitle != "" {
		text += ", " + l.Say("letter.team", "team", task.TeamTitle)
	}
	return text
}

// Subject holds no names. Mail programs decode what looks encoded there, and show it on
// locked screens.
func (l letter) Subject() string {
	return strings.Join(lists.Map(l.Sections, func(s section) string { return s.Heading }), ", ")
}

// OptOutURL is the console's page on which people turn their mail off.
func (l letter) OptOutURL() string { return l.ConsoleURL + "/mail" }
