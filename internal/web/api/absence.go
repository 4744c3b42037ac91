package api

import (
	"cmp"
	"strconv"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
	"teamsync/store"
)

type absence struct {
	ID         int64               `json:"id"`
	Team       *string             `json:"teamKey"`
	Username   string              `json:"username"`
	Start      time.Time           `json:"start"`
	End        time.Time           `json:"end"`
	Substitute *string             `json:"substitute"`
	HandOver   assignment.HandOver `json:"handOver,omitempty"`
	Personal   bool                `json:"personal,omitempty"`
}

func showAbsence(a store.Absence) absence {
	return absence{a.ID, orNull(a.Team), a.Username, a.Start.UTC(), a.End.UTC(), orNull(a.Substitute), a.HandOver, a.Personal}
}

// absenceOf reads an absence of the user in the path, which by default starts now.
func absenceOf(r request) (assignment.Absence, error) {
	body, err := bodyOf[struct {
		Start      string              `json:"start"`
		End        string              `json:"end"`
		Substitute string              `json:"substitute"`
		HandOver   assignment.HandOver `json:"handOver"`
	}](r)
	start, badStart := timeOf("start", body.Start)
	end, badEnd := timeOf("end", body.End)
	if body.Start == "" {
		start = time.Now().Truncate(time.Second)
	}
	wanted := assignment.Absence{Username: r.Param("username"), Start: start, End: end, Substitute: body.Substitute, HandOver: body.HandOver}
	return wanted, cmp.Or(err, badStart, badEnd)
}

// timeOf returns the zero time for no text.
func timeOf(field, text string) (time.Time, error) {
	t, err := time.Parse(time.RFC3339, text)
	if err != nil && text != "" {
		return t, &assignment.FieldError{Field: field, Problem: "must be a time with its zone, such as 2027-01-04T09:00:00+01:00"}
	}
	return t, nil
}

func (a *api) listAbsences(r request) ([]absence, error) {
	absences, err := a.ops.Absences(r.ctx(), r.user, r.Param("key"))
	return lists.Map(absences, showAbsence), err
}

func (a *api) listMyAbsences(r request) ([]absence, error) {
	absences, err := a.ops.MyAbsences(r.ctx(), r.user)
	return lists.Map(absences, showAbsence), err
}

func (a *api) addAbsence(r request) (absence, error) {
	wanted, err := absenceOf(r)
	if err != nil {
		return absence{}, err
	}
	added, err := a.ops.AddAbsence(r.ctx(), r.user, r.Param("key"), wanted)
	return showAbsence(added), err
}

func (a *api) addMyAbsence(r request) ([]absence, error) {
	wanted, err := absenceOf(r)
	if err != nil {
		return nil, err
	}
	added, err := a.ops.AddMyAbsence(r.ctx(), r.user, wanted)
	return lists.Map(added, showAbsence), err
}

func (a *api) removeAbsence(r request) error {
	id, err := r.numericID()
	if err != nil {
		return err
	}
	return a.ops.RemoveAbsence(r.ctx(), r.user, r.Param("key"), r.Param("username"), id)
}

func (a *api) removeMyAbsence(r request) error {
	id, err := r.numericID()
	if err != nil {
		return err
	}
	return a.ops.RemoveMyAbsence(r.ctx(), r.user, id)
}

func (r request) numericID() (int64, error) {
	id, err := strconv.ParseInt(r.Param("id"), 10, 64)
	if err != nil {
		return 0, badParameter("id", "a whole number")
	}
	return id, nil
}
