package assignment

import (
	"cmp"
	"math"
	"time"
)

// Memory is what one decision about a task hands to the next. The zero value
// is a task never seen before. Its JSON form is stored, so it can only grow.
type Memory struct {
	// Created is the task's creation as a place in its case's history.
	Created Position `json:"created,omitzero"`
	// Started says that rules 1 and 2 have had their turn.
	Started bool `json:"started,omitempty"`
	// CandidateTeams are the candidate groups that were teams at that turn. A
	// team made later must not change how the task began.
	CandidateTeams []string `json:"candidateTeams,omitempty"`
	// Through is the newest change that was applied to the task.
	Through Position `json:"through,omitzero"`
	// Left is what the service last wrote or saw. Any other value in the engine
	// was put there by somebody else.
	Left     Values `json:"left,omitzero"`
	Assignee Start  `json:"assignee,omitzero"`
	Team     Start  `json:"team,omitzero"`
	// Restored is the last Restored.Noticed that has been taken in.
	Restored time.Time `json:"restored,omitzero"`
}

// Start is the point that one field of a task is replayed from (rule 5).
type Start struct {
	Origin Origin   `json:"origin,omitempty"`
	Value  string   `json:"value,omitempty"`
	After  Position `json:"after,omitzero"`
	// ByHand is the latest that a person can last have set the assignee.
	ByHand time.Time `json:"byHand,omitzero"`
	// Covers is whose task it is by the rules, while it is kept from them.
	Covers string `json:"covers,omitempty"`
	// Told is a checksum of the last reason given, so that looking at a task
	// again does not record the same decision twice.
	Told uint32 `json:"told,omitempty"`
}

// Origin says how a starting point came about.
type Origin string

const (
	originCreation    Origin = "creation"
	originBackfill    Origin = "backfill"
	originManual      Origin = "manual"
	originPassed      Origin = "passed" // the rules were off for the task
	originShared      Origin = "shared" // a share that is no longer replayed
	originTeamDeleted Origin = "team-deleted"
)

// fills reports whether rules 1 and 2 apply at this starting point.
func (s Start) fills() bool {
	return s.Value == "" && (s.Origin == originCreation || s.Origin == originBackfill)
}

func (m *Memory) start(field Field) *Start {
	if field == FieldTeam {
		return &m.Team
	}
	return &m.Assignee
}

// own is what a field would hold if nobody were away.
func (m *Memory) own(field Field) string { return cmp.Or(m.start(field).Covers, m.Left.Get(field)) }

// setByHand makes a person's choice the field's starting point.
func (m *Memory) setByHand(field Field, value string, at time.Time) {
	m.restart(field, originManual, value)
	if field == FieldAssignee {
		m.Assignee.ByHand, m.Assignee.Covers = at.UTC(), ""
	}
}

// restart makes value the field's starting point, just after the newest change
// applied so far, and never before the task's creation or the last starting point.
func (m *Memory) restart(field Field, origin Origin, value string) {
	start := m.start(field)
	start.Origin, start.Value, start.After = origin, value, later(start.After, later(m.Created, m.Through))
}

func firstSight(task Task) Memory {
	// The engine drops microseconds, so all of that millisecond counts as before.
	created := task.Created.UTC().Truncate(time.Millisecond).Add(time.Millisecond - time.Microsecond)
	m := Memory{Created: Position{At: created, Seq: math.MaxInt64}, Left: task.Held}
	for _, field := range fields {
		m.restart(field, originCreation, task.Held.Get(field))
	}
	if task.Held.Assignee != "" {
		m.Assignee.ByHand = task.Touched.UTC()
	}
	return m
}
