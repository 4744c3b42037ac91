// Package assignment holds teamsync's domain types and its rules. Decide is a
// pure function of a case's history, a task and the teams; docs/rules.md
// states what it does.
package assignment

import (
	"cmp"
	"hash/crc32"
	"time"

	"teamsync/internal/base/phrase"
)

// Task is an open user task as the engine has it now.
type Task struct {
	// Created is on the same clock as the timestamps of changes.
	Created time.Time
	// CandidateGroups are in the order written in the model.
	CandidateGroups []string
	// Held has the owner as assignee while the task is delegated, since that
	// is who gets it back.
	Held      Values
	Delegated bool
	Suspended bool
	// OptedOut is the model's teamsync.autoAssign = false.
	OptedOut bool
	// Young says that the task is not as old yet as the model's teamsync.assignAfter.
	Young bool
	// TeamByHand says that a person chose the team through teamsync. Deleting
	// the team then clears it even from a task that the rules do not touch.
	TeamByHand bool
	// TeamDeleted says that the task has had no team since its last was deleted.
	TeamDeleted bool
	// Touched is the latest that a person can have changed the task. It is zero if it
	// surely has only what its model gave it.
	Touched time.Time
	// Chosen is when a person last chose its assignee through teamsync, which may have
	// left that as it was.
	Chosen time.Time
	// LeftToTeam says that an absence or an escalation has left it to its team, which may
	// then share it out although it has had a person.
	LeftToTeam bool
	// Restored is for a restore of teamsync's database. Reverted says that one of the engine's
	// has put the task back to an earlier state, so that what it holds is nobody's choice.
	Restored Restored
	Reverted bool
	// Share is set once the task has been handed to a member of its team.
	Share *Share
}

// Share is a task being handed to a member of its team.
type Share struct {
	Member string
	At     time.Time
	// Instead is the barred person whom the rules wanted at that time, if any.
	Instead string
	Reason  string
	// Written says that the engine has taken it.
	Written bool
}

// Teams tells which keys are teams, and which were until they were deleted.
type Teams struct {
	Existing map[string]bool
	Deleted  map[string]bool
	// ByGroup has the team that a candidate group stands for, where that is not its key.
	ByGroup map[string]string
	// Successors has the team that took over from a deleted one, if any did.
	Successors map[string]string
}

// among returns the teams that these candidate groups stand for, in their order.
func (t Teams) among(groups []string) []string {
	var teams []string
	for _, group := range groups {
		if team := t.ByGroup[group]; team != "" {
			teams = append(teams, team)
		} else if t.Existing[group] {
			teams = append(teams, group)
		}
	}
	return teams
}

// Input is all that a decision depends on.
type Input struct {
	Task   Task
	Memory Memory
	// Case is nil while the task's case is not known.
	Case *Case
	// Moved says that the task belonged to another case at the last decision.
	Moved bool
	Teams Teams
	// Backfill gives rules 1 and 2 another turn where the flags were off, and rule 1
	// where it found no team, or that has been deleted.
	Backfill bool
	// Barred has, by username, why a person may not be given this task.
	Barred map[string]string
	// Cover returns nil for a person who can have tasks of that team. It may be nil itself.
	Cover func(username, team string) *Cover
	// Uncovered, if set, is why an absence may not take this task from its person.
	Uncovered string
}

// Plan is the result of Decide.
type Plan struct {
	// Want is what the task should hold. It equals Task.Held if there is
	// nothing to write.
	Want Values
	// Noticed are the values that somebody else set since the last look.
	// Before is the memory that includes them. Both hold whatever happens next.
	Noticed []Decision
	Before  Memory
	// Decisions and After hold once the engine has Want. A decision that was
	// already made is not repeated.
	Decisions []Decision
	After     Memory

	// Managed says that the task is one that the rules touch.
	Managed bool
	// Waiting says that the task must be decided again once it is resolved or
	// activated (rule 7).
	Waiting bool
	// Shareable says that the task is for its team to share out: it has never had a person,
	// or has been left to the team.
	Shareable bool
	// Refused is the barred person whom the rules wanted, if any.
	Refused string
}

