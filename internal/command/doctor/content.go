package doctor

import (
	"context"
	"fmt"

	"teamsync/internal/base/english"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// Content checks that the access rules which read a case's content have some to
// read. It says nothing of a database that it cannot use, since Database does.
func Content(ctx context.Context, rules *access.Rules, cfg store.Config) Report {
	if len(rules.OnContent) == 0 {
		return nil
	}
	unknown, err := readOnly(ctx, cfg, countWithoutContent)
	switch {
	case err != nil:
		return nil
	case unknown == 0:
		return named("access", ok("every case has the content that the rules read"))
	}
	return named("access", Finding{
		Severity: Warning,
		Message: fmt.Sprintf("no content was sent for %s, where the rules that read it grant nothing (%s, first %s)",
			english.Count(unknown, "case"), english.Count(len(rules.OnContent), "rule"), rules.OnContent[0]),
		Fix: "send data.content with each case; in Valtimo, set valtimo.includeDocumentContentInResponse to true",
	})
}
