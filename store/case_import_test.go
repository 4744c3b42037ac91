package store

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
)

func importCase(t *testing.T, s *Store, caseID, assignee string) ImportOutcome {
	t.Helper()
	outcomes, err := s.ImportCases(t.Context(), CaseImport{Cases: []ImportedCase{
		{CaseRef: assignment.CaseRef{ID: caseID}, DefinitionKey: "permit", Held: assignment.Patch{Assignee: &assignee}},
	}})
	require.NoError(t, err)
	return outcomes[0]
}

// outcomeFor returns who has a case, and who gets its old tasks: one of ana's, and one that is free.
func outcomeFor(t *testing.T, s *Store, caseID string) string {
	t.Helper()
	ref := assignment.CaseRef{ID: caseID}
	cases, err := s.Histories(t.Context(), []assignment.CaseRef{ref})
	require.NoError(t, err)
	now, err := s.CaseAssignment(t.Context(), ref)
	require.NoError(t, err)
	cases[ref].Definition = assignment.CaseDefinition{CanHaveAssignee: true, AutoAssignTasks: true}
	gets := func(held string) string {
		task := assignment.Task{Created: daysAgo(400), CandidateGroups: []string{"review"}, Held: assignment.Values{Assignee: held}}
		return assignment.Decide(assignment.Input{Task: task, Case: cases[ref]}).Want.Assignee
	}
	return fmt.Sprintf("case %s, ana's task %s, free task %s", now.Assignee, gets("ana"), gets(""))
}

func TestWhatACaseHeldBeforeDoesNotDependOnTheOrderOfArrival(t *testing.T) {
	s := newStore(t)
	type step func(caseID string)
	imports := func(assignee string) step { return func(caseID string) { importCase(t, s, caseID, assignee) } }
	says := func(days int, to, previous *string, restated ...assignment.Field) step {
		return func(caseID string) {
			require.NoError(t, s.Accept(t.Context(), Delivery{Source: SourceWebhook, Events: []Event{{
				Case: assignment.CaseRef{ID: caseID}, DefinitionKey: "permit", At: daysAgo(days),
				To: assignment.Patch{Assignee: to}, Previous: assignment.Patch{Assignee: previous}, Restated: restated,
			}}}))
		}
	}
	ana, ben := new("ana"), new("ben")
	const followed = "case ben, ana's task ben, free task ben"
	for name, tc := range map[string]struct {
		a, b step
		want string
	}{
		"an import and a change":        {imports("ana"), says(100, ben, nil), followed},
		"an import and a snapshot":      {imports("ana"), says(100, ben, nil, assignment.FieldAssignee), followed},
		"an event knows its past best":  {imports("ben"), says(100, ben, ana), followed},
		"also if it says nothing else":  {imports("cas"), says(100, nil, ben), "case ben, ana's task ana, free task ben"},
		"a snapshot that is not first":  {says(101, ana, nil), says(100, ben, nil, assignment.FieldAssignee), followed},
		"an import and a cleared value": {imports("ana"), says(100, new(""), nil), "case , ana's task , free task "},
	} {
		for order, steps := range [][]step{{tc.a, tc.b}, {tc.b, tc.a}} {
			caseID := fmt.Sprint(name, order)
			steps[0](caseID)
			steps[1](caseID)
			assert.Equal(t, tc.want, outcomeFor(t, s, caseID), caseID)
		}
	}
}

