package explain

import (
	"context"
	"fmt"

	"teamsync/assignment"
	"teamsync/internal/work/coverage"
	"teamsync/store"
)

// caseNotes tells what no decision does: where a missing case was looked for, and what
// a case's history lacks.
func (p *printer) caseNotes(ctx context.Context, db *store.Store, task store.Task) error {
	if task.CaseID == "" {
		return p.search(ctx, db, task.ID)
	}
	s, err := coverage.FindStraggler(ctx, db.DB(), task.ID)
	if s != nil {
		p.line("")
		p.line("The task may have been left behind: it is older than the case's first event, which did not say what the case held before.")
		p.line("If that was %s %s, %s.", s.Field, s.Holds, coverage.StragglerFix)
	}
	return err
}

func (p *printer) search(ctx context.Context, db *store.Store, id string) error {
	states, err := db.TaskStates(ctx, []string{id})
	if err != nil || states[id] == nil {
		return err
	}
	lineage := states[id].Lineage
	p.line("")
	if len(lineage.BusinessKeys) == 0 {
		p.line("There is no id to find its case by.")
	}
	for _, key := range lineage.BusinessKeys {
		p.line("teamsync looked for case %q %s.", key, under(lineage.TenantID))
	}
	if lineage.RootProcess != "" {
		p.line("Its root is an instance of %s, whose case's id is taken from %s.", lineage.RootProcess, place(lineage.Source))
	}

	elsewhere, err := coverage.Elsewhere(ctx, db.DB(), id)
	reason := coverage.NoCase
	for _, c := range elsewhere {
		reason = coverage.OtherTenant
		p.line("There is a case %q %s, but cases of different tenants never mix.", c.ID, under(c.TenantID))
	}
	p.line("To give it a case, %s.", reason.Fix)
	return err
}

func under(tenant string) string {
	if tenant == "" {
		return "without a tenant"
	}
	return fmt.Sprintf("under tenant %q", tenant)
}

func place(source assignment.CaseIDSource) string {
	switch {
	case source.Variable() != "":
		return fmt.Sprintf("the variable %q", source.Variable())
	case source == assignment.CaseIDInstanceID:
		return "the instance's id"
	}
	return "the business key"
}
