package store

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"teamsync/assignment"
	"teamsync/internal/base/database"
	"teamsync/internal/base/taskindex"
)

// Task is an open user task as the service last saw it. Its times are on the
// engine's clock. The JSON names are the column names.
type Task struct {
	ID                   string     `db:"id"                     json:"id"`
	Name                 string     `db:"name"                   json:"name"`
	TaskDefinitionKey    string     `db:"task_definition_key"    json:"task_definition_key"`
	ProcessDefinitionID  string     `db:"process_definition_id"  json:"process_definition_id"`
	ProcessDefinitionKey string     `db:"process_definition_key" json:"process_definition_key"`
	ProcessInstanceID    string     `db:"process_instance_id"    json:"process_instance_id"`
	BusinessKey          string     `db:"business_key"           json:"business_key"`
	TenantID             string     `db:"tenant_id"              json:"tenant_id"`
	CaseID               string     `db:"case_id"                json:"case_id"`
	Assignee             string     `db:"assignee"               json:"assignee"`
	Owner                string     `db:"owner"                  json:"owner"`
	Team                 string     `db:"team"                   json:"team"`
	Priority             int        `db:"priority"               json:"priority"`
	DueAt                *time.Time `db:"due_at"                 json:"due_at"`
	CreatedAt            time.Time  `db:"created_at"             json:"created_at"`
	UpdatedAt            time.Time  `db:"updated_at"             json:"updated_at"`
	Suspended            bool       `db:"suspended"              json:"suspended"`
	Delegated            bool       `db:"delegated"              json:"delegated"`
	CandidateGroups      Strings    `db:"candidate_groups"       json:"candidate_groups"`
	CandidateUsers       Strings    `db:"candidate_users"        json:"candidate_users"`
	OptedOut             bool       `db:"opted_out"              json:"opted_out"`
	FollowUpAt           *time.Time `db:"follow_up_at" json:"follow_up_at"`
	// Covers is whose task it is by the rules, while it is kept from them.
	Covers string `db:"covers" json:"covers"`
	// Managed, Waiting and Shareable are those of the last assignment.Plan. Waiting is also
	// set for any other task that the engine may change without calling that an update.
	Managed   bool `db:"managed"   json:"managed"`
	Waiting   bool `db:"waiting"   json:"waiting"`
	Shareable bool `db:"shareable" json:"shareable"`
}

// State says whether the task can be worked now. It is for teamsync's own packages.
func (t Task) State() taskindex.State {
	facts := taskindex.Facts{Assignee: t.Assignee, Suspended: t.Suspended, Delegated: t.Delegated, FollowUp: *cmp.Or(t.FollowUpAt, &time.Time{})}
	return facts.At(time.Now()).State
}

// TaskState is a task with what the worker remembers about it.
type TaskState struct {
	Task

	Lineage Lineage           `db:"-" json:"lineage"`
	Memory  assignment.Memory `db:"-" json:"memory"`
	// Intent is a write that was sent, or was about to be, with no known result.
	Intent *Intent `db:"-" json:"intent"`
	// WakeAt is set while the task is too young for its teamsync.assignAfter.
	WakeAt *time.Time `db:"wake_at" json:"wake_at"`
	// These are read only: see assignment.Task.
	TeamByHand  bool       `db:"team_by_hand" json:"-"`
	TeamDeleted bool       `db:"team_deleted" json:"-"`
	ChosenAt    *time.Time `db:"chosen_at" json:"-"`
	LeftToTeam  bool       `db:"left_to_team" json:"-"`
	// FreedFrom is read only too, and is the last person whom the task lost.
	FreedFrom string `db:"freed_from" json:"-"`

	// FinishedAt is read only too, and is set for a task that was thought finished.
	FinishedAt time.Time `db:"-" json:"-"`

	// stored is nil until the task has a row.
	stored *storedTask
}

// Lineage is the way from a task's process instance up to its root.
type Lineage struct {
	TenantID string `json:"tenantId,omitempty"`
	// Path has the ids of the instances on the way, nearest first. That of a CMMN case
	// instance starts with "cmmn:".
	Path []string `json:"path,omitempty"`
	// BusinessKeys are the ids that the task's case may have, nearest first.
	BusinessKeys []string `json:"businessKeys,omitempty"`
	// RootKey is the root's case id. Source is where that is kept, if not in its business key.
	RootKey     string                  `json:"rootKey,omitempty"`
	Source      assignment.CaseIDSource `json:"source,omitempty"`
	RootProcess string                  `json:"rootProcess,omitempty"`
	// TaggedDefinition is the case definition in the root's version tag.
	TaggedDefinition string `json:"taggedDefinition,omitempty"`
	// RootDefinitionID is the process definition that those two are from. Older releases leave it out.
	RootDefinitionID string `json:"rootDefinitionId,omitempty"`
}

