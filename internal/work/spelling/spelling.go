// Package spelling is --ignore-username-case. Usernames are stored as they came, so the
// flag can be turned off again. Queries compare them with the SQL function folded, and
// spelled gives the spelling to write. Without the flag, both return what they are given.
package spelling

import (
	"cmp"
	"slices"
	"strings"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
)

// Usernames returns all that these cases' changes name. A case may be nil.
func Usernames(cases ...*assignment.Case) (usernames []string) {
	for _, c := range cases {
		if c == nil {
			continue
		}
		for _, change := range c.Changes {
			for _, username := range []*string{change.Previous.Assignee, change.To.Assignee} {
				if username != nil && *username != "" {
					usernames = append(usernames, *username)
				}
			}
		}
	}
	return lists.SortedSet(usernames)
}

// Unify gives each person in a decision's input one spelling, since the rules compare
// exactly. known has the user list's spellings of the case's usernames.
//
// The task's own spelling goes first, so that no task is written just for that. Then
// comes the user list's, and then the one that the case system used last.
func Unify(in assignment.Input, known map[string]string) assignment.Input {
	var changes []assignment.Change
	if in.Case != nil {
		changes = slices.SortedFunc(slices.Values(in.Case.Changes), func(a, b assignment.Change) int {
			return cmp.Or(a.At.Compare(b.At), cmp.Compare(a.Seq, b.Seq))
		})
		in.Case = new(*in.Case)
		in.Case.Changes = changes
	}
	names := []*string{&in.Memory.Assignee.Value, &in.Memory.Assignee.Covers, &in.Memory.Left.Assignee}
	for i := range changes {
		for _, patch := range []*assignment.Patch{&changes[i].Previous, &changes[i].To} {
			if patch.Assignee != nil {
				patch.Assignee = new(*patch.Assignee) // other tasks share the original
				names = append(names, patch.Assignee)
			}
		}
	}

	best := make(map[string]string)
	for _, name := range names {
		best[strings.ToLower(*name)] = cmp.Or(known[*name], *name)
	}
	best[strings.ToLower(in.Task.Held.Assignee)] = in.Task.Held.Assignee
	for _, name := range names {
		*name = best[strings.ToLower(*name)]
	}
	return in
}
