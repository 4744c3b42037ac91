package operations

import (
	"context"
	"fmt"
	"io"
	"slices"

	"teamsync/assignment"
	"teamsync/internal/base/audit"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/table"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// Audit is the trail of who changed what, in all tenants.
func (o *Operations) Audit(ctx context.Context, user store.User, q audit.Query, paging store.Paging) (store.Page[audit.Edit], error) {
	if err := checkAudit(user, q); err != nil {
		return store.Page[audit.Edit]{}, err
	}
	return o.edits(ctx, q, paging)
}

// WriteAudit writes all that Audit would list as CSV, oldest first. It calls open once there is
// something to write. If it fails after that, what was written is not the whole.
func (o *Operations) WriteAudit(ctx context.Context, user store.User, q audit.Query, open func() io.Writer) error {
	if err := checkAudit(user, q); err != nil {
		return err
	}
	var out io.Writer
	for edits, err := range q.Batches(ctx, o.store.DB()) {
		if err == nil && out == nil {
			out = open()
			err = table.Write(out, [][]string{audit.Heading})
		}
		if err == nil {
			err = table.Append(out, lists.Map(edits, audit.Edit.Row))
		}
		if err != nil {
			return worded(err, "")
		}
	}
	return nil
}

func checkAudit(user store.User, q audit.Query) error {
	if err := RequireAdmin(user); err != nil || q.Kind == "" || slices.Contains(audit.Kinds, q.Kind) {
		return err
	}
	return &assignment.FieldError{Field: "kind", Problem: fmt.Sprintf("must be one of %q", audit.Kinds)}
}

// TeamEdits tells who changed a team and its members. Other people's absences take the right to enter them.
func (o *Operations) TeamEdits(ctx context.Context, user store.User, key string, paging store.Paging) (store.Page[audit.Edit], error) {
	// A deleted team has no row to test, so its edits take rules without conditions.
	if key == "" || !o.rules.MayAll(user, access.Delete, store.ResourceTeam) {
		if err := o.requireTeam(ctx, user, access.View, key); err != nil {
			return store.Page[audit.Edit]{}, err
		}
	}
	q := audit.Query{Kind: audit.Team, Subject: key}
	if !o.rules.MayAll(user, access.Assign, store.ResourceTeam) && o.requireTeam(ctx, user, access.Assign, key) != nil {
		q.AbsencesOf = user.Username
	}
	return o.edits(ctx, q, paging)
}

// CaseDefinitionEdits tells who changed the settings.
func (o *Operations) CaseDefinitionEdits(ctx context.Context, user store.User, key string, paging store.Paging) (store.Page[audit.Edit], error) {
	if _, err := o.CaseDefinition(ctx, user, key); err != nil {
		return store.Page[audit.Edit]{}, err
	}
	return o.edits(ctx, audit.Query{Kind: audit.CaseDefinition, Subject: key}, paging)
}

func (o *Operations) edits(ctx context.Context, q audit.Query, paging store.Paging) (page store.Page[audit.Edit], err error) {
	if i := slices.IndexFunc(paging.Sort, func(by store.Order) bool { return by.Property != "at" }); i >= 0 {
		return page, &assignment.FieldError{Field: "sort", Problem: fmt.Sprintf("%q is not one of at", paging.Sort[i].Property)}
	}
	q.OldestFirst = len(paging.Sort) > 0 && !paging.Sort[0].Descending
	page.Rows, err = q.List(ctx, o.store.DB(), paging.Offset, paging.Limit)
	if err == nil {
		page.Total, err = q.Count(ctx, o.store.DB())
	}
	return page, worded(err, "")
}
