package operations

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
	"teamsync/internal/base/teampatch"
	"teamsync/internal/problem"
	"teamsync/internal/work/access"
	"teamsync/store"
)

func (o *Operations) requireTeam(ctx context.Context, user store.User, action access.Action, key string) error {
	return o.require(ctx, user, action, store.ResourceTeam, store.Ref{ID: key})
}

// Teams lists the teams that the user may see.
func (o *Operations) Teams(ctx context.Context, user store.User, q store.TeamQuery) (store.Page[store.TeamSummary], error) {
	page, err := o.store.ListTeams(ctx, o.rules.Scope(user, access.ViewList, store.ResourceTeam), q)
	return page, worded(err, "")
}

// MyTeams are those that the user is a member or a lead of. It needs no permission.
func (o *Operations) MyTeams(ctx context.Context, user store.User) ([]store.TeamSummary, error) {
	return o.store.TeamsOfMemberOrLead(ctx, user.Username)
}

// MyMemberships is MyTeams without those that the user only leads.
func (o *Operations) MyMemberships(ctx context.Context, user store.User) ([]store.TeamSummary, error) {
	return o.store.TeamsOf(ctx, user.Username)
}

func (o *Operations) Team(ctx context.Context, user store.User, key string) (store.TeamSummary, error) {
	if err := o.requireTeam(ctx, user, access.View, key); err != nil {
		return store.TeamSummary{}, err
	}
	return o.team(ctx, key)
}

func (o *Operations) team(ctx context.Context, key string) (store.TeamSummary, error) {
	team, err := o.store.TeamSummary(ctx, key)
	return team, worded(err, named(store.ResourceTeam, key))
}

// CreateTeam adds a team without members.
func (o *Operations) CreateTeam(ctx context.Context, user store.User, team assignment.Team) (store.TeamSummary, error) {
	tidyTeam(&team)
	if err := checkLengths(team, store.TeamSummary{}); err != nil {
		return store.TeamSummary{}, err
	}
	err := cmp.Or(o.requireOfNewTeam(ctx, user, access.Create, team), team.Validate())
	if err == nil && len(team.MembersFrom) > 0 {
		err = cmp.Or(o.requireOfNewTeam(ctx, user, access.Assign, team), o.requireUserList(user, team.MembersFrom))
	}
	if err == nil && setsOversight(team) {
		err = cmp.Or(o.requireOfNewTeam(ctx, user, access.Modify, team), o.checkOversight(ctx, user, changeOf(store.TeamSummary{}, team), nil))
	}
	if err == nil {
		err = o.requireGroups(ctx, user, team, nil)
	}
	if err == nil {
		err = o.requireReach(ctx, user, store.TeamSummary{Key: team.Key}, append([]string{team.Key}, team.Groups...))
	}
	if err == nil {
		o.respellLeads(ctx, team.Leads, nil)
		err = o.store.CreateTeam(ctx, team, user.Username)
	}
	if err != nil {
		return store.TeamSummary{}, worded(err, named(store.ResourceTeam, team.Key))
	}
	return o.team(ctx, team.Key)
}

// ChangeTeam sets the title, the distribution, the groups, the membersFrom, the leads,
// the calendar and the escalations, those of them that are not zero. If one is
// refused, none changes.
func (o *Operations) ChangeTeam(ctx context.Context, user store.User, to assignment.Team) (store.TeamSummary, error) {
	err := o.checkChange(ctx, user, &to)
	if err == nil {
		err = o.store.ChangeTeam(ctx, to, user.Username)
	}
	if err != nil {
		return store.TeamSummary{}, worded(err, named(store.ResourceTeam, to.Key))
	}
	return o.team(ctx, to.Key)
}

// checkChange also tidies the change.
func (o *Operations) checkChange(ctx context.Context, user store.User, to *assignment.Team) error {
	modifies := to.Distribution != "" || to.Groups != nil || setsOversight(*to)
	onlyTitle := !modifies && to.MembersFrom == nil
	action := access.Modify
	if to.MembersFrom != nil && to.Title == "" && !modifies {
		action = access.Assign
	}
	if err := o.requireTeam(ctx, user, action, to.Key); err != nil {
		return err
	}
	stored, err := o.team(ctx, to.Key)
	if err != nil {
		return err
	}
	if err := checkLengths(*to, stored); err != nil {
		return err
	}
	keepsTitle := to.Title == "" && !onlyTitle
	tidyTeam(to)
	o.respellLeads(ctx, to.Leads, stored.OversightOrNone().Leads)
	given, change := *to, changeOf(stored, *to)
	if keepsTitle {
		given.Title = stored.Title
	}
	had := stored.GroupsOrNone()
	err = cmp.Or(given.Validate(), o.requireGroups(ctx, user, given, had.Candidate),
		o.checkOversight(ctx, user, change, stored.OversightOrNone().Escalations))
	// Clients send back all that they were given, which takes no further right.
	if err == nil && change.MembersFrom != nil {
		err = cmp.Or(o.requireTeam(ctx, user, access.Assign, to.Key), o.requireUserList(user, lists.Without(change.MembersFrom, had.MembersFrom)))
	}
	if err != nil || !change.TouchesWork() {
		return err
	}
	return o.requireReach(ctx, user, stored, lists.Without(change.Groups, had.Candidate))
}

