package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/database"
)

// Absence is a stored absence from one team.
type Absence struct {
	assignment.Absence

	ID   int64
	Team string
	// MemberOnly has AddAbsences insist that the substitute is a member. It is not stored.
	MemberOnly bool
	// EnteredBy, unless nil, limits the HandOver to the tasks that this user may list. Absences leaves it out.
	EnteredBy *User `db:"-"`
}

// maxAbsences is the most that a member can have that have not ended.
const maxAbsences = 100

// AbsenceQuery selects absences. Empty fields select all.
type AbsenceQuery struct {
	Team, Username string
}

// Absences returns those that have not ended, earliest first.
func (s *Store) Absences(ctx context.Context, q AbsenceQuery) ([]Absence, error) {
	absences, err := database.Rows[Absence](ctx, s.db, "list absences", `
		SELECT id, team_key AS team, username, starts_at AS start, ends_at AS end, substitute, hand_over AS handover FROM absences
		WHERE $1 IN ('', team_key) AND ($2 = '' OR folded(username) = folded($2::text)) AND ends_at > $3 ORDER BY starts_at, id`, q.Team, q.Username, time.Now())
	for i := range absences {
		absences[i].Absence = absences[i].Bounded()
	}
	return absences, err
}

// AddAbsences stores all or none, and fills in their ids. It returns ErrNotFound
// for somebody who is no member.
func (s *Store) AddAbsences(ctx context.Context, absences []Absence, actor string) error {
	return wrap("add absence", database.InTx(ctx, s.db, func(tx *sqlx.Tx) error {
		for i := range absences {
			if err := (editor{tx, ResourceTeam, absences[i].Team, actor}).addAbsence(ctx, &absences[i]); err != nil {
				return err
			}
		}
		return nil
	}))
}

func (e editor) addAbsence(ctx context.Context, a *Absence) error {
	var count int
	err := e.tx.GetContext(ctx, &count, `
		SELECT (SELECT count(*) FROM absences WHERE team_key = $1 AND username = $2 AND ends_at > now())
		FROM members WHERE team_key = $1 AND username = $2 FOR KEY SHARE`, a.Team, a.Username)
	if err != nil {
		return err
	}
	if count >= maxAbsences {
		return &assignment.FieldError{Field: "username", Problem: fmt.Sprintf("already has %d absences from team %s, which is the limit", count, a.Team)}
	}
	// The lock makes a removal of the substitute wait, so that it finds this absence.
	err = changed(ctx, e.tx, ErrNotFound, `SELECT FROM members WHERE team_key = $1 AND username = $2 FOR KEY SHARE`, a.Team, a.Substitute)
	if err != nil && (a.MemberOnly || !errors.Is(err, ErrNotFound)) {
		return err
	}
	err = e.tx.GetContext(ctx, &a.ID, `
		INSERT INTO absences (team_key, username, starts_at, ends_at, substitute, hand_over, entered_by)
		VALUES ($1, $2, $3, $4, $5, $6, nullif($7::jsonb, '[]')) RETURNING id`,
		a.Team, a.Username, a.Start, a.End, a.Substitute, a.HandOver, asJSON(a.EnteredBy))
	if err != nil {
		return err
	}
	return e.record(ctx, EditAbsenceAdded, describeAbsence(a.Absence))
}

// RemoveAbsence returns ErrNotFound unless the member has this absence.
func (s *Store) RemoveAbsence(ctx context.Context, key, username string, id int64, actor string) error {
	return s.edit(ctx, ResourceTeam, key, actor, func(e editor) error {
		var a assignment.Absence
		err := e.tx.GetContext(ctx, &a, `
			DELETE FROM absences WHERE team_key = $1 AND username = $2 AND id = $3
			RETURNING username, starts_at AS start, ends_at AS end, substitute, hand_over AS handover`, key, username, id)
		if err != nil {
			return err
		}
		return e.record(ctx, EditAbsenceRemoved, describeAbsence(a))
	})
}

// RecordHandOver notes on the team that tasks went from one person to another,
// or with an empty to, back to the team.
func (s *Store) RecordHandOver(ctx context.Context, key, from, to string, tasks int, actor string) error {
	return s.edit(ctx, ResourceTeam, key, actor, func(e editor) error {
		return e.record(ctx, EditHandedOver, fmt.Sprintf("%d of the tasks of %s to %s", tasks, from, cmp.Or(to, "the team")))
	})
}

// RecordStayed records why tasks stayed with somebody whose absence was to hand them
// over, and notes on the team how many did.
func (s *Store) RecordStayed(ctx context.Context, key, username string, why []Decision, actor string) error {
	if len(why) == 0 {
		return nil
	}
	return s.edit(ctx, ResourceTeam, key, actor, func(e editor) error {
		return cmp.Or(s.recordDecisions(ctx, e.tx, why), e.record(ctx, EditNotHandedOver, fmt.Sprintf("%d of the tasks of %s", len(why), username)))
	})
}

func describeAbsence(a assignment.Absence) string {
	text := fmt.Sprintf("%s from %s until %s", a.Username, a.Start.UTC().Format(time.RFC3339), a.End.UTC().Format(time.RFC3339))
	if a.HandOver != "" {
		text += ", handing open tasks to the " + string(a.HandOver)
	}
	if a.Substitute != "" {
		text += ", with substitute " + a.Substitute
	}
	return text
}
