// Package lineage finds the case of a task or a process instance, going up through the
// instances that called it.
package lineage

import (
	"cmp"
	"context"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/engine/models"
	"teamsync/store"
)

// Finder is safe for concurrent use.
type Finder struct {
	Engine *camunda.Client
	Store  *store.Store
	Models *models.Cache
	// Opened, if set, hears that a case was made.
	Opened func()
}

// Cases returns the case of each lineage, or nil: the nearest business key
// that is a known case, else a new case if the root's process may make one.
func (f *Finder) Cases(ctx context.Context, lineages []store.Lineage) ([]*assignment.Case, error) {
	cases, err := f.KnownCases(ctx, lineages)
	if err != nil {
		return nil, err
	}
	var caseless []store.Lineage
	for i, lineage := range lineages {
		if cases[i] == nil && lineage.RootKey != "" {
			caseless = append(caseless, lineage)
		}
	}
	if len(caseless) == 0 {
		return cases, nil
	}
	if opened, err := f.Store.OpenCases(ctx, caseless); !opened {
		return cases, err
	}
	if f.Opened != nil {
		f.Opened()
	}
	return f.KnownCases(ctx, lineages)
}

// KnownCases is Cases without making any.
func (f *Finder) KnownCases(ctx context.Context, lineages []store.Lineage) ([]*assignment.Case, error) {
	var refs []assignment.CaseRef
	for _, lineage := range lineages {
		for _, key := range lineage.BusinessKeys {
			refs = append(refs, assignment.CaseRef{TenantID: lineage.TenantID, ID: key})
		}
	}
	known, err := f.Store.Histories(ctx, refs)
	cases := make([]*assignment.Case, len(lineages))
	for i, lineage := range lineages {
		for _, key := range lineage.BusinessKeys {
			cases[i] = cmp.Or(cases[i], known[assignment.CaseRef{TenantID: lineage.TenantID, ID: key}])
		}
	}
	return cases, err
}
