package assignment

import (
	"math"
	"time"

	"teamsync/internal/base/phrase"
)

// Restored is what happened to a task in a time that teamsync has no memory of, because its
// database was lost or put back to a backup.
type Restored struct {
	// Noticed is when teamsync found that out. It is zero if nothing happened to the task.
	Noticed time.Time
	// Assignee and Team are the latest that each can have been changed, or zero if it was not.
	Assignee, Team time.Time
}

func (r Restored) changed(field Field) time.Time {
	if field == FieldTeam {
		return r.Team
	}
	return r.Assignee
}

// noticeRestore takes each value that was changed in a forgotten time for a person's choice,
// also if it is the same as before: somebody may have undone what teamsync wrote. The changes
// of the case up to then have had their turn, however late they are sent again.
func (p *Plan) noticeRestore(task Task) {
	m := &p.Before
	if !task.Restored.Noticed.After(m.Restored) {
		return
	}
	m.Restored = task.Restored.Noticed.UTC()
	for _, field := range fields {
		at, value := task.Restored.changed(field), task.Held.Get(field)
		if at.IsZero() {
			continue
		}
		m.setByHand(field, value, at)
		start := m.start(field)
		start.After, start.Told = later(start.After, Position{At: at.UTC(), Seq: math.MaxInt64}), checksum(manualReason(field, value))
		reason := phrase.Restored.Say(has(field, value))
		p.Noticed = append(p.Noticed, Decision{field, OutcomeManual, RuleRestore, m.Left.Get(field), value, reason})
		m.Left.set(field, value)
	}
}

// noticeRevert moves no starting point, so the replay asks again for what the engine has lost.
func (p *Plan) noticeRevert(field Field, from, to string) {
	reason := phrase.Reverted.Say(has(field, to))
	p.Noticed = append(p.Noticed, Decision{field, OutcomeKept, RuleRestore, from, to, reason})
}