// Intent is stored before a write goes to the engine. After a crash it tells
// our own write from somebody else's.
type Intent struct {
	At time.Time `json:"at"`
	// WriteID and Slot find the write in the engine's history.
	WriteID string `json:"writeId"`
	Slot    int    `json:"slot"`
	// Updated is the task's last update before the write. Older releases leave it zero.
	Updated   time.Time             `json:"updated,omitzero"`
	After     assignment.Memory     `json:"after"`
	Decisions []assignment.Decision `json:"decisions"`
}

var (
	taskColumnNames = strings.Fields(`id name task_definition_key process_definition_id process_definition_key
		process_instance_id business_key tenant_id case_id assignee owner team priority due_at created_at updated_at
		suspended delegated candidate_groups candidate_users opted_out follow_up_at covers managed waiting shareable`)
	// taskColumns selects a Task from "tasks t".
	taskColumns = "t." + strings.Join(taskColumnNames, ", t.")
)

// teamByHand holds if a person or an escalation chose the team of "tasks t" through teamsync, or it took over from a deleted one.
const teamByHand = `EXISTS (
	SELECT FROM decisions WHERE task_id = t.id AND field = 'team' AND to_value = t.team AND (actor <> '' OR rule IN ('escalation', '8')))`

// Task returns one open task, or ErrNotFound.
func (s *Store) Task(ctx context.Context, id string) (Task, error) {
	return queryRow[Task](ctx, s.db, fmt.Sprintf("task %q", id), `SELECT `+taskColumns+` FROM tasks t WHERE id = $1`, id)
}

// TaskStates returns what is remembered of these tasks, by id. A task that was
// thought finished has only its Memory, Intent and FinishedAt.
func (s *Store) TaskStates(ctx context.Context, ids []string) (map[string]*TaskState, error) {
	type memories struct {
		ID     string                   `db:"id"`
		Memory jsonb[assignment.Memory] `db:"memory"`
		Intent jsonb[*Intent]           `db:"intent"`
		At     time.Time                `db:"finished_at"`
	}
	var open []struct {
		TaskState

		Lineage jsonb[Lineage]           `db:"lineage"`
		Memory  jsonb[assignment.Memory] `db:"memory"`
		Intent  jsonb[*Intent]           `db:"intent"`
	}
	err := s.lazy.SelectContext(ctx, &open, `
		SELECT `+taskColumns+`, lineage, memory, intent, wake_at, team_deleted, chosen_at, left_to_team, freed_from,
		       CASE WHEN managed OR team = '' THEN false ELSE `+teamByHand+` END AS team_by_hand
		FROM `+taskindex.Open+` t WHERE id = ANY($1)`, Strings(ids))
	if err != nil {
		return nil, wrap("read tasks", err)
	}
	states := make(map[string]*TaskState, len(ids))
	for _, row := range open {
		state := row.TaskState
		state.Lineage, state.Memory, state.Intent = row.Lineage.v, row.Memory.v, row.Intent.v
		state.markStored()
		states[state.ID] = &state
	}
	if len(open) == len(ids) {
		return states, nil
	}

	var finished []memories
	err = s.lazy.SelectContext(ctx, &finished, `SELECT id, memory, intent, finished_at FROM finished_tasks WHERE id = ANY($1)`, Strings(ids))
	for _, row := range finished {
		if states[row.ID] == nil {
			states[row.ID] = &TaskState{Memory: row.Memory.v, Intent: row.Intent.v, FinishedAt: row.At}
		}
	}
	return states, wrap("read finished tasks", err)
}

const finishTasks = `
	WITH gone AS (
		DELETE FROM tasks WHERE id = ANY(ARRAY(SELECT id FROM tasks WHERE id = ANY($1) ORDER BY id FOR UPDATE))
		RETURNING id, name, task_definition_key, tenant_id, case_id, assignee, memory, intent
	)
	INSERT INTO finished_tasks (id, name, task_definition_key, tenant_id, case_id, assignee, memory, intent)
	SELECT * FROM gone
	ON CONFLICT (id) DO UPDATE SET memory = excluded.memory, intent = excluded.intent, finished_at = now()`

// FinishTasks takes tasks that the engine no longer has out of the index.
func (s *Store) FinishTasks(ctx context.Context, ids []string) error {
	if len(ids) == 0 {
		return nil
	}
	return database.Exec(ctx, s.lazy, "finish tasks", finishTasks, Strings(ids))
}