// requireUserList is for new groups in a membersFrom. The team then shows who is in them, which may be anybody.
func (o *Operations) requireUserList(user store.User, groups []string) error {
	if len(groups) == 0 || o.rules.MayAll(user, access.ViewList, store.ResourceUser) {
		return nil
	}
	return denied(access.ViewList, phrase.UsersOfGroups.Say())
}

// respellLeads gives the new ones the names that the directory has for them.
func (o *Operations) respellLeads(ctx context.Context, leads, had []string) {
	for i, lead := range leads {
		if assignment.ValidateName("lead", lead) == nil && !slices.Contains(had, lead) {
			leads[i] = o.directory.Name(ctx, lead)
		}
	}
}

// checkLengths limits a team's lists, each entry of which costs a query or a call to the directory.
// One that is longer already, from a file or an earlier release, may stay so.
func checkLengths(to assignment.Team, stored store.TeamSummary) error {
	for _, list := range []struct {
		field   string
		is, was []string
		limit   int
	}{
		{"groups", to.Groups, stored.GroupsOrNone().Candidate, 500},
		{"membersFrom", to.MembersFrom, stored.GroupsOrNone().MembersFrom, 50},
		{"leads", to.Leads, stored.OversightOrNone().Leads, 200},
	} {
		if len(list.is) > max(list.limit, len(list.was)) {
			return &assignment.FieldError{Field: list.field, Problem: phrase.TooManyNames.Say(list.limit)}
		}
	}
	return nil
}

// changeOf tells what ChangeTeam would do to a team, but for its members.
func changeOf(stored store.TeamSummary, to assignment.Team) teampatch.Change {
	groups, oversight := stored.GroupsOrNone(), stored.OversightOrNone()
	return teampatch.Patch{Team: to, Replace: true}.Merge(teampatch.Stored{Team: assignment.Team{
		Key: stored.Key, Title: stored.Title, Distribution: stored.Distribution, Groups: groups.Candidate, MembersFrom: groups.MembersFrom,
		Leads: oversight.Leads, Calendar: oversight.Calendar, Escalations: oversight.Escalations,
	}})
}

func tidyTeam(team *assignment.Team) {
	team.Title = strings.TrimSpace(team.Title)
	for _, names := range [][]string{team.Groups, team.MembersFrom, team.Leads} {
		for i, name := range names {
			names[i] = strings.TrimSpace(name)
		}
	}
}

// requireOfNewTeam is requireTeam for a team that is not stored.
func (o *Operations) requireOfNewTeam(ctx context.Context, user store.User, action access.Action, team assignment.Team) error {
	allowed, err := o.store.CheckNewTeam(ctx, o.rules.Scope(user, action, store.ResourceTeam), team)
	if err == nil && !allowed {
		return denied(action, named(store.ResourceTeam, team.Key))
	}
	return err
}

// requireGroups asks of each new group what a team with that key would take: either
// lets its members at the group's tasks.
func (o *Operations) requireGroups(ctx context.Context, user store.User, team assignment.Team, had []string) error {
	for _, group := range team.Groups {
		if slices.Contains(had, group) {
			continue
		}
		err := o.requireOfNewTeam(ctx, user, access.Create, assignment.Team{Key: group, Title: team.Title})
		if isDenial(err) {
			return problem.Of(http.StatusForbidden, phrase.GroupDenied.Say(group, access.Create))
		} else if err != nil {
			return err
		}
	}
	return nil
}

// TeamUsage counts the cases and tasks that DeleteTeam would clear.
func (o *Operations) TeamUsage(ctx context.Context, user store.User, key string) (store.TeamUsage, error) {
	if err := o.requireTeamChange(ctx, user, access.Delete, key); err != nil {
		return store.TeamUsage{}, err
	}
	return o.store.TeamUsage(ctx, key)
}

// DeleteTeam gives the team's work and its candidate groups to a successor, unless that is empty.
func (o *Operations) DeleteTeam(ctx context.Context, user store.User, key, successor string) error {
	if err := o.requireTeamChange(ctx, user, access.Delete, key); err != nil {
		return err
	}
	if successor != "" {
		if err := o.requireSuccessor(ctx, user, key, successor); err != nil {
			return err
		}
	}
	err := o.store.ReplaceTeam(ctx, key, successor, user.Username)
	if unknown, ok := errors.AsType[*store.UnknownTeamError](err); ok {
		return unknownTeam(successorField, unknown.Key)
	}
	return worded(err, named(store.ResourceTeam, key))
}

const successorField = "moveTo"

// requireSuccessor asks what adding the groups to that team would take.
func (o *Operations) requireSuccessor(ctx context.Context, user store.User, key, successor string) error {
	if successor == key {
		return &assignment.FieldError{Field: successorField, Problem: "is the team that is to be deleted"}
	}
	if err := o.requireVisibleTeam(ctx, user, successorField, successor); err != nil {
		return err
	}
	team, teamErr := o.team(ctx, key)
	heir, heirErr := o.TeamToModify(ctx, user, successor)
	if err := cmp.Or(teamErr, heirErr); err != nil {
		return err
	}
	groups := append([]string{key}, team.GroupsOrNone().Candidate...)
	return cmp.Or(o.requireGroups(ctx, user, assignment.Team{Title: team.Title, Groups: groups}, nil), o.requireReach(ctx, user, heir, groups))
}
