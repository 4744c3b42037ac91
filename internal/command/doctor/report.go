// Package doctor checks a set-up and says how to fix what is wrong. It only reads,
// but for one run of the write helper with nothing to write, and for Probe.
package doctor

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"teamsync/internal/base/english"
)

// Severity is how much a finding matters.
type Severity string

const (
	OK Severity = "ok"
	// Note is a limit that may well be meant.
	Note Severity = "note"
	// Warning is something that the service works with, but less well.
	Warning Severity = "warning"
	// Error keeps tasks from being assigned.
	Error Severity = "error"
)

// Finding is the result of one check. All but those that are OK have a Fix.
type Finding struct {
	Check    string   `json:"check"`
	Severity Severity `json:"severity"`
	Message  string   `json:"message"`
	Fix      string   `json:"fix,omitempty"`

	// whole is what this finding sums up, if it leaves anything out.
	whole Report
}

func ok(format string, args ...any) Finding {
	return Finding{Severity: OK, Message: fmt.Sprintf(format, args...)}
}

func unchecked(err error, fix string) Finding {
	return Finding{Severity: Warning, Message: "could not be checked: " + err.Error(), Fix: fix}
}

// Report is findings in the order of their checks.
type Report []Finding

func named(check string, findings ...Finding) Report {
	for i := range findings {
		findings[i].Check = check
	}
	return findings
}

// Verdict is an error if the report has errors or, if strict, warnings.
func (r Report) Verdict(strict bool) error {
	count := map[Severity]int{}
	for _, f := range r {
		count[f.Severity]++
	}
	if count[Error] > 0 || strict && count[Warning] > 0 {
		return fmt.Errorf("found %s and %s", english.Count(count[Error], "error"), english.Count(count[Warning], "warning"))
	}
	return nil
}

// WriteText writes the report for people.
func (r Report) WriteText(w io.Writer) error {
	var text strings.Builder
	for _, f := range r {
		if f.whole != nil {
			f.Message += " (see --all)"
		}
		fmt.Fprintf(&text, "%-8s %-9s %s\n", f.Severity, f.Check, english.Printable(f.Message))
		if f.Fix != "" {
			fmt.Fprintf(&text, "%18s fix: %s\n", "", english.Printable(f.Fix))
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// WriteJSON writes the report for scripts.
func (r Report) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}
