package console

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"teamsync/assignment"
	"teamsync/internal/work/calendar"
	"teamsync/store"
)

// zoneOf is the one that a team's days go by. A person's go by that of their first team.
func zoneOf(teams ...store.TeamSummary) *time.Location {
	if len(teams) == 0 {
		return time.Local
	}
	return calendar.Zone(teams[0].OversightOrNone().Calendar)
}

// datedAbsence is an absence with the zone that its days go by.
type datedAbsence struct {
	store.Absence

	zone *time.Location
}

func (a datedAbsence) Begun() bool { return a.Start.Before(time.Now()) }

// dated has each absence once, though a personal one is listed for each team.
func dated(absences []store.Absence, teams ...store.TeamSummary) (all []datedAbsence) {
	for _, a := range slices.CompactFunc(absences, func(a, b store.Absence) bool { return a.ID == b.ID }) {
		own := max(0, slices.IndexFunc(teams, func(team store.TeamSummary) bool { return team.Key == a.Team && !a.Personal }))
		all = append(all, datedAbsence{a, zoneOf(teams[own:]...)})
	}
	return all
}

func (r *request) absenceInWords(a datedAbsence) string {
	// Its end is the first moment after it.
	days := []any{"first", r.Date(a.Start.In(a.zone)), "last", r.Date(a.End.Add(-time.Nanosecond).In(a.zone)), "team", r.Team(a.Team)}
	said := []string{r.Say("absence.fromTeam", days...)}
	if a.Personal {
		said[0] = r.Say("absence.fromAll", days...)
	}
	switch substitute := r.Person(a.Substitute); {
	case a.HandOver == assignment.HandOverCover && substitute != "":
		said = append(said, r.Say("absence.covers", "substitute", substitute))
	case a.HandOver == assignment.HandOverToSubstitute && substitute != "":
		said = append(said, r.Say("absence.getsTasks", "substitute", substitute))
	case a.HandOver == assignment.HandOverCover:
		said = append(said, r.Say("absence.teamCovers"))
	default:
		if substitute != "" {
			said = append(said, r.Say("absence.standsIn", "substitute", substitute))
		}
		if a.HandOver != "" {
			said = append(said, r.Say("absence.toTeam"))
		}
	}
	return strings.Join(said, " ")
}

// absence reads the form, which has whole days.
func (r *request) absence(zone *time.Location) (assignment.Absence, error) {
	first, firstErr := time.ParseInLocation(time.DateOnly, r.value("first"), zone)
	last, lastErr := time.ParseInLocation(time.DateOnly, r.value("last"), zone)
	if firstErr != nil || lastErr != nil {
		return assignment.Absence{}, refuse(http.StatusUnprocessableEntity, "error.noDays")
	}
	return assignment.Absence{
		Username: r.typed("username"), Start: first, End: last.AddDate(0, 0, 1),
		Substitute: r.typed("substitute"), HandOver: assignment.HandOver(r.value("handOver")),
	}, nil
}

func today(zone *time.Location) string { return time.Now().In(zone).Format(time.DateOnly) }

type awayPage struct {
	Absences   []datedAbsence
	Colleagues []option
	Today      string
}

func (c *console) awayPage(r *request) error {
	teams, teamsErr := c.ops.MyTeams(r.ctx, r.user)
	absences, absencesErr := c.ops.MyAbsences(r.ctx, r.user)
	colleagues, colleaguesErr := r.colleagues("", maxMembers)
	if err := cmp.Or(teamsErr, absencesErr, colleaguesErr); err != nil {
		return err
	}
	page := awayPage{dated(absences, teams...), personOptions(colleagues, r.user.Username), today(zoneOf(teams...))}
	return render(r, http.StatusOK, "away", r.Say("away.title"), page)
}

func (c *console) goAway(r *request) error {
	teams, err := c.ops.MyTeams(r.ctx, r.user)
	if err != nil {
		return err
	}
	absence, err := r.absence(zoneOf(teams...))
	if err == nil {
		_, err = c.ops.AddMyAbsence(r.ctx, r.user, absence)
	}
	return r.finish("/", err, "away.saved")
}

func (c *console) comeBack(r *request) error {
	id, _ := strconv.ParseInt(r.value("id"), 10, 64) // anything else names no absence
	return r.finish(r.back(), c.ops.RemoveMyAbsence(r.ctx, r.user, id), "absence.removed")
}

func (c *console) addAbsence(r *request) error {
	team, err := c.ops.Team(r.ctx, r.user, r.team())
	if err != nil {
		return err
	}
	absence, err := r.absence(zoneOf(team))
	switch {
	case err != nil:
	case r.value("personal") == "":
		_, err = c.ops.AddAbsence(r.ctx, r.user, r.team(), absence)
	case absence.Username == r.user.Username:
		_, err = c.ops.AddMyAbsence(r.ctx, r.user, absence)
	default:
		err = refuse(http.StatusUnprocessableEntity, "error.notYourAbsence")
	}
	return r.finish(teamURL(r.team()), err, "absence.saved", "name", r.Person(absence.Username))
}

func (c *console) removeAbsence(r *request) error {
	id, _ := strconv.ParseInt(r.value("id"), 10, 64) // anything else names no absence
	if r.value("username") == r.user.Username {
		return r.finish(teamURL(r.team()), c.ops.RemoveMyAbsence(r.ctx, r.user, id), "absence.removed")
	}
	return r.finish(teamURL(r.team()), c.ops.RemoveAbsence(r.ctx, r.user, r.team(), r.value("username"), id), "absence.removed")
}
