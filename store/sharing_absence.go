package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/database"
	"teamsync/internal/base/phrase"
)

// Absence is a stored absence from one team.
type Absence struct {
	assignment.Absence
	ID   int64
	Team string
	// Personal is an absence of the person as such, which holds in any team or none. It is
	// added without a Team, and listed once for each of theirs, with the same ID.
	Personal bool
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

// personalIn holds if "absences a" is personal, and holds in the team of "members m".
const personalIn = `a.team_key IS NULL AND folded(m.username) = folded(a.username) AND m.team_key <> ALL(a.except_teams)`

// Absences returns those that have not ended, earliest first.
func (s *Store) Absences(ctx context.Context, q AbsenceQuery) ([]Absence, error) {
	absences, err := database.Rows[Absence](ctx, s.db, "list absences", `
		SELECT id, team, coalesce(m.username, a.username) AS username, starts_at AS start, ends_at AS end, a.team_key IS NULL AS personal,
		       CASE WHEN outsider THEN '' ELSE substitute END AS substitute,
		       CASE WHEN outsider AND hand_over <> '' THEN 'team' ELSE hand_over END AS handover
		FROM absences a LEFT JOIN members m ON `+personalIn+`, coalesce(a.team_key, m.team_key, '') team, LATERAL (
			SELECT m.team_key IS NOT NULL AND hand_over <> 'cover'
			   AND NOT EXISTS (SELECT FROM members WHERE team_key = team AND folded(username) = folded(substitute)) AS outsider) o
		WHERE $1 IN ('', team) AND ($2 = '' OR folded(a.username) = folded($2::text)) AND ends_at > $3
		ORDER BY starts_at, id, team`, q.Team, q.Username, time.Now())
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
			if err := addAbsence(ctx, tx, &absences[i], actor); err != nil {
				return err
			}
		}
		return nil
	}))
}

func addAbsence(ctx context.Context, tx *sqlx.Tx, a *Absence, actor string) error {
	// The locks make a removal of either person wait, so that it finds this absence.
	lockMember := func(username string) ([]string, error) {
		return database.Rows[string](ctx, tx, "read memberships", `
			SELECT team_key FROM members WHERE ($3 AND folded(username) = folded($2::text)) OR (team_key = $1 AND username = $2) FOR KEY SHARE`,
			a.Team, username, a.Personal)
	}
	teams, err := lockMember(a.Username)
	if err != nil || len(teams) == 0 && !a.Personal {
		return cmp.Or(err, ErrNotFound)
	}
	ofSubstitute, err := lockMember(a.Substitute)
	if err == nil && a.MemberOnly {
		// Somebody who is absent as a person may also name a member of a team that they lead.
		err = tx.GetContext(ctx, new(string), `
			SELECT key FROM teams WHERE key = ANY($1) AND (key = ANY($2) OR folded($3::text) = ANY(folded(leads))) LIMIT 1`, Strings(ofSubstitute), Strings(teams), a.Username)
	}
	if err != nil {
		return err
	}
	// A cover has no tasks left from the start, so that older releases do not take it for a hand-over.
	err = tx.GetContext(ctx, &a.ID, `
		INSERT INTO absences (team_key, username, starts_at, ends_at, substitute, hand_over, entered_by, entered_at, tasks_left)
		SELECT nullif($1, ''), $2, $3, $4, $5, $6, nullif($7::jsonb, '[]'), $8, CASE $6::text WHEN 'cover' THEN '{}'::text[] END
		WHERE (SELECT count(*) FROM absences WHERE coalesce(team_key, $1) = $1 AND username = $2 AND ends_at > now()) < $9 RETURNING id`,
		a.Team, a.Username, a.Start, a.End, a.Substitute, a.HandOver, database.AsJSON(a.EnteredBy), time.Now(), maxAbsences)
	if errors.Is(err, sql.ErrNoRows) {
		return &assignment.FieldError{Field: "username", Problem: phrase.TooManyAbsences.Say(maxAbsences)}
	}
	return cmp.Or(err, recordAbsence(ctx, tx, teams, EditAbsenceAdded, a.Absence, actor))
}

// RemoveAbsence returns ErrNotFound unless the member has this absence. A personal one
// goes on in their other teams, if they have any. With no key, it ends in all.
func (s *Store) RemoveAbsence(ctx context.Context, key, username string, id int64, actor string) error {
	return wrap("remove absence", database.InTx(ctx, s.db, func(tx *sqlx.Tx) error {
		var a struct {
			assignment.Absence
			Teams Strings
		}
		err := tx.GetContext(ctx, &a, `
			SELECT username, starts_at AS start, ends_at AS end, substitute, hand_over AS handover,
			       ARRAY(SELECT team_key FROM members m WHERE `+personalIn+` UNION SELECT a.team_key WHERE a.team_key IS NOT NULL) AS teams
			FROM absences a WHERE folded(username) = folded($1::text) AND id = $2 FOR UPDATE`, username, id)
		switch {
		case err != nil:
		case key != "" && !slices.Contains(a.Teams, key):
			return ErrNotFound
		case key != "" && len(a.Teams) > 1:
			a.Teams = Strings{key}
			_, err = tx.ExecContext(ctx, `UPDATE absences SET except_teams = except_teams || $2 WHERE id = $1`, id, a.Teams)
		default:
			_, err = tx.ExecContext(ctx, `DELETE FROM absences WHERE id = $1`, id)
		}
		return cmp.Or(err, recordAbsence(ctx, tx, a.Teams, EditAbsenceRemoved, a.Absence, actor))
	}))
}

func recordAbsence(ctx context.Context, tx *sqlx.Tx, teams []string, action EditAction, a assignment.Absence, actor string) (err error) {
	for _, team := range teams {
		err = cmp.Or(err, editor{tx, ResourceTeam, team, actor}.record(ctx, action, describeAbsence(a)))
	}
	return err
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
	if a.HandOver == assignment.HandOverCover {
		text += ", with cover"
	} else if a.HandOver != "" {
		text += ", handing open tasks to the " + string(a.HandOver)
	}
	if a.Substitute != "" {
		text += ", with substitute " + a.Substitute
	}
	return text
}
