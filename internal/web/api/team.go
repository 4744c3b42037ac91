package api

import (
	"cmp"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/files/teamfile"
	"teamsync/internal/web/operations"
	"teamsync/internal/work/calendar"
	"teamsync/store"
)

func (a *api) mountTeams(v1 gin.IRoutes) {
	v1.GET("/team", answer(a, http.StatusOK, a.listTeams))
	v1.POST("/team", answer(a, http.StatusCreated, a.createTeam))
	v1.GET("/team/:key", answer(a, http.StatusOK, a.getTeam))
	v1.PUT("/team/:key", answer(a, http.StatusOK, a.changeTeam))
	v1.DELETE("/team/:key", act(a, http.StatusNoContent, a.deleteTeam))
	v1.GET("/team/:key/edit", answer(a, http.StatusOK, a.listTeamEdits))
	v1.POST("/team/:key/escalation/preview", answer(a, http.StatusOK, a.previewEscalations))
	v1.GET("/team/:key/user", answer(a, http.StatusOK, a.listMembers))
	v1.POST("/team/:key/user", answer(a, http.StatusCreated, a.addMember))
	v1.DELETE("/team/:key/user/:username", act(a, http.StatusNoContent, a.removeMember))
	v1.GET("/team/:key/candidate-user", answer(a, http.StatusOK, a.listUsers))
}

type team struct {
	Key          string                  `json:"key"`
	Title        string                  `json:"title"`
	UserCount    int                     `json:"userCount"`
	Distribution assignment.Distribution `json:"distribution"`
	Groups       []string                `json:"groups,omitempty"`
	MembersFrom  []string                `json:"membersFrom,omitempty"`
	teamfile.Oversight
	CalendarWarning string `json:"calendarWarning,omitempty"`
}

func showTeam(t store.TeamSummary) team {
	groups, o := t.GroupsOrNone(), t.OversightOrNone()
	oversight := teamfile.OversightOf(assignment.Team{Leads: o.Leads, Calendar: o.Calendar, Escalations: o.Escalations})
	return team{t.Key, t.Title, t.Members, t.Distribution.OrNone(), groups.Candidate, groups.MembersFrom, oversight, calendar.GapIn(o.Calendar)}
}

// teamOf reads the body, for the team in the path if there is one.
func teamOf(r request) (assignment.Team, error) {
	t, err := bodyOf[team](r)
	key := cmp.Or(r.Param("key"), t.Key)
	if err == nil && t.Key != "" && t.Key != key {
		err = &assignment.FieldError{Field: "key", Problem: "cannot change"}
	}
	given := assignment.Team{Key: key, Title: t.Title, Distribution: t.Distribution, Groups: t.Groups, MembersFrom: t.MembersFrom}
	err = cmp.Or(err, t.Give(&given))
	return given, err
}

// teamInFull is for those who may view the team.
type teamInFull struct {
	team

	DirectoryReadAt  time.Time `json:"directoryReadAt,omitzero"`
	DirectoryProblem string    `json:"directoryProblem,omitempty"`
}

func (a *api) listTeams(r request) (page[team], error) {
	return paged(r, defaultSize, showTeam, func(paging store.Paging) (store.Page[store.TeamSummary], error) {
		return a.ops.Teams(r.ctx(), r.user, store.TeamQuery{TitleContains: r.Query("titleContains"), Paging: paging})
	})
}

func (a *api) createTeam(r request) (team, error) {
	given, err := teamOf(r)
	if err != nil {
		return team{}, err
	}
	created, err := a.ops.CreateTeam(r.ctx(), r.user, given)
	return showTeam(created), err
}

func (a *api) getTeam(r request) (teamInFull, error) {
	found, err := a.ops.Team(r.ctx(), r.user, r.Param("key"))
	groups := found.GroupsOrNone()
	return teamInFull{showTeam(found), groups.ReadAt.UTC(), groups.Problem}, err
}

// changeTeam leaves as it is what the body lacks.
func (a *api) changeTeam(r request) (team, error) {
	given, err := teamOf(r)
	if err != nil {
		return team{}, err
	}
	changed, err := a.ops.ChangeTeam(r.ctx(), r.user, given)
	return showTeam(changed), err
}

type reach struct {
	assignment.Escalation

	Tasks int `json:"tasks"`
}

func (a *api) previewEscalations(r request) ([]reach, error) {
	given, err := teamOf(r)
	if err != nil {
		return nil, err
	}
	steps, err := a.ops.PreviewEscalations(r.ctx(), r.user, given)
	return lists.Map(steps, func(step operations.Reach) reach { return reach(step) }), err
}

func (a *api) deleteTeam(r request) error {
	return a.ops.DeleteTeam(r.ctx(), r.user, r.Param("key"), r.Query("moveTo"))
}

type member struct {
	user

	Listed     bool          `json:"listed"`
	FromGroups store.Strings `json:"fromGroups"`
}

func showMember(m store.Membership) member { return member{showUser(m.User), m.Listed, m.FromGroups} }

func (a *api) listMembers(r request) (page[member], error) {
	return paged(r, defaultSize, showMember, func(paging store.Paging) (store.Page[store.Membership], error) {
		return a.ops.Memberships(r.ctx(), r.user, store.MemberQuery{Team: r.Param("key"), Search: r.Query("username"), Paging: paging})
	})
}

func (a *api) addMember(r request) (user, error) {
	body, err := bodyOf[user](r)
	if err != nil {
		return user{}, err
	}
	added, err := a.ops.AddMember(r.ctx(), r.user, r.Param("key"), body.Username)
	return showUser(added), err
}

func (a *api) removeMember(r request) error {
	_, err := a.ops.RemoveMember(r.ctx(), r.user, r.Param("key"), r.Param("username"))
	return err
}
