package console

import (
	"fmt"
	"hash/crc32"
	"html/template"
	"net/url"
	"strings"
	"time"
	"unicode"

	"teamsync/internal/base/english"
	"teamsync/internal/work/calendar"
	"teamsync/store"
)

func templateFuncs(webapps Webapps) template.FuncMap {
	return template.FuncMap{
		"asset":    assetURL,
		"caseURL":  caseURL,
		"caseOf":   caseOf,
		"taskName": taskName,
		"caseKey":  caseKey,
		"taskURL":  taskURL,
		"tasklist": webapps.task,
		"cockpit":  webapps.instance,
		"name":     displayName,
		"initial":  initial,
		"hue":      func(text string) uint32 { return crc32.ChecksumIEEE([]byte(text)) % 6 },
		"count":    english.Count,
		"lower":    strings.ToLower,
		"gap":      calendar.Gap,
		"sentence": sentence,
		"moment":   dayAndTime,
		"span":     span,
		"age":      func(since time.Time) string { return span(time.Since(since)) },
		"overdue":  func(due *time.Time) bool { return due != nil && due.Before(time.Now()) },
		"percent":  func(n float64) string { return fmt.Sprintf("%.2f%%", n) },
		"day":      dayAndYear,
		// An absence's end is the first moment after it.
		"lastDay": func(end time.Time) time.Time { return end.Add(-time.Nanosecond) },
		"rounded": func(d time.Duration) time.Duration { return d.Round(100 * time.Millisecond) },
	}
}

func caseURL(ref store.Ref) string {
	query := url.Values{"id": {ref.ID}}
	if ref.TenantID != "" {
		query.Set("tenant", ref.TenantID)
	}
	return "/case?" + query.Encode()
}

func taskURL(id string) string { return "/task?id=" + url.QueryEscape(id) }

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

func dayAndYear(zone *time.Location, t time.Time) string { return t.In(zone).Format("2 Jan 2006") }

// dayAndTime has the year in place of the time, if that is far off.
func dayAndTime(t time.Time) string {
	if time.Since(t).Abs() > 180*oneDay {
		return dayAndYear(time.Local, t)
	}
	return t.Local().Format("2 Jan, 15:04")
}

const oneDay = 24 * time.Hour

// span words a length of time, the more roughly the longer it is.
func span(d time.Duration) string {
	switch {
	case d < time.Minute:
		return "< 1 min"
	case d < time.Hour:
		return fmt.Sprintf("%d min", d/time.Minute)
	case d < 2*oneDay:
		return fmt.Sprintf("%.2g h", d.Hours())
	}
	return fmt.Sprintf("%d days", d/oneDay)
}
