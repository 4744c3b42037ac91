package operations

import (
	"cmp"
	"context"
	"slices"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
	"teamsync/internal/base/roster"
	"teamsync/internal/web/signin"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// SetCapacity takes nil for no limit.
func (o *Operations) SetCapacity(ctx context.Context, user store.User, key, username string, capacity *int) error {
	err := cmp.Or(o.requireTeamChange(ctx, user, access.Assign, key), o.respellMembers(ctx, key, &username))
	if err == nil && capacity != nil {
		err = assignment.ValidateCapacity("capacity", *capacity)
	}
	if err != nil {
		return err
	}
	return worded(o.store.SetCapacity(ctx, key, username, capacity, user.Username), phrase.AMember.Say(username, key))
}

// Workload is a member with all that sharing goes by.
type Workload struct {
	store.Membership

	// Load counts their open tasks in the engine, in any team or none.
	Load int
	// Capacity is nil for no limit.
	Capacity *int
	// Absences have not ended, and are earliest first.
	Absences []store.Absence
	Presence roster.Presence
}

// Workloads is Memberships with their loads, which the engine is asked about.
func (o *Operations) Workloads(ctx context.Context, user store.User, q store.MemberQuery) (page store.Page[Workload], err error) {
	members, err := o.Memberships(ctx, user, q)
	if err != nil {
		return page, err
	}
	capacities, err := o.store.Capacities(ctx, q.Team)
	if err != nil {
		return page, err
	}
	absences, err := o.store.Absences(ctx, store.AbsenceQuery{Team: q.Team})
	if err != nil {
		return page, err
	}
	usernames := lists.Map(members.Rows, func(member store.Membership) string { return member.Username })
	people, err := roster.Read(ctx, o.store.DB(), usernames...)
	if err != nil {
		return page, err
	}
	loads, err := o.worker.Loads(ctx, usernames)
	if err != nil {
		return page, signin.EngineProblem(err)
	}

	page.Total = members.Total
	for _, m := range members.Rows {
		own := slices.DeleteFunc(slices.Clone(absences), func(a store.Absence) bool { return a.Username != m.Username })
		page.Rows = append(page.Rows, Workload{m, loads[m.Username], capacities[m.Username], own, people.Of(m.Username, q.Team)})
	}
	return page, nil
}
