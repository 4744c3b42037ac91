package office

import (
	"maps"
	"slices"
	"time"

	"github.com/stretchr/testify/require"

	"teamsync/store"
)

// seen is a task as the engine or its history shows it.
type seen struct {
	ID, Assignee, Owner, DelegationState string
	Created, Due, FollowUp               string
	Key                                  string `json:"taskDefinitionKey"`
	Suspended                            bool
	team                                 string
}

func (s seen) state() string {
	followUp, _ := time.Parse(engineTime, s.FollowUp)
	switch {
	case s.Suspended:
		return "suspended"
	case s.DelegationState == "PENDING":
		return "delegated"
	case s.Assignee != "":
		return "held"
	case followUp.After(time.Now()):
		return "put off"
	}
	return "free"
}

// waits says that nothing can be written to it.
func (s seen) waits() bool { return s.state() == "suspended" || s.state() == "delegated" }

// decision is a line of a task's timeline.
type decision struct {
	ID                          int64
	Task                        string
	At                          time.Time
	Field, Outcome, Rule, Actor string
	Was, Is, Reason             string
}

// step is one of a team's escalations. No team has two of a kind.
type step struct{ team, when string }

// view is how things stand.
type view struct {
	open, finished map[string]seen
	// teams has every team that each task has had, in order, by the engine's history.
	teams     map[string][]string
	timelines map[string][]decision
	// steps counts the webhooks for each task's steps, and moves those that moved it.
	steps map[string]map[step]int
	moves map[string]int
	// covers is whom the service keeps each task from.
	covers map[string]string
}

// look returns nil unless the service has seen all that the engine has, and has nothing left to do.
func (o *office) look() *view {
	var idle bool
	isIdle := func() bool {
		require.NoError(o, o.db.DB().Get(&idle, `
			SELECT NOT EXISTS (SELECT FROM queue) AND NOT EXISTS (SELECT FROM pending_changes) AND NOT EXISTS (SELECT FROM escalation_backlogs)
			   AND NOT EXISTS (SELECT FROM escalation_timers WHERE at < now() + interval '1 hour')
			   AND NOT EXISTS (SELECT FROM absences WHERE hand_over <> '' AND tasks_left IS NULL)
			   AND (SELECT count(*) FROM marks) = 2
			   AND ARRAY(SELECT username FROM accounts WHERE gone) = $1 AND (SELECT count(*) FROM accounts) > $2`,
			store.Strings(slices.Collect(maps.Keys(o.gone))), len(people)))
		return idle
	}
	if !isIdle() {
		return nil
	}
	v := o.readEngine()
	var indexed []struct {
		ID, Assignee, Team, Covers string
		Suspended                  bool
		Updated                    time.Time
	}
	require.NoError(o, o.db.DB().Select(&indexed, `SELECT id, assignee, team, covers, suspended, updated_at AS updated FROM tasks`))
	for _, row := range indexed {
		if s := v.open[row.ID]; s.ID == "" || s.Assignee != row.Assignee || s.team != row.Team || s.Suspended != row.Suspended {
			return nil
		}
		v.covers[row.ID] = row.Covers
	}
	o.readRecords(v)
	if len(indexed) != len(v.open) || !isIdle() {
		return nil
	}
	return v
}

func (o *office) readEngine() *view {
	v := &view{open: map[string]seen{}, finished: map[string]seen{}, teams: map[string][]string{}, covers: map[string]string{}}
	var open, finished []seen
	var updates []struct{ TaskID, Value string }
	o.engine.Do(o, "GET", "/task", nil, &open)
	o.engine.Do(o, "GET", "/history/task?finished=true", nil, &finished)
	o.engine.Do(o, "GET", "/history/detail?variableUpdates=true&variableNameLike=assignedTeam&sortBy=variableRevision&sortOrder=asc", nil, &updates)
	for _, update := range updates {
		v.teams[update.TaskID] = slices.Compact(append(v.teams[update.TaskID], update.Value))
	}
	for _, list := range []struct {
		tasks []seen
		byID  map[string]seen
	}{{open, v.open}, {finished, v.finished}} {
		for _, s := range list.tasks {
			if teams := v.teams[s.ID]; teams != nil {
				s.team = teams[len(teams)-1]
			}
			list.byID[s.ID] = s
		}
	}
	return v
}

func (o *office) readRecords(v *view) {
	var decisions []decision
	require.NoError(o, o.db.DB().Select(&decisions, `
		SELECT id, task_id AS task, at, field, outcome, rule, actor, from_value AS was, to_value AS is, reason FROM decisions ORDER BY id`))
	v.timelines, v.steps, v.moves = map[string][]decision{}, map[string]map[step]int{}, map[string]int{}
	for _, d := range decisions {
		v.timelines[d.Task] = append(v.timelines[d.Task], d)
	}
	var steps []struct {
		Task, Team, When string
		Moved            bool
	}
	require.NoError(o, o.db.DB().Select(&steps, `
		SELECT data->>'taskId' AS task, data->>'team' AS team, data->'step'->>'when' AS when, data->'movedTo' IS NOT NULL AS moved
		FROM river_job, LATERAL (SELECT (args->>'body')::jsonb->'data' AS data) body WHERE args->>'type' = 'task.escalated'`))
	for id := range o.tasks {
		v.steps[id] = map[step]int{}
	}
	for _, s := range steps {
		v.steps[s.Task][step{s.Team, s.When}]++
		if s.Moved {
			v.moves[s.Task]++
		}
	}
}

// last returns a task's newest decision that fits, or the zero decision.
func (v *view) last(id string, fits func(decision) bool) decision {
	for _, d := range slices.Backward(v.timelines[id]) {
		if fits(d) {
			return d
		}
	}
	return decision{}
}

func changesAssignee(d decision) bool { return d.Field == "assignee" && d.Was != d.Is }
