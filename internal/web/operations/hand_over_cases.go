package operations

import (
	"cmp"
	"context"
	"net/http"
	"slices"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/problem"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// handOverCases makes an ordinary change of each case that may have one.
func (o *Operations) handOverCases(ctx context.Context, user store.User, h HandOver) ([]HandedCase, error) {
	cases, err := o.casesToHandOver(ctx, user, h)
	if err != nil || len(cases) == 0 {
		return nil, err
	}
	refs := lists.Map(cases, func(c store.CaseRow) store.Ref { return c.Ref })
	to := assignment.Patch{Assignee: &h.To}
	mayAssign, mayErr := o.May(ctx, user, access.Assign, store.ResourceCase, refs...)
	refusals, refusalErr := o.refusedByDefinition(ctx, to, refs...)
	if err := cmp.Or(mayErr, refusalErr); err != nil {
		return nil, err
	}
	outcomes, delivery := make([]HandedCase, len(refs)), store.Delivery{Source: store.SourceAPI, Actor: user.Username}
	for i, ref := range refs {
		refusal := cmp.Or(refusals[ref], o.requireAssignableCases(ctx, user, []store.Ref{ref}, h.To))
		if refusal != nil && problem.From(refusal).Status >= http.StatusInternalServerError {
			return nil, refusal
		}
		// The built-in rules let a lead hand a team's work over, though not assign its cases at will.
		if !mayAssign[ref] && (!o.rules.BuiltIn || !h.runsTeam) {
			refusal = denied(access.Assign, named(store.ResourceCase, ref.ID))
		}
		outcomes[i] = HandedCase{Outcome{ref, refusal}, cases[i].Title}
		if refusal == nil {
			delivery.Events = append(delivery.Events, store.Event{Case: assignment.CaseRef{TenantID: ref.TenantID, ID: ref.ID}, To: to})
		}
	}
	if h.Preview {
		return outcomes, nil
	}
	return outcomes, worded(o.store.Accept(ctx, delivery), "")
}

func (o *Operations) casesToHandOver(ctx context.Context, user store.User, h HandOver) (cases []store.CaseRow, err error) {
	query := store.WorkQuery{Assignee: h.From, Team: h.Team, Closed: new(false), Paging: store.Paging{Limit: MaxBulk, Sort: []store.Order{{Property: "created"}}}}
	for ; ; query.Offset += MaxBulk {
		page, err := o.Cases(ctx, user, query)
		for _, row := range page.Rows {
			if row.Team == h.Team && (h.OnlyCases == nil || slices.Contains(h.OnlyCases, row.Ref)) {
				cases = append(cases, row)
			}
		}
		if err != nil || len(page.Rows) < MaxBulk {
			return cases, err
		}
	}
}
