package doctor

import (
	"fmt"

	"teamsync/internal/base/english"
	"teamsync/internal/work/coverage"
)

// judgeCoverage warns only if nothing follows, since most engines also run processes
// that have no cases.
func judgeCoverage(c coverage.Coverage) []Finding {
	findings := []Finding{ok("following a case: %d of %s", c.Following, english.Count(c.Open, "open task"))}
	for _, gap := range c.Gaps {
		found := Finding{Severity: Note, Message: gap.String(), Fix: gap.Fix}
		if c.Following == 0 && !gap.Modeled {
			found.Severity = Warning
		}
		findings = append(findings, found)
	}
	return findings
}

func judgeStraggler(s *coverage.Straggler) []Finding {
	if s == nil {
		return nil
	}
	return []Finding{{
		Severity: Note, Fix: coverage.StragglerFix,
		Message: fmt.Sprintf("%s may have been left behind by a first event that did not say what the case held before, such as %s of case %s, with %s %s",
			english.Count(s.Total, "task"), s.TaskID, s.CaseID, s.Field, s.Holds),
	}}
}
