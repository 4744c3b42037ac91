package taskindex

import "time"

// State says whether a task can be worked now.
type State string

const (
	// Free is the one state in which somebody could claim the task.
	Free State = "free"
	Held State = "held"
	// PutOff is a task without a person whose follow-up date is yet to come.
	PutOff    State = "put off"
	Suspended State = "suspended"
	Delegated State = "delegated"
)

// Facts are all that a task's state depends on. Open has them as JSON.
type Facts struct {
	Assignee             string
	Suspended, Delegated bool
	FollowUp             time.Time
	// Unheld is when it was created, came to its team or lost its person, whichever was last.
	Unheld time.Time
	// Pauses are the times in which it was suspended or put off, in the order in which they ended.
	Pauses []Pause
}

// Pause is a time in which nobody could claim a task. From is zero if it was never seen to begin.
type Pause struct{ From, To time.Time }

// Status is a task's state, and how long it has waited for a person.
type Status struct {
	State State
	// Since is when that wait began, or for a task that is put off will begin. It is zero
	// in the other states. Pauses lie within it, and do not count.
	Since  time.Time
	Pauses []Pause
}

// At is the one answer to whether a task can be worked, and since when. It is pure.
func (f Facts) At(now time.Time) Status {
	s := Status{State: Free, Since: f.Unheld}
	switch {
	case f.Suspended:
		return Status{State: Suspended}
	case f.Delegated:
		return Status{State: Delegated}
	case f.Assignee != "":
		return Status{State: Held}
	case f.FollowUp.After(now):
		s.State = PutOff
	}
	if f.FollowUp.After(s.Since) {
		s.Since = f.FollowUp
	}
	for _, p := range f.Pauses {
		switch {
		case !p.To.After(s.Since):
		case p.From.After(s.Since):
			s.Pauses = append(s.Pauses, p)
		default:
			s = Status{State: s.State, Since: p.To}
		}
	}
	return s
}
