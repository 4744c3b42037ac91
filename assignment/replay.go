package assignment

import (
	"slices"

	"teamsync/internal/base/phrase"
)

// verdict is where the replay of one field has got to, and the last rule that
// spoke. An empty reason means that there is nothing new to tell.
type verdict struct {
	value  string
	rule   Rule
	reason string
	// unclaimed says that the task began without a person and that no person
	// who may have it has held it since.
	unclaimed bool
	// original says that the value is the one it started with, and that no rule gave it that.
	original bool
	// lasting is the reason that later looks will find, if that is another.
	lasting string
}

// replay runs the case's history over one field from its starting point.
// Nothing in it depends on the order in which the changes arrived (rule 5).
func replay(in Input, m Memory, field Field) verdict {
	start := *m.start(field)
	atStart, steps := in.Case.history(field, start.After)

	v := opening(start, field, atStart, m.CandidateTeams)
	v.original = start.Value != "" && start.Origin != originShared
	v.unclaimed = start.fills() && (v.value == "" || in.Barred[v.value] != "")

	var share *Share
	if field == FieldAssignee && start.fills() {
		share = in.Task.Share
	}
	for _, s := range steps {
		if share != nil && s.At.After(share.At) {
			v.share(share)
			share = nil
		}
		v.change(in, field, s)
		v.unclaimed = v.unclaimed && (v.value == "" || in.Barred[v.value] != "")
	}
	if share != nil {
		v.share(share)
	}
	return v
}

// opening is a field's value at its starting point: rules 1 and 2.
func opening(start Start, field Field, ofCase string, candidateTeams []string) verdict {
	rule := RuleNewAssignee
	if field == FieldTeam {
		rule = RuleNewTeam
	}
	begun := phrase.Created.Say()
	if start.Origin == originBackfill {
		begun = phrase.Backfilled.Say()
	}

	switch {
	case start.Origin == originManual:
		return verdict{value: start.Value, rule: RuleManual, reason: manualReason(field, start.Value)}
	case start.Origin == originCreation && start.Value != "":
		return verdict{value: start.Value, rule: rule, reason: phrase.AlreadyHad.Say(has(field, start.Value))}
	case start.Origin == originPassed && start.Value == "":
		return verdict{rule: RuleScope, reason: sentences(phrase.RulesWereOff.Say(), phrase.BackfillFills.Say())}
	case !start.fills():
		return verdict{value: start.Value}
	}

	had := has(field, ofCase)
	switch {
	case field == FieldAssignee:
		return verdict{value: ofCase, rule: rule, reason: phrase.CaseHad.Say(had, begun)}
	case slices.Contains(candidateTeams, ofCase):
		return verdict{value: ofCase, rule: rule, reason: phrase.CaseHadOffered.Say(had, begun)}
	case len(candidateTeams) == 0:
		return verdict{rule: rule, reason: phrase.NoGroupIsTeam.Say(had, begun)}
	}
	cause := phrase.CaseHadOther
	if ofCase == "" {
		cause = phrase.CaseHad
	}
	return verdict{value: candidateTeams[0], rule: rule, reason: sentences(cause.Say(had, begun), phrase.FirstTeam.Say(candidateTeams[0]))}
}

// change applies rules 3 and 4.
func (v *verdict) change(in Input, field Field, s step) {
	v.rule = RuleChange
	if s.to == "" {
		v.rule = RuleUnassign
	}
	was, now := has(field, s.from), has(field, s.to)

	switch {
	case v.value != s.from:
		v.reason = phrase.DoesNotFollow.Say(was, now, has(field, v.value))
	case field == FieldTeam && s.candidateTeamsOnly && s.to != "" && !slices.Contains(in.Task.CandidateGroups, s.to) &&
		!slices.Contains(in.Teams.among(in.Task.CandidateGroups), s.to):
		v.reason = phrase.NotOffered.Say(was, now)
	case field == FieldTeam && s.to == "" && in.Teams.Deleted[s.from]:
		*v = in.Teams.deleted(s.from)
	default:
		v.value, v.original = s.to, false
		v.reason = phrase.Follows.Say(was, now, was)
	}
}

// share yields to any person whom an earlier change gave the task, however
// late that change arrived.
func (v *verdict) share(s *Share) {
	if v.value == "" || v.value == s.Instead {
		v.value, v.rule, v.reason = s.Member, RuleSharing, s.Reason
	}
}

// deleted is rule 8.
func (t Teams) deleted(key string) verdict {
	v := verdict{value: t.Successors[key], rule: RuleTeamDeleted, reason: phrase.TeamDeleted.Say(key)}
	if v.value != "" {
		v.reason = phrase.TeamTakenOver.Say(key, v.value)
	}
	return v
}

func manualReason(field Field, value string) string {
	return phrase.ByHand(phrase.Somebody, string(field), value)
}

func waitReason(task Task, field Field, want string) string {
	if task.Delegated {
		return sentences(phrase.Delegated.Say(), phrase.UntilResolved.Say(has(field, want)))
	}
	return sentences(phrase.Suspended.Say(), phrase.UntilActivated.Say(has(field, want)))
}

// has words a value as "team intake" or "no assignee".
func has(field Field, value string) string {
	switch {
	case field == FieldTeam && value == "":
		return phrase.NoTeam.Say()
	case field == FieldTeam:
		return phrase.Team.Say(value)
	case value == "":
		return phrase.NoAssignee.Say()
	}
	return phrase.Assignee.Say(value)
}