// Decide returns what a task should hold, and why.
func Decide(in Input) Plan {
	plan := notice(in)
	if reason := outOfScope(in); reason != "" {
		plan.pass(in, reason)
	} else {
		plan.follow(in)
	}
	return plan
}

// notice makes each value that somebody else set a new starting point.
func notice(in Input) Plan {
	held := in.Task.Held
	plan := Plan{Want: held, Before: in.Memory}
	if in.Memory.Created.At.IsZero() {
		plan.Before = firstSight(in.Task)
	}
	plan.noticeRestore(in.Task)
	m := &plan.Before
	for _, field := range fields {
		from, to := m.Left.Get(field), held.Get(field)
		if from == to {
			continue
		}
		if in.Task.Reverted {
			plan.noticeRevert(field, from, to)
			continue
		}
		m.setByHand(field, to, in.Task.Touched)
		reason := manualReason(field, to)
		m.start(field).Told = checksum(reason)
		plan.Noticed = append(plan.Noticed, Decision{field, OutcomeManual, RuleManual, from, to, reason})
	}
	if in.Task.Chosen.After(m.Assignee.ByHand) {
		m.setByHand(FieldAssignee, held.Assignee, in.Task.Chosen)
		m.Assignee.Told = checksum(manualReason(FieldAssignee, held.Assignee))
	}
	m.Left = held
	return plan
}

// outOfScope says why the rules leave the task alone, or returns "".
func outOfScope(in Input) string {
	switch {
	case in.Task.OptedOut:
		return phrase.OptedOut.Say()
	case len(in.Task.CandidateGroups) == 0:
		return phrase.NoCandidateGroup.Say()
	case in.Case == nil:
		return sentences(phrase.NoCase.Say(), phrase.AwaitsCase.Say())
	case !in.Case.Definition.assigns():
		return phrase.FlagsOff.Say(in.Case.Definition.Key)
	case in.Task.Young && !in.Memory.Started:
		return phrase.Young.Say()
	}
	return ""
}

// pass lets the case's history go by, so that it is not replayed onto the task
// if the rules come to apply later. A task that only waits, for its case, its first
// candidate group or its time, keeps its turn under rules 1 and 2.
func (p *Plan) pass(in Input, reason string) {
	m := &p.Before
	if in.Case != nil {
		m.Started = m.Started || in.Task.OptedOut || !in.Case.Definition.assigns()
		m.Through = later(m.Through, in.Case.newest())
	}
	if m.Started {
		for _, field := range fields {
			origin := m.start(field).Origin
			if origin != originManual {
				origin = originPassed
			}
			m.restart(field, origin, m.own(field))
		}
	}

	p.After = *m
	held := in.Task.Held
	team := verdict{value: held.Team, rule: RuleScope, reason: reason}
	if in.Task.TeamByHand && in.Teams.Deleted[held.Team] {
		team = in.Teams.deleted(held.Team)
	}
	assignee := verdict{value: m.own(FieldAssignee), rule: RuleScope, reason: reason, original: true}
	p.conclude(in.Task, p.cover(in, assignee, team.value), team)
}

