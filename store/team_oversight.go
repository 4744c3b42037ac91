package store

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"

	"github.com/jmoiron/sqlx"

	"teamsync/assignment"
	"teamsync/internal/base/english"
)

// Oversight is who leads a team, and what happens to its tasks when they wait too long.
// As a change, each nil part stays as it is, and a zero Calendar is none.
type Oversight struct {
	Leads       []string                `json:"leads"`
	Calendar    *assignment.Calendar    `json:"calendar"`
	Escalations []assignment.Escalation `json:"escalations"`
}

// oversightColumn is NULL for a team tm that has none, and lacks each part that is empty.
const oversightColumn = `nullif(jsonb_strip_nulls(jsonb_build_object(
	'leads', nullif(tm.leads, '{}'), 'calendar', tm.calendar, 'escalations', nullif(tm.escalations, '[]'))), '{}') AS oversight`

func (o Oversight) empty() bool { return o.Leads == nil && o.Calendar == nil && o.Escalations == nil }

// SetOversight replaces a team's leads, calendar and escalations, each unless it is nil.
// It returns ErrNotFound, or an *assignment.FieldError for a step to an unknown team.
func (s *Store) SetOversight(ctx context.Context, to assignment.Team, actor string) error {
	return s.edit(ctx, ResourceTeam, to.Key, actor, func(e editor) error {
		stored, err := lockTeams(ctx, e.tx)
		if err != nil {
			return err
		}
		team := stored[to.Key]
		if team.Key == "" {
			return ErrNotFound
		}
		news := mergeOversight(&team, to, true)
		if err := stored.admit([]assignment.Team{team}); err != nil {
			return err
		}
		return cmp.Or(putOversight(ctx, e.tx, team), e.recordOversight(ctx, news))
	})
}

// mergeOversight gives a team the parts that are listed, and returns those that differ
// from what it had. Without replace, it keeps its leads beside the new ones.
func mergeOversight(team *assignment.Team, listed assignment.Team, replace bool) (news Oversight) {
	team.Leads, news.Leads = mergeGroups(team.Leads, listed.Leads, nil, replace)
	if listed.Calendar != nil && jsonText(listed.Calendar) != jsonText(cmp.Or(team.Calendar, &assignment.Calendar{})) {
		team.Calendar, news.Calendar = listed.Calendar, listed.Calendar
	}
	if listed.Escalations != nil && jsonText(listed.Escalations) != jsonText(append([]assignment.Escalation{}, team.Escalations...)) {
		team.Escalations, news.Escalations = listed.Escalations, listed.Escalations
	}
	return news
}

func jsonText[T *assignment.Calendar | []assignment.Escalation](v T) string {
	text, _ := json.Marshal(v) // strings and numbers always marshal
	return string(text)
}

func putOversight(ctx context.Context, tx *sqlx.Tx, team assignment.Team) error {
	_, err := tx.ExecContext(ctx, `UPDATE teams SET leads = $2, calendar = nullif($3::jsonb, '{}'), escalations = $4 WHERE key = $1`,
		team.Key, Strings(team.Leads), asJSON(cmp.Or(team.Calendar, &assignment.Calendar{})), asJSON(team.Escalations))
	return err
}

func (e editor) recordOversight(ctx context.Context, news Oversight) (err error) {
	if news.Leads != nil {
		err = e.record(ctx, EditLeadsSet, english.Quoted(news.Leads))
	}
	if err == nil && news.Calendar != nil {
		err = e.record(ctx, EditCalendarSet, jsonText(news.Calendar))
	}
	if err == nil && news.Escalations != nil {
		err = e.record(ctx, EditEscalationsSet, jsonText(news.Escalations))
	}
	return err
}

// admitSteps returns an *assignment.FieldError if one of the teams would move tasks
// to a team that is neither stored nor among them.
func (stored storedTeams) admitSteps(teams []assignment.Team) error {
	all := maps.Clone(stored)
	for _, team := range teams {
		all[team.Key] = team
	}
	for _, team := range teams {
		for i, step := range team.Escalations {
			if step.Team != "" && all[step.Team].Key == "" {
				return &assignment.FieldError{
					Field: fmt.Sprintf("escalations[%d].team", i), Problem: fmt.Sprintf("of team %q is %q, which is not a team", team.Key, step.Team),
				}
			}
		}
	}
	return nil
}

// refuseIfStepsLeadTo returns an *assignment.FieldError if an escalation moves tasks to
// the team, and otherwise keeps that so until the transaction ends.
func refuseIfStepsLeadTo(ctx context.Context, tx *sqlx.Tx, key string) error {
	if _, err := tx.ExecContext(ctx, lockTeamNames); err != nil {
		return err
	}
	var from []string
	err := tx.SelectContext(ctx, &from, `
		SELECT key FROM teams WHERE escalations @> jsonb_build_array(jsonb_build_object('team', $1::text)) ORDER BY key`, key)
	if err != nil || len(from) == 0 {
		return err
	}
	return &assignment.FieldError{Field: "team", Problem: fmt.Sprintf("%q gets tasks from the escalations of %s: change those first", key, english.Quoted(from))}
}
