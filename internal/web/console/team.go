package console

import (
	"net/http"
	"slices"
	"strconv"
	"time"

	"teamsync/assignment"
	"teamsync/internal/files/teamfile"
	"teamsync/internal/web/operations"
	"teamsync/internal/work/access"
	"teamsync/internal/work/calendar"
	"teamsync/store"
)

type teamPage struct {
	Team                   store.TeamSummary
	Modify, Delete, Assign bool
	// Member says that the user is in the team, and so may enter their own absence.
	Member   bool
	List     list
	Members  []member
	Leavers  []store.Leaver
	Absences []store.Absence
	// Zone is the one that the team's days go by.
	Zone  *time.Location
	Today string
	// Escalations has the team's calendar too.
	Escalations escalationsForm
}

// member is a row of the team's chart. Bar and Mark are percentages of its width.
type member struct {
	operations.Workload

	Bar, Mark int
	Full      bool
}

func (c *console) teamPage(r *request) (err error) {
	page := teamPage{List: r.list("username")}
	page.Team, err = c.ops.Team(r.ctx, r.user, r.team())
	if err != nil {
		return err
	}
	page.Zone = calendar.Zone(page.Team.OversightOrNone().Calendar)
	page.Today = time.Now().In(page.Zone).Format(time.DateOnly)
	page.Escalations = escalationsFormOf(page.Team.OversightOrNone())
	ref := store.Ref{ID: page.Team.Key}
	may, err := r.may(store.ResourceTeam, []store.Ref{ref}, access.Modify, access.Delete, access.Assign)
	if err != nil {
		return err
	}
	page.Modify, page.Delete, page.Assign = may[access.Modify][ref], may[access.Delete][ref], may[access.Assign][ref]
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
	page.Absences, err = c.ops.Absences(r.ctx, r.user, ref.ID)
	if err != nil {
		return err
	}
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
	return r.finish(teamURL(r.team()), err, "Added %s.", displayName(added))
}

func (c *console) removeMember(r *request) error {
	username := r.value("username")
	stays, err := c.ops.RemoveMember(r.ctx, r.user, r.team(), username)
	if stays {
		return r.done(teamURL(r.team()), "%s is no longer listed, and stays a member through the directory.", username)
	}
	return r.finish(teamURL(r.team()), err, "Removed %s. Their open tasks stay with them.", username)
}

func (c *console) setGroups(r *request) error {
	_, err := c.ops.ChangeTeam(r.ctx, r.user, assignment.Team{Key: r.team(), Groups: teamfile.Lines(r.value("groups"))})
	return r.finish(teamURL(r.team()), err, "Saved the candidate groups.")
}

func (c *console) setMembersFrom(r *request) error {
	_, err := c.ops.ChangeTeam(r.ctx, r.user, assignment.Team{Key: r.team(), MembersFrom: teamfile.Lines(r.value("groups"))})
	return r.finish(teamURL(r.team()), err, "Saved the directory's groups. The members follow within a minute.")
}

func (c *console) setDistribution(r *request) error {
	_, err := c.ops.ChangeTeam(r.ctx, r.user, assignment.Team{Key: r.team(), Distribution: assignment.Distribution(r.value("distribution")).OrNone()})
	return r.finish(teamURL(r.team()), err, "Saved how work is shared.")
}

func (c *console) setCapacity(r *request) error {
	var capacity *int
	if text := r.typed("capacity"); text != "" {
		n, err := strconv.Atoi(text)
		if err != nil {
			return &assignment.FieldError{Field: "capacity", Problem: "must be a whole number, or empty for no limit"}
		}
		capacity = &n
	}
	username := r.value("username")
	return r.finish(teamURL(r.team()), c.ops.SetCapacity(r.ctx, r.user, r.team(), username, capacity), "Saved the capacity of %s.", username)
}

// addAbsence takes whole days of the team's calendar.
func (c *console) addAbsence(r *request) error {
	team, err := c.ops.Team(r.ctx, r.user, r.team())
	if err != nil {
		return err
	}
	zone := calendar.Zone(team.OversightOrNone().Calendar)
	first, firstErr := time.ParseInLocation(time.DateOnly, r.value("first"), zone)
	last, lastErr := time.ParseInLocation(time.DateOnly, r.value("last"), zone)
	if firstErr != nil || lastErr != nil {
		return &assignment.FieldError{Field: "an absence", Problem: "needs a first and a last day"}
	}
	absence := assignment.Absence{
		Username: r.typed("username"), Start: first, End: last.AddDate(0, 0, 1),
		Substitute: r.typed("substitute"), HandOver: assignment.HandOver(r.value("handOver")),
	}
	switch {
	case r.value("personal") == "":
		_, err = c.ops.AddAbsence(r.ctx, r.user, r.team(), absence)
	case absence.Username == r.user.Username:
		_, err = c.ops.AddMyAbsence(r.ctx, r.user, absence)
	default:
		err = &assignment.FieldError{Field: "an absence from all work", Problem: "can only be your own"}
	}
	return r.finish(teamURL(r.team()), err, "Saved the absence of %s.", absence.Username)
}

func (c *console) removeAbsence(r *request) error {
	id, _ := strconv.ParseInt(r.value("id"), 10, 64) // anything else names no absence
	if r.value("username") == r.user.Username {
		return r.finish(teamURL(r.team()), c.ops.RemoveMyAbsence(r.ctx, r.user, id), "Removed the absence.")
	}
	return r.finish(teamURL(r.team()), c.ops.RemoveAbsence(r.ctx, r.user, r.team(), r.value("username"), id), "Removed the absence.")
}