func (p *Plan) follow(in Input) {
	p.Managed = true
	p.Before.begin(in)
	p.After = p.Before
	p.After.Through = later(p.After.Through, in.Case.newest())

	team := replay(in, p.Before, FieldTeam)
	if in.Teams.Deleted[team.value] {
		team = in.Teams.deleted(team.value)
		p.After.restart(FieldTeam, originTeamDeleted, team.value)
	}
	assignee, own := replay(in, p.Before, FieldAssignee), p.Before.own(FieldAssignee)
	if in.Task.Reverted {
		own = in.Memory.own(FieldAssignee) // what the engine has lost
	}
	if reason := in.Barred[assignee.value]; reason != "" && assignee.value != own && !assignee.original {
		p.Refused = assignee.value
		assignee.value, assignee.rule, assignee.reason = own, RuleBarred, reason
	}
	if assignee.original && assignee.value != own && in.gone(assignee.value, team.value) {
		// A late change would have it go back to where it began.
		assignee = verdict{value: own, rule: RuleCover, reason: phrase.GoneNotBack.Say(assignee.value)}
	}
	shareable := assignee.unclaimed && in.Task.Share == nil
	assignee = p.cover(in, assignee, team.value)
	if assignee.value == "" && in.Task.Held.Assignee == "" && (p.After.Assignee.Covers != "" || in.Task.LeftToTeam) {
		shareable = p.shareAgain(in.Task.Share, &assignee)
	}
	p.conclude(in.Task, assignee, team)
	p.Shareable = shareable && p.Want.Assignee == "" && p.Want.Team != "" && !in.Task.Delegated && !in.Task.Suspended
}

// shareAgain is for a task that has been left to its team. It reports whether that has
// yet to pick somebody.
func (p *Plan) shareAgain(share *Share, v *verdict) bool {
	if share == nil || share.Written {
		return true
	}
	if p.After.Assignee.Covers == "" {
		v.reason = ""
	}
	v.value, v.rule, v.reason = share.Member, RuleSharing, sentences(v.reason, share.Reason)
	if share.Member != "" {
		p.After.restart(FieldAssignee, originShared, share.Member)
		p.After.Assignee.Covers = ""
	}
	return false
}

// begin settles the starting points of a task that the rules touch.
func (m *Memory) begin(in Input) {
	turn := !m.Started
	for _, field := range fields {
		start := m.start(field)
		switch {
		case in.Case.Deleted.after(start.After):
			// The history that the task followed is gone with the earlier case.
			m.Through = later(m.Through, in.Case.Deleted)
			m.restart(field, originPassed, m.own(field))
		case in.Moved && !start.fills():
			// What was set by hand came after the new case's changes so far.
			m.Through = later(m.Through, in.Case.newest())
			m.restart(field, start.Origin, m.own(field))
		case in.Backfill && m.own(field) == "" && (start.Origin == originPassed ||
			field == FieldTeam && (in.Task.TeamDeleted || m.Started && start.fills() && len(m.CandidateTeams) == 0)):
			start.Origin, start.Value, start.After = originBackfill, "", later(m.Created, in.Case.newest())
			turn = turn || field == FieldTeam
		}
	}
	if turn {
		m.Started = true
		m.CandidateTeams = in.Teams.among(in.Task.CandidateGroups)
	}
}

// conclude turns the verdicts into what to write and what to record.
func (p *Plan) conclude(task Task, assignee, team verdict) {
	want := Values{assignee.value, team.value}
	p.Waiting = want != task.Held && (task.Delegated || task.Suspended)
	if p.Waiting {
		p.After = p.Before
	} else {
		p.Want, p.After.Left = want, want
	}

	for i, v := range [...]verdict{assignee, team} {
		field := fields[i]
		d := Decision{field, OutcomeSet, v.rule, task.Held.Get(field), v.value, v.reason}
		writes := d.From != d.To && !p.Waiting
		switch {
		case d.From == d.To:
			d.Outcome = OutcomeKept
		case p.Waiting:
			d.Outcome, d.Rule, d.Reason = OutcomeWaiting, RuleWait, waitReason(task, field, d.To)
			d.To = d.From
		case d.To == "":
			d.Outcome = OutcomeCleared
		}
		if start, sum := p.After.start(field), checksum(d.Reason); d.Reason != "" && (writes || start.Told != sum) {
			start.Told = checksum(cmp.Or(v.lasting, d.Reason))
			p.Decisions = append(p.Decisions, d)
		}
	}
}

func checksum(reason string) uint32 { return crc32.ChecksumIEEE([]byte(reason)) }
