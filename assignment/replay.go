package assignment

import (
	"fmt"
	"slices"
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
	when := "when the task was created"
	if start.Origin == originBackfill {
		when = "when the task was backfilled"
	}

	switch {
	case start.Origin == originManual:
		return verdict{value: start.Value, rule: RuleManual, reason: manualReason(field, start.Value)}
	case start.Origin == originCreation && start.Value != "":
		reason := fmt.Sprintf("The task already had %s when it was first seen, and only what is empty is filled.", has(field, start.Value))
		return verdict{value: start.Value, rule: rule, reason: reason}
	case start.Origin == originPassed && start.Value == "":
		reason := "The rules were off for this task when it was first seen. \"teamsync backfill\" fills it in."
		return verdict{rule: RuleScope, reason: reason}
	case !start.fills():
		return verdict{value: start.Value}
	}

	v := verdict{rule: rule, reason: fmt.Sprintf("The case had %s %s", has(field, ofCase), when)}
	switch {
	case field == FieldAssignee:
		v.value = ofCase
		v.reason += "."
	case slices.Contains(candidateTeams, ofCase):
		v.value = ofCase
		v.reason += ", and that is one of the task's candidate groups."
	case len(candidateTeams) == 0:
		v.reason += ", and none of the task's candidate groups is a team."
	default:
		v.value = candidateTeams[0]
		if ofCase != "" {
			v.reason += ", which is not one of the task's candidate groups"
		}
		v.reason += fmt.Sprintf(". The first candidate group that is a team is %s.", v.value)
	}
	return v
}

// change applies rules 3 and 4.
func (v *verdict) change(in Input, field Field, s step) {
	v.rule = RuleChange
	if s.to == "" {
		v.rule = RuleUnassign
	}
	went := fmt.Sprintf("The case went from %s to %s", has(field, s.from), has(field, s.to))

	switch {
	case v.value != s.from:
		v.reason = fmt.Sprintf("%s, but the task had %s, so it does not follow.", went, has(field, v.value))
	case field == FieldTeam && s.candidateTeamsOnly && s.to != "" && !slices.Contains(in.Task.CandidateGroups, s.to) &&
		!slices.Contains(in.Teams.among(in.Task.CandidateGroups), s.to):
		v.reason = went + ", which is not one of the task's candidate groups, and candidateTeamsOnly is on."
	case field == FieldTeam && s.to == "" && in.Teams.Deleted[s.from]:
		*v = in.Teams.deleted(s.from)
	default:
		v.value, v.original = s.to, false
		v.reason = fmt.Sprintf("%s, and the task follows because it had %s too.", went, has(field, s.from))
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
	v := verdict{value: t.Successors[key], rule: RuleTeamDeleted, reason: fmt.Sprintf("Team %s was deleted.", key)}
	if v.value != "" {
		v.reason = fmt.Sprintf("Team %s was deleted, and team %s took over its work.", key, v.value)
	}
	return v
}

func manualReason(field Field, value string) string {
	if value == "" {
		return fmt.Sprintf("Somebody cleared the %s.", field)
	}
	return fmt.Sprintf("Somebody set the %s to %s.", field, value)
}

func waitReason(task Task, field Field, want string) string {
	state, until := "suspended", "activated"
	if task.Delegated {
		state, until = "delegated", "resolved"
	}
	return fmt.Sprintf("The task is %s. It will have %s once it is %s.", state, has(field, want), until)
}

// has words a value as "team intake" or "no assignee".
func has(field Field, value string) string {
	if value == "" {
		return "no " + string(field)
	}
	return string(field) + " " + value
}
