package console

import (
	"fmt"
	"hash/crc32"
	"html/template"
	"net/url"
	"strings"
	"time"
	"unicode"

	"teamsync/internal/work/calendar"
	"teamsync/store"
)

var pureFuncs = template.FuncMap{
	"asset":     assetURL,
	"caseURL":   caseURL,
	"caseOf":    caseOf,
	"caseKey":   caseKey,
	"caseName":  func(id, title string) caseName { return caseName{id, title} },
	"taskName":  taskName,
	"taskURL":   taskURL,
	"personURL": personURL,
	"number":    func(n *int) int { return *n },
	"initial":   initial,
	"hue":       func(text string) uint32 { return crc32.ChecksumIEEE([]byte(text)) % 6 },
	"overdue":   func(due *time.Time) bool { return due != nil && due.Before(time.Now()) },
	"percent":   func(n float64) string { return fmt.Sprintf("%.2f%%", n) },
	"rounded":   func(d time.Duration) time.Duration { return d.Round(100 * time.Millisecond) },
}

// funcs are those that depend on who asks. None of them reads the request before it is called.
func (r *request) funcs() template.FuncMap {
	return template.FuncMap{
		"say":       func(id string, pairs ...any) string { return r.Say(id, pairs...) },
		"sayOr":     func(id, fallback string) string { return r.SayOr(id, fallback) },
		"count":     func(id string, n int) string { return r.Count(id, n) },
		"person":    func(username string) string { return r.Person(username) },
		"team":      func(key string) string { return r.Team(key) },
		"actor":     func(actor string) string { return r.Actor(actor) },
		"moment":    func(t time.Time) string { return r.Moment(t.Local()) },
		"date":      func(zone *time.Location, t time.Time) string { return r.Date(t.In(zone)) },
		"dayOfWeek": func(t time.Time) string { return r.DayOfWeek(t) },
		"weekday":   func(day time.Weekday) string { return r.Weekday(day) },
		"span":      func(d time.Duration) string { return r.Span(d) },
		"age":       func(since time.Time) string { return r.Span(time.Since(since)) },
		"gap":       func(country string) string { return r.Reason(calendar.Gap(country)) },
		"tasklist":  func(id string) string { return r.console.Webapps.task(id) },
		"cockpit":   func(id string) string { return r.console.Webapps.instance(id) },
		"sentence":  r.sentence,
		"absence":   r.absenceInWords,
		"people":    func() []option { return r.firstOffers((*request).people) },
	}
}

// caseName is for the template "case", and has no title for a user who may not see it.
type caseName struct{ ID, Title string }

func caseURL(ref store.Ref) string {
	query := url.Values{"id": {ref.ID}}
	if ref.TenantID != "" {
		query.Set("tenant", ref.TenantID)
	}
	return "/case?" + query.Encode()
}

func taskURL(id string) string { return "/task?id=" + url.QueryEscape(id) }

func personURL(username string) string { return "/person?username=" + url.QueryEscape(username) }

func teamURL(key string) string { return "/teams/" + url.PathEscape(key) }

// caseKey is a case as one form value, which parseCaseKey reads.
func caseKey(ref store.Ref) string {
	return strings.TrimSuffix(url.PathEscape(ref.ID)+"/"+url.PathEscape(ref.TenantID), "/")
}

func parseCaseKey(key string) store.Ref {
	id, tenant, _ := strings.Cut(key, "/")
	// What cannot be unescaped comes out empty, and names no case.
	id, _ = url.PathUnescape(id)
	tenant, _ = url.PathUnescape(tenant)
	return store.Ref{ID: id, TenantID: tenant}
}

func initial(name string) string {
	for _, r := range name {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return string(unicode.ToUpper(r))
		}
	}
	return "?"
}
