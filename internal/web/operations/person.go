package operations

import (
	"cmp"
	"context"
	"slices"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
	"teamsync/internal/base/roster"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// Person is what a user may know of somebody, apart from their work.
type Person struct {
	Username string
	// Gone says that the directory no longer has their account.
	Gone bool
	// Teams are those that they are in or lead, and Absences theirs from those teams.
	Teams    []PersonsTeam
	Absences []store.Absence
}

type PersonsTeam struct {
	store.TeamSummary

	Member, Lead bool
}

// Person knows somebody only if the user could come across them: in a team, on a case or a
// task, or in the user list. Of oneself it tells all.
func (o *Operations) Person(ctx context.Context, user store.User, username string) (Person, error) {
	unknown := missing(phrase.APerson.Say(username))
	if assignment.ValidateName("username", username) != nil {
		return Person{}, unknown
	}
	teams, teamsErr := o.store.TeamsOfMemberOrLead(ctx, username)
	memberships, membershipsErr := o.store.TeamsOf(ctx, username)
	absences, absencesErr := o.store.Absences(ctx, store.AbsenceQuery{Username: username})
	people, rosterErr := roster.Read(ctx, o.store.DB(), username)
	viewable, viewErr := o.May(ctx, user, access.View, store.ResourceTeam, lists.Map(teams, teamRef)...)
	if err := cmp.Or(teamsErr, membershipsErr, absencesErr, rosterErr, viewErr); err != nil {
		return Person{}, err
	}
	hidden := func(team string) bool { return username != user.Username && !viewable[store.Ref{ID: team}] }
	p := Person{Username: username, Gone: people.Of(username, "").Gone}
	p.Absences = slices.DeleteFunc(absences, func(a store.Absence) bool {
		return hidden(a.Team) && (a.Team != "" || RequireAdmin(user) != nil)
	})
	for _, team := range teams {
		if !hidden(team.Key) {
			member := slices.ContainsFunc(memberships, func(t store.TeamSummary) bool { return t.Key == team.Key })
			p.Teams = append(p.Teams, PersonsTeam{team, member, !member || slices.Contains(team.OversightOrNone().Leads, username)})
		}
	}
	if len(p.Teams) > 0 || username == user.Username {
		return p, nil
	}
	if met, err := o.meets(ctx, user, username); !met {
		return Person{}, cmp.Or(err, unknown)
	}
	return p, nil
}

func teamRef(team store.TeamSummary) store.Ref { return store.Ref{ID: team.Key} }

func (o *Operations) meets(ctx context.Context, user store.User, username string) (bool, error) {
	work := store.WorkQuery{Assignee: username, Paging: store.Paging{Limit: 1}}
	cases, casesErr := o.Cases(ctx, user, work)
	tasks, tasksErr := o.Tasks(ctx, user, work)
	users, usersErr := o.Users(ctx, user, store.UserQuery{Search: username, Paging: store.Paging{Limit: MaxBulk}})
	listed := slices.ContainsFunc(users.Rows, func(u store.User) bool { return u.Username == username })
	return listed || cases.Total+tasks.Total > 0, cmp.Or(casesErr, tasksErr, usersErr)
}
