package operations

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/phrase"
	"teamsync/internal/problem"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// Absences lists a team's absences that have not ended.
func (o *Operations) Absences(ctx context.Context, user store.User, key string) ([]store.Absence, error) {
	if err := o.requireTeam(ctx, user, access.View, key); err != nil {
		return nil, err
	}
	return o.store.Absences(ctx, store.AbsenceQuery{Team: key})
}

// MyAbsences needs no permission.
func (o *Operations) MyAbsences(ctx context.Context, user store.User) ([]store.Absence, error) {
	return o.store.Absences(ctx, store.AbsenceQuery{Username: user.Username})
}

// AddAbsence needs no permission for one's own, unless it sends the team's work
// to somebody outside it.
func (o *Operations) AddAbsence(ctx context.Context, user store.User, key string, a assignment.Absence) (store.Absence, error) {
	a.Substitute = strings.TrimSpace(a.Substitute)
	if err := o.respellMembers(ctx, key, &a.Username, &a.Substitute, &user.Username); err != nil {
		return store.Absence{}, err
	}
	if err := o.requireSelfOrAssign(ctx, user, key, a.Username); err != nil {
		return store.Absence{}, err
	}
	if err := tidyAbsence(&a); err != nil {
		return store.Absence{}, err
	}
	added := []store.Absence{{Absence: a, Team: key, EnteredBy: limitOf(user, a)}}
	if a.Substitute != "" {
		inside, err := o.isMember(ctx, key, a.Substitute)
		if err == nil && !inside {
			err = o.requireTeamChange(ctx, user, access.Assign, key) // they get the team's work as a member would
		}
		if isDenial(err) {
			err = problem.Of(http.StatusForbidden, phrase.OutsideSubstitute.Say(problem.From(err).Detail))
		}
		if err != nil {
			return store.Absence{}, err
		}
		added[0].MemberOnly = inside
	}
	err := o.store.AddAbsences(ctx, added, user.Username)
	return added[0], worded(err, phrase.AMember.Say(a.Username, key))
}

// AddMyAbsence makes the user absent as a person, and returns that as each of their teams lists it.
func (o *Operations) AddMyAbsence(ctx context.Context, user store.User, a assignment.Absence) ([]store.Absence, error) {
	a.Username = user.Username
	if err := tidyAbsence(&a); err != nil {
		return nil, err
	}
	added := []store.Absence{{Absence: a, Personal: true, MemberOnly: a.Substitute != "", EnteredBy: limitOf(user, a)}}
	err := o.store.AddAbsences(ctx, added, user.Username)
	if errors.Is(err, store.ErrNotFound) {
		return nil, &assignment.FieldError{Field: "substitute", Problem: phrase.NoColleague.Say(a.Substitute)}
	} else if err != nil {
		return nil, worded(err, "")
	}
	all, err := o.MyAbsences(ctx, user)
	return slices.DeleteFunc(all, func(listed store.Absence) bool { return listed.ID != added[0].ID }), err
}

// RemoveMyAbsence ends one of the user's own in every team.
func (o *Operations) RemoveMyAbsence(ctx context.Context, user store.User, id int64) error {
	return worded(o.store.RemoveAbsence(ctx, "", user.Username, id, user.Username), phrase.YourAbsence.Say(id))
}

// limitOf returns the user whose rights bound an absence's hand-over, or nil: all of
// one's own tasks are one's own to hand over, unless through a confined token.
func limitOf(user store.User, a assignment.Absence) *store.User {
	if a.HandOver == "" || a.Username == user.Username && !user.Confined() {
		return nil
	}
	return &user
}

// RemoveAbsence also ends one that has begun. One's own needs no permission.
func (o *Operations) RemoveAbsence(ctx context.Context, user store.User, key, username string, id int64) error {
	if err := o.respellMembers(ctx, key, &username, &user.Username); err != nil {
		return err
	}
	if err := o.requireSelfOrAssign(ctx, user, key, username); err != nil {
		return err
	}
	return worded(o.store.RemoveAbsence(ctx, key, username, id, user.Username), phrase.AnAbsence.Say(id, phrase.AMember.Say(username, key)))
}

func (o *Operations) requireSelfOrAssign(ctx context.Context, user store.User, key, username string) error {
	if username == user.Username {
		return nil
	}
	return o.requireTeam(ctx, user, access.Assign, key)
}

func tidyAbsence(a *assignment.Absence) error {
	*a = a.Bounded()
	a.Substitute = strings.TrimSpace(a.Substitute)
	if err := a.Validate(); err != nil {
		return err
	}
	if a.End.Before(time.Now()) {
		return &assignment.FieldError{Field: "end", Problem: phrase.InThePast.Say()}
	}
	return nil
}
