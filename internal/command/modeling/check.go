package modeling

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/internal/base/english"
	"teamsync/internal/base/textfile"
)

// RejectedError says that a check did its work and the models did not pass.
type RejectedError string

func (e RejectedError) Error() string { return string(e) }

// CheckOptions say what a check knows, and what fails it.
type CheckOptions struct {
	Teams []assignment.Team
	// Ignore holds the codes of findings to leave out.
	Ignore []string
	// Strict makes warnings fail the check, as errors do.
	Strict bool
	JSON   bool
}

type finding struct {
	File string `json:"file"`
	bpmn.Finding

	Column int `json:"column,omitempty"`
}

// Check writes the files' findings. It returns a [RejectedError] if they fail the check.
func Check(w io.Writer, files []File, options CheckOptions) error {
	findings := slices.DeleteFunc(findAll(files, options.Teams), func(f finding) bool {
		return slices.Contains(options.Ignore, f.Code)
	})
	bySeverity := map[bpmn.Severity]int{}
	for _, f := range findings {
		bySeverity[f.Severity]++
	}
	summary := fmt.Sprintf("%s and %s in %s",
		english.Count(bySeverity[bpmn.SeverityError], "error"), english.Count(bySeverity[bpmn.SeverityWarning], "warning"), english.Count(len(files), "model"))
	var verdict error
	if bySeverity[bpmn.SeverityError] > 0 || options.Strict && len(findings) > 0 {
		verdict = RejectedError(summary)
	}
	if options.JSON {
		return cmp.Or(textfile.WriteJSON(w, findings), verdict)
	}

	var text strings.Builder
	for _, f := range findings {
		text.WriteString(f.String())
	}
	if len(options.Teams) == 0 {
		text.WriteString("Candidate groups were not compared with teams: give --config or --database for that.\n")
	}
	if verdict == nil {
		text.WriteString(summary + "\n")
	}
	_, err := io.WriteString(w, text.String())
	return cmp.Or(err, verdict)
}

func findAll(files []File, teams []assignment.Team) []finding {
	options := bpmn.CheckOptions{Teams: teamKeys(teams), ByGroup: teamsByGroup(teams)}
	for _, file := range files {
		if file.Err == nil {
			options.Related = append(options.Related, file.Model)
		}
	}
	var findings []finding
	for _, file := range files {
		if file.Err != nil {
			findings = append(findings, finding{File: file.Name, Column: file.Err.Column, Finding: bpmn.Finding{
				Line: file.Err.Line, Severity: bpmn.SeverityError, Code: "unreadable",
				Message: file.Err.Message, Fix: "correct the file there, or export it again",
			}})
			continue
		}
		for _, found := range file.Model.Check(options) {
			findings = append(findings, finding{File: file.Name, Finding: found})
		}
	}
	return findings
}

// String has the file:line: form that editors and CI systems turn into links.
func (f finding) String() string {
	place, subject := fmt.Sprintf("%s:%d", f.File, f.Line), ""
	if f.Column > 0 {
		place += fmt.Sprintf(":%d", f.Column)
	}
	if f.Task != "" {
		subject = f.Task + ": "
	}
	return oneLine(fmt.Sprintf("%s: %s: %s%s [%s]", place, f.Severity, subject, f.Message, f.Code)) + "\n    fix: " + oneLine(f.Fix) + "\n"
}