func TestImportingAgain(t *testing.T) {
	s := newStore(t)
	assert.Equal(t, ImportNew, importCase(t, s, "P-1", "anna"))
	assert.Equal(t, ImportSame, importCase(t, s, "P-1", "anna"))
	assert.Equal(t, ImportKnown, importCase(t, s, "P-1", "cas"))
	assert.Equal(t, "case cas, ana's task ana, free task cas", outcomeFor(t, s, "P-1"))

	assignCase(t, s, "P-1", "ben", daysAgo(100))
	assert.Equal(t, ImportOvertaken, importCase(t, s, "P-1", "ana"))
	_, err := s.Prune(t.Context(), time.Now())
	require.NoError(t, err)
	assert.Equal(t, "case ben, ana's task ben, free task ben", outcomeFor(t, s, "P-1"), "pruned before its tasks were indexed")

	require.NoError(t, s.Accept(t.Context(), Delivery{Events: []Event{{Case: assignment.CaseRef{ID: "P-1"}, Deleted: true}}}))
	assert.Equal(t, ImportDeleted, importCase(t, s, "P-1", "ana"))
	_, err = s.CaseRow(t.Context(), Ref{ID: "P-1"})
	assert.ErrorIs(t, err, ErrNotFound)
}

func TestASnapshotThatRepeatsAnImportUndoesNothing(t *testing.T) {
	s := newStore(t)
	importCase(t, s, "P-1", "ana")
	ref := assignment.CaseRef{ID: "P-1"}
	require.NoError(t, s.Accept(t.Context(), Delivery{Source: SourceAPI, Events: []Event{{Case: ref, To: assignment.Patch{Assignee: new("ben")}}}}))
	require.NoError(t, s.Accept(t.Context(), Delivery{Source: SourceWebhook, Events: []Event{
		{Case: ref, At: time.Now(), To: assignment.Patch{Assignee: new("ana")}, Restated: []assignment.Field{assignment.FieldAssignee}},
	}}))
	assert.Equal(t, "case ben, ana's task ben, free task ben", outcomeFor(t, s, "P-1"))
}

func TestAnImportThatIsRefusedOrPreviewedStoresNothing(t *testing.T) {
	s := newStore(t)
	cases := []ImportedCase{
		{CaseRef: assignment.CaseRef{ID: "P-1"}, DefinitionKey: "permit"},
		{CaseRef: assignment.CaseRef{ID: "P-2"}, DefinitionKey: "permit", Held: assignment.Patch{Team: new("gone")}},
	}
	_, err := s.ImportCases(t.Context(), CaseImport{Cases: cases})
	assert.ErrorContains(t, err, `there is no team "gone"`)
	outcomes, err := s.ImportCases(t.Context(), CaseImport{Cases: cases[:1], Preview: true})
	require.NoError(t, err)
	assert.Equal(t, []ImportOutcome{ImportNew}, outcomes)
	_, err = s.CaseRow(t.Context(), Ref{ID: "P-1"})
	assert.ErrorIs(t, err, ErrNotFound)
}

func TestRowsMayRepeatACaseButNotContradictIt(t *testing.T) {
	s := newStore(t)
	importing := func(rows int, last string) (ImportReport, error) {
		return s.ImportRows(t.Context(), RowImport{Rows: func(yield func(ImportRow, error) bool) {
			row := func(i int, assignee string) ImportRow {
				return ImportRow{ImportedCase{CaseRef: assignment.CaseRef{ID: fmt.Sprint("P-", i%rows)}, DefinitionKey: "permit", Held: assignment.Patch{Assignee: &assignee}}, i + 2}
			}
			for i := range rows {
				yield(row(i, "ana"), nil)
			}
			yield(row(rows, last), nil)
		}})
	}
	_, err := importing(6000, "ben")
	assert.EqualError(t, err, `line 6002: case "P-0" has other values further up`)

	report, err := importing(12, "ana")
	require.NoError(t, err)
	assert.Equal(t, map[string]int{"permit": 12}, report.UnknownDefinitions)
	assert.Equal(t, 12, report.Outcomes[ImportNew].Cases)
	require.Len(t, report.Outcomes[ImportNew].Examples, 10)
	assert.Equal(t, ImportedCase{CaseRef: assignment.CaseRef{ID: "P-9"}, DefinitionKey: "permit", Held: assignment.Patch{Assignee: new("ana")}}, report.Outcomes[ImportNew].Examples[9])
}
