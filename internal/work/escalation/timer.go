package escalation

import (
	"time"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/engine/write"
	"teamsync/store"
)

// timer is one that has gone off, with what the index has of its task. The JSON names
// are the column names.
type timer struct {
	TaskID   string    `json:"task_id"`
	At       time.Time `json:"at"`
	Refusals int       `json:"refusals"`
	Intent   *intent   `json:"intent"`
	// Now is on the database's clock, like At.
	Now time.Time `json:"now"`
	// Next is when it is to go off again, if ever.
	Next *time.Time `json:"next"`

	Team      string     `json:"team"`
	Assignee  string     `json:"assignee"`
	Unclaimed *time.Time `json:"unclaimed"`
	Due       *time.Time `json:"due"`
	// Taken has the keys of the steps that have happened to it in this team.
	Taken []string `json:"taken"`

	// task and held are from the engine, and zero if that does not show the task.
	task camunda.Task
	held assignment.Values
	// write is that of the step which it is taking.
	write *write.Task
}

// intent is stored before a step's write goes to the engine.
type intent struct {
	Event event        `json:"event"`
	Write store.Intent `json:"write"`
	// Updated repeats that of Write, where older releases keep it.
	Updated time.Time `json:"updated"`
}

// parked is the time of a timer that a dry run has left for a real one. No other is as late.
var parked = time.Date(9000, time.January, 1, 0, 0, 0, 0, time.UTC)

// plan sets Next to the time of the task's next step, and reports whether that has come.
func (t *timer) plan(p policy) (s step, isDue bool) {
	s, at, found := p.next(t)
	t.Next = nil
	if found && at.Before(parked) {
		t.Next = &at
		if at.Before(t.At) {
			t.Next = &t.At // a due date may be older than any that can be stored
		}
	}
	return s, found && !at.After(t.Now)
}
