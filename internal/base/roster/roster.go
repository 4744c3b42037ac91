// Package roster says who can be given work now. Sharing, cover, hand-overs, escalations,
// mail and the console all ask Roster.Of, which is pure.
package roster

import (
	"slices"
	"strings"
	"time"

	"teamsync/assignment"
)

// Roster is who is away or gone at one moment. In the zero Roster everybody is present.
type Roster struct {
	// Absences hold at that moment, and are in the order in which they were entered.
	Absences []Absence
	// Gone are those whose account the directory had, and has no more.
	Gone []string
	// Teams has the teams of the absent people and their substitutes, by folded username.
	Teams map[string][]string
	// IgnoreCase is --ignore-username-case.
	IgnoreCase bool
}

// Absence is one that has begun.
type Absence struct {
	ID                   int64
	Username, Substitute string
	// Team is empty for an absence of the person as such, which holds everywhere but in Except.
	Team   string
	Except []string
	// Since is its start, or when it was entered if that was later.
	Since, Until time.Time
	Cover        bool
	// Limited says that it reaches only the tasks which whoever entered it may see.
	Limited bool
}

// Reaches reports whether it holds for a task of this team, or with "" for one of none.
func (a Absence) Reaches(team string) bool {
	if a.Team == "" {
		return !slices.Contains(a.Except, team)
	}
	return a.Team == team
}

// Presence is whether one person can be given the work of one team.
type Presence struct {
	Gone bool
	// Absence is zero unless they are away.
	Absence
	// CoveredBy is the first of their substitute, that one's substitute and so on who is present.
	CoveredBy string
	// StandIn is who gets their turns, and the tasks that they hand over once.
	StandIn string
}

func (p Presence) Away() bool    { return p.ID != 0 }
func (p Presence) Present() bool { return !p.Gone && !p.Away() }

// Of takes "" for work that has no team.
func (r Roster) Of(username, team string) Presence {
	p := r.During(r.absence(username, func(a Absence) bool { return a.Reaches(team) }), team)
	p.Gone = r.gone(username)
	return p
}

// During is Of for one absence, whatever others the person has.
func (r Roster) During(a Absence, team string) Presence {
	p := Presence{Absence: a}
	// A chain that is longer than this goes in a circle.
	for hop, next := 0, a.Substitute; next != "" && hop <= len(r.Absences); hop++ {
		// Somebody from outside the team is away if they are away from any.
		away := r.absence(next, func(a Absence) bool { return a.Reaches(team) || !r.member(next, team) })
		if away.ID != 0 || r.gone(next) {
			next = away.Substitute
			continue
		}
		p.CoveredBy = next
		// By their own word alone, people hand the work of their teams for good only to fellow members.
		outsider := a.Team == "" && r.member(a.Username, team) && !r.member(next, team)
		if (hop == 0 || a.Cover) && !outsider {
			p.StandIn = next
		}
		break
	}
	return p
}

// Cover is Of as assignment.Decide takes it.
func (r Roster) Cover(username, team string) *assignment.Cover {
	switch p := r.Of(username, team); {
	case p.Cover:
		return &assignment.Cover{By: p.CoveredBy, Since: p.Since}
	case p.Gone:
		return &assignment.Cover{Gone: true}
	}
	return nil
}

// Covered returns everybody for whom Cover may be other than nil.
func (r Roster) Covered() []string {
	names := slices.Clone(r.Gone)
	for _, a := range r.Absences {
		if a.Cover {
			names = append(names, a.Username)
		}
	}
	return names
}

// absence picks, of a person's absences that count, the last with cover, or else the last.
func (r Roster) absence(username string, counts func(Absence) bool) (picked Absence) {
	for _, a := range r.Absences {
		if r.fold(a.Username) == r.fold(username) && (a.Cover || !picked.Cover) && counts(a) {
			picked = a
		}
	}
	return picked
}

func (r Roster) gone(username string) bool {
	return slices.ContainsFunc(r.Gone, func(name string) bool { return r.fold(name) == r.fold(username) })
}

func (r Roster) member(username, team string) bool {
	return slices.Contains(r.Teams[r.fold(username)], team)
}

func (r Roster) fold(username string) string {
	if r.IgnoreCase {
		return strings.ToLower(username)
	}
	return username
}
