package store

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
)

func TestAnImportedTitleGivesWayToAnyEvent(t *testing.T) {
	s, ctx := newStore(t), t.Context()
	ref := assignment.CaseRef{ID: "P-1"}
	imports := func(title, assignee *string, outcome ImportOutcome, want string) {
		t.Helper()
		outcomes, err := s.ImportCases(ctx, CaseImport{Cases: []ImportedCase{
			{CaseRef: ref, DefinitionKey: "permit", Title: title, Held: assignment.Patch{Assignee: assignee}},
		}})
		require.NoError(t, err)
		assert.Equal(t, []ImportOutcome{outcome}, outcomes)
		row, err := s.CaseRow(ctx, Ref{ID: ref.ID})
		require.NoError(t, err)
		assert.Equal(t, want, row.Title)
	}
	says := func(title string) {
		require.NoError(t, s.Accept(ctx, Delivery{Source: SourceWebhook, Events: []Event{{Case: ref, At: daysAgo(900), Title: &title}}}))
	}
	ana := new("ana")

	imports(new("Shed\x00\nat the mill"), nil, ImportNew, "Shed at the mill")
	imports(new("Shed at the mill"), nil, ImportSame, "Shed at the mill")
	changes, err := s.CaseChanges(ctx, Ref{ID: ref.ID}, Paging{Limit: 5})
	require.NoError(t, err)
	assert.Empty(t, changes.Rows, "a title is no assignment")

	imports(nil, ana, ImportKnown, "Shed at the mill")
	imports(new(""), ana, ImportKnown, "")
	imports(new(""), ana, ImportSame, "")
	imports(new("Barn"), ana, ImportKnown, "Barn")
	says("Mill")
	imports(new("Barn"), ana, ImportSame, "Mill")
	says("")
	imports(new("Barn"), new("ben"), ImportOvertaken, "")
}
