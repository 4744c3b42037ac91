package escalation

import (
	"time"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/base/taskindex"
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

	Team     string   `json:"team"`
	Restored restored `json:"restored"`
	course

	// task and held are from the engine, and zero if that does not show the task.
	task camunda.Task
	held assignment.Values
	// write is that of the step which it is taking.
	write *write.Task
}

// restored is what happened to a task in a time that our database has lost. A step that was due
// by then may have been taken, and somebody may have undone it.
type restored struct {
	Updated time.Time `json:"updated_at"`
	Moved   time.Time `json:"team_at"`
	// ReturnedTo is a team that the task may have left, and been put back in.
	ReturnedTo string `json:"returned_to"`
}

// course is all that the times of a task's steps depend on.
type course struct {
	Facts taskindex.Facts `json:"facts"`
	Due   time.Time       `json:"due"`
	// Freed is when it last lost its person, or else when it was created.
	Freed time.Time `json:"freed"`
	// Taken has the steps that have happened to it in this team, by key.
	Taken map[string]taken `json:"taken"`
}

type taken struct {
	Occasion time.Time `json:"occasion"`
	Moved    bool      `json:"moved"`
}

// occasion is what a step with repeat comes once for.
func (c course) occasion(s step) time.Time {
	if s.When == due {
		return c.Due
	}
	return c.Freed
}

// awaits reports whether a step is still to come for the task as it is.
func (c course) awaits(s step, status taskindex.Status) bool {
	if status.State == taskindex.Suspended || s.When == due && c.Due.IsZero() || s.When == unclaimed && status.Since.IsZero() {
		return false
	}
	before, taken := c.Taken[s.key()]
	return !taken || s.Repeat && !before.Occasion.IsZero() && !before.Occasion.Equal(c.occasion(s))
}

// behind reports whether the index lacks something that the task's steps depend on.
func (t *timer) behind() bool {
	return t.task.ID == "" || t.held != assignment.Values{Assignee: t.Facts.Assignee, Team: t.Team} || t.task.Suspended != t.Facts.Suspended ||
		!t.Due.Equal(taskindex.Date(t.task.Due.Time)) || !t.Facts.FollowUp.Equal(taskindex.Date(t.task.FollowUp.Time))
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
	s, at, found := p.next(t.course, t.Now)
	t.Next = nil
	if found && at.Before(parked) {
		t.Next = &at
		if at.Before(t.At) {
			t.Next = &t.At // a due date may be older than any that can be stored
		}
	}
	return s, found && !at.After(t.Now)
}
