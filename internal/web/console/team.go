package console

import (
	"net/http"
	"slices"
	"strconv"
	"time"

	"teamsync/internal/web/operations"
	"teamsync/internal/work/access"
	"teamsync/store"
)

type teamPage struct {
	Team   teamWork
	Assign bool
	// Member says that the user is in the team, and so may enter their own absence.
	Member   bool
	Urgent   taskTable
	List     list
	Members  []member
	Leavers  []store.Leaver
	Absences []datedAbsence
	// Zone is the one that the team's days go by.
	Zone  *time.Location
	Today string
}

// member is a row of the team's chart. Bar and Mark are percentages of its width.
type member struct {
	operations.Workload

	Bar, Mark int
	Full      bool
}

func (c *console) teamPage(r *request) error {
	team, err := c.ops.Team(r.ctx, r.user, r.team())
	if err != nil {
		return err
	}
	teams, err := c.teamRows(r, team)
	if err != nil {
		return err
	}
	ref, zone := teamRef(team), zoneOf(team)
	assignable, err := c.ops.May(r.ctx, r.user, access.Assign, store.ResourceTeam, ref)
	if err != nil {
		return err
	}
	page := teamPage{Team: teams[0].Row, Assign: assignable[ref], List: r.list("username"), Zone: zone, Today: today(zone)}
	page.Urgent = c.urgentTasks(r, store.WorkQuery{Team: team.Key}, maxUrgent)
	mine, err := c.ops.MyMemberships(r.ctx, r.user)
	if err != nil {
		return err
	}
	page.Member = slices.ContainsFunc(mine, func(t store.TeamSummary) bool { return t.Key == ref.ID })

	workloads, err := c.ops.Workloads(r.ctx, r.user, store.MemberQuery{Team: ref.ID, Search: page.List.Search, Paging: page.List.paging()})
	if err != nil {
		return err
	}
	page.Members, page.List.Total = chart(workloads.Rows), workloads.Total
	absences, err := c.ops.Absences(r.ctx, r.user, ref.ID)
	if err != nil {
		return err
	}
	page.Absences = dated(absences, team)
	if page.Assign {
		page.Leavers, err = c.ops.Leavers(r.ctx, r.user, ref.ID)
		if err != nil {
			return err
		}
	}
	return render(r, http.StatusOK, "team", page.Team.Title, page)
}

// chart puts all members' loads and capacities on one scale.
func chart(workloads []operations.Workload) []member {
	scale := 1
	for _, w := range workloads {
		scale = max(scale, w.Load)
		if w.Capacity != nil {
			scale = max(scale, *w.Capacity)
		}
	}
	members := make([]member, len(workloads))
	for i, w := range workloads {
		members[i] = member{Workload: w, Bar: 100 * w.Load / scale}
		if w.Capacity != nil {
			members[i].Mark, members[i].Full = 100**w.Capacity/scale, w.Load >= *w.Capacity
		}
	}
	return members
}

func (c *console) addMember(r *request) error {
	added, err := c.ops.AddMember(r.ctx, r.user, r.team(), r.typed("username"))
	return r.finish(teamURL(r.team()), err, "team.added", "name", r.Person(added.Username))
}

func (c *console) removeMember(r *request) error {
	username := r.value("username")
	stays, err := c.ops.RemoveMember(r.ctx, r.user, r.team(), username)
	if stays {
		return r.done(teamURL(r.team()), "team.unlisted", "name", r.Person(username))
	}
	return r.finish(teamURL(r.team()), err, "team.removed", "name", r.Person(username))
}

func (c *console) setCapacity(r *request) error {
	var capacity *int
	if text := r.typed("capacity"); text != "" {
		n, err := strconv.Atoi(text)
		if err != nil {
			return refuse(http.StatusUnprocessableEntity, "error.badCapacity")
		}
		capacity = &n
	}
	username := r.value("username")
	return r.finish(teamURL(r.team()), c.ops.SetCapacity(r.ctx, r.user, r.team(), username, capacity), "team.savedCapacity", "name", r.Person(username))
}
