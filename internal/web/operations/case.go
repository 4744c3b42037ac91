package operations

import (
	"cmp"
	"context"
	"net/http"

	"teamsync/assignment"
	"teamsync/internal/base/phrase"
	"teamsync/internal/problem"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// Cases lists the cases that the user may see.
func (o *Operations) Cases(ctx context.Context, user store.User, q store.WorkQuery) (store.Page[store.CaseRow], error) {
	scope, err := o.scope(ctx, user, access.ViewList, store.ResourceCase)
	if err != nil {
		return store.Page[store.CaseRow]{}, err
	}
	page, err := o.store.ListCases(ctx, scope, q)
	return page, worded(err, "")
}

func (o *Operations) Case(ctx context.Context, user store.User, ref store.Ref) (store.CaseRow, error) {
	if err := o.require(ctx, user, access.View, store.ResourceCase, ref); err != nil {
		return store.CaseRow{}, err
	}
	row, err := o.store.CaseRow(ctx, ref)
	return row, worded(err, named(store.ResourceCase, ref.ID))
}

// CaseChanges tells who assigned a case, and when.
func (o *Operations) CaseChanges(ctx context.Context, user store.User, ref store.Ref, paging store.Paging) (store.Page[store.CaseChange], error) {
	if err := o.require(ctx, user, access.View, store.ResourceCase, ref); err != nil {
		return store.Page[store.CaseChange]{}, err
	}
	return o.store.CaseChanges(ctx, ref, paging)
}

// CaseTasks lists those of a case's open tasks that the user may see.
func (o *Operations) CaseTasks(ctx context.Context, user store.User, ref store.Ref, paging store.Paging) (store.Page[store.TaskRow], error) {
	if err := o.require(ctx, user, access.View, store.ResourceCase, ref); err != nil {
		return store.Page[store.TaskRow]{}, err
	}
	return o.Tasks(ctx, user, store.WorkQuery{CaseID: ref.ID, TenantID: &ref.TenantID, Paging: paging})
}

// AssignCases changes cases as a webhook would; their tasks follow shortly. With
// an error, none has changed.
func (o *Operations) AssignCases(ctx context.Context, user store.User, refs []store.Ref, to assignment.Patch) ([]Outcome, error) {
	o.respell(ctx, &to)
	grants, err := o.authorize(ctx, user, store.ResourceCase, refs, to, actionsFor(user, to)...)
	if err != nil {
		return nil, err
	}
	refusals, err := o.refusedByDefinition(ctx, to, refs...)
	if err != nil {
		return nil, err
	}
	var changing []store.Ref
	delivery := store.Delivery{Source: store.SourceAPI, Actor: user.Username}
	for i := range grants {
		g := &grants[i]
		g.Err = cmp.Or(g.Err, refusals[g.Ref])
		if g.Err == nil {
			changing = append(changing, g.Ref)
			delivery.Events = append(delivery.Events, store.Event{Case: assignment.CaseRef{TenantID: g.TenantID, ID: g.ID}, To: to})
		}
	}
	if err := o.requireAssignableCases(ctx, user, changing, newAssignee(to)); err != nil {
		return nil, err
	}
	return outcomesOf(grants), worded(o.store.Accept(ctx, delivery), "")
}

// refusedByDefinition has a problem for each case that can have no assignee and no
// team. Clearing what a webhook gave it is allowed.
func (o *Operations) refusedByDefinition(ctx context.Context, to assignment.Patch, refs ...store.Ref) (map[store.Ref]error, error) {
	refusals := make(map[store.Ref]error)
	if to.Apply(assignment.Values{}) == (assignment.Values{}) {
		return refusals, nil
	}
	definitions, err := o.withoutAssignee(ctx, refs)
	for ref, key := range definitions {
		refusals[ref] = problem.Of(http.StatusConflict, phrase.CannotBeHeld.Say(named(store.ResourceCase, ref.ID), key))
	}
	return refusals, err
}
