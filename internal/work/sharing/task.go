package sharing

import (
	"maps"
	"strings"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/roster"
	"teamsync/internal/work/spelling"
	"teamsync/store"
)

// Task is a task whose plan may still change, with what the plan came from.
type Task struct {
	store.Task
	Input assignment.Input
	Plan  assignment.Plan
	// Model is nil unless the task has just been read from the engine.
	Model *bpmn.UserTask
	// Attempts counts the earlier tries that did not settle the task.
	Attempts int
	// FreedFrom is the last person whom the task lost.
	FreedFrom string
	// Yields is set by Choose if another task of the case must be decided first.
	// The plan is then void, and the task is to be decided again in a moment.
	Yields bool

	// unwritten says that the task has a share which the engine has not taken.
	unwritten bool
	roster    roster.Roster
}

// NewTask plans a task by the rules alone.
func NewTask(row store.Task, in assignment.Input, facts store.Facts) *Task {
	t := &Task{Task: row, roster: facts.Roster}
	in.Cover = t.roster.Cover
	if t.roster.IgnoreCase {
		in = spelling.Unify(in, facts.Spellings)
	}
	t.Input = in
	// A share is part of the task's history only once it has been written.
	share, has := facts.Shares[row.ID]
	if share.Member != "" && (share.Written || t.same(share.Member, in.Task.Held.Assignee)) {
		share.Written = true
		t.take(share)
	} else {
		t.unwritten, t.Plan = has, assignment.Decide(in)
	}
	return t
}

// same reports whether two usernames are one person's.
func (t *Task) same(a, b string) bool {
	return a == b || t.roster.IgnoreCase && strings.EqualFold(a, b)
}

// incoming returns the person whom the plan gives the task, and the one from whom it
// keeps it, as far as they are new.
func (t *Task) incoming() (people []string) {
	if person := t.Plan.Want.Assignee; person != "" && person != t.Input.Task.Held.Assignee {
		people = append(people, person)
	}
	if absent := t.newlyCovered(); absent != "" && absent != t.Input.Task.Held.Assignee {
		people = append(people, absent)
	}
	return people
}

// newlyCovered returns the person from whom the plan begins to keep the task, or "".
func (t *Task) newlyCovered() string {
	if absent := t.Plan.After.Assignee.Covers; absent != t.Plan.Before.Assignee.Covers {
		return absent
	}
	return ""
}

// unshared says that the task has no share, or one that is a thing of the past.
func (t *Task) unshared() bool { return t.Input.Task.Share == nil || t.Input.Task.Share.Written }

// bar plans again, knowing why some people may not have the task.
func (t *Task) bar(bars map[string]string) {
	if t.Input.Barred == nil {
		t.Input.Barred = make(map[string]string)
	}
	maps.Copy(t.Input.Barred, bars)
	t.Plan = assignment.Decide(t.Input)
}

// take plans again with a share. One without a member only tells why the task waits.
func (t *Task) take(share store.Share) {
	if t.same(share.Member, t.Input.Task.Held.Assignee) {
		share.Member = t.Input.Task.Held.Assignee
	}
	t.Input.Task.Share = &assignment.Share{Member: share.Member, At: share.At, Instead: share.Instead, Reason: share.Reason, Written: share.Written}
	t.Plan = assignment.Decide(t.Input)
	t.Plan.Shareable = t.Plan.Shareable || share.Member == ""
}

// where leaves out the tasks that yield, whatever keep says.
func where(tasks []*Task, keep func(*Task) bool) []*Task {
	var kept []*Task
	for _, t := range tasks {
		if !t.Yields && keep(t) {
			kept = append(kept, t)
		}
	}
	return kept
}

func idsOf(tasks []*Task) []string {
	return lists.Map(tasks, func(t *Task) string { return t.ID })
}
