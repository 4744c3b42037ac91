package doctor

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"teamsync/internal/base/lists"
)

// examples is how many things a line names. A check whose findings or lists grow with
// the installation keeps to it by way of alike and listing.
const examples = 3

// All replaces each summary by the findings that it stands for.
func (r Report) All() Report {
	return lists.Flat(r, func(f Finding) []Finding {
		if f.whole == nil {
			return []Finding{f}
		}
		return named(f.Check, f.whole.All()...)
	})
}

// alike gathers findings that differ only in what they are about. None is more severe than the first.
type alike struct {
	findings Report
	subjects []string
}

func (a *alike) add(subject string, found Finding) {
	a.findings, a.subjects = append(a.findings, found), append(a.subjects, subject)
}

// summary gives one finding for all, or none. Its format takes their number, which is at
// least 2, and a few subjects.
func (a *alike) summary(format, fix string) []Finding {
	return a.as(fmt.Sprintf(format, len(a.subjects), few(a.subjects, len(a.subjects))), fix)
}

// as is summary for a message of the caller's own. Without a fix it takes the first finding's.
func (a *alike) as(message, fix string) []Finding {
	if len(a.findings) < 2 {
		return a.findings
	}
	first := a.findings[0]
	return []Finding{{Severity: first.Severity, Message: message, Fix: cmp.Or(fix, first.Fix), whole: a.findings}}
}

// listing ends a finding's message with a few of the names.
func listing(found Finding, names []string) Finding {
	if len(names) > examples {
		whole := found
		whole.Message += strings.Join(names, ", ")
		found.whole = Report{whole}
	}
	found.Message += few(names, len(names))
	return found
}

// few names the first of a total.
func few(names []string, total int) string {
	shown := names[:min(len(names), examples)]
	text := cmp.Or(strings.Join(shown, ", "), "none")
	if more := total - len(shown); more > 0 {
		text += fmt.Sprintf(" and %d more", more)
	}
	return text
}

// quoted is for names that may hold commas themselves.
func quoted(names []string) []string { return lists.Map(names, strconv.Quote) }
