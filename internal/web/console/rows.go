package console

import (
	"slices"

	"teamsync/internal/base/lists"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// row is a case or a task with what the user may do to it.
type row[T any] struct {
	Row                 T
	View, Assign, Claim bool
}

type rows[T any] []row[T]

func (rs rows[T]) AnyAssign() bool {
	return slices.ContainsFunc(rs, func(r row[T]) bool { return r.Assign })
}
func (rs rows[T]) AnyClaim() bool {
	return slices.ContainsFunc(rs, func(r row[T]) bool { return r.Claim })
}

func (c *console) caseRows(r *request, cases ...store.CaseRow) (rows[store.CaseRow], error) {
	out, err := withRights(r, store.ResourceCase, cases, func(c store.CaseRow) store.Ref { return c.Ref }, workActions...)
	for i := range out {
		out[i].Claim = (out[i].Claim || out[i].Assign) && out[i].Row.Assignee != r.user.Username
	}
	return out, err
}

func (c *console) taskRows(r *request, tasks ...store.TaskRow) (rows[store.TaskRow], error) {
	out, err := withRights(r, store.ResourceTask, tasks, func(t store.TaskRow) store.Ref { return store.Ref{ID: t.ID} }, workActions...)
	for i := range out {
		out[i].Claim = out[i].Claim && out[i].Row.Assignee == ""
	}
	return out, err
}

var workActions = []access.Action{access.View, access.Assign, access.Claim}

// withRights costs a query for each action. Those not asked for come out false.
func withRights[T any](r *request, resource store.Resource, items []T, refOf func(T) store.Ref, actions ...access.Action) (rows[T], error) {
	refs := lists.Map(items, refOf)
	may, err := r.may(resource, refs, actions...)
	out := make(rows[T], len(items))
	for i, ref := range refs {
		out[i] = row[T]{items[i], may[access.View][ref], may[access.Assign][ref], may[access.Claim][ref]}
	}
	return out, err
}

// may tells, for each action, on which of refs the user may do it.
func (r *request) may(resource store.Resource, refs []store.Ref, actions ...access.Action) (map[access.Action]map[store.Ref]bool, error) {
	may := make(map[access.Action]map[store.Ref]bool)
	for _, action := range actions {
		verdicts, err := r.console.ops.May(r.ctx, r.user, action, resource, refs...)
		if err != nil {
			return nil, err
		}
		may[action] = verdicts
	}
	return may, nil
}
