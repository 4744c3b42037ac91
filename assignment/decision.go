package assignment

// Decision is what became of one field of a task, and why.
type Decision struct {
	Field   Field   `json:"field"`
	Outcome Outcome `json:"outcome"`
	Rule    Rule    `json:"rule"`
	From    string  `json:"from,omitempty"`
	To      string  `json:"to,omitempty"`
	// Reason is one or two plain sentences.
	Reason string `json:"reason"`
}

// Outcome is the effect of a decision.
type Outcome string

// The outcomes of a decision.
const (
	OutcomeSet     Outcome = "set"
	OutcomeCleared Outcome = "cleared"
	OutcomeKept    Outcome = "kept"
	OutcomeWaiting Outcome = "waiting"
	// OutcomeManual is a value that a person or another program chose.
	OutcomeManual Outcome = "manual"
	// OutcomeEscalated is a step of the team's escalations. Its field is "task".
	OutcomeEscalated Outcome = "escalated"
)

// Rule names what decided. The numbers are those of docs/rules.md.
type Rule string

// The rules that a decision can cite.
const (
	RuleNewTeam     Rule = "1"
	RuleNewAssignee Rule = "2"
	RuleChange      Rule = "3"
	RuleUnassign    Rule = "4"
	RuleManual      Rule = "6"
	RuleWait        Rule = "7"
	RuleTeamDeleted Rule = "8"
	// RuleScope is a task that the rules do not touch.
	RuleScope Rule = "scope"
	// RuleSharing is a task handed to a member of its team.
	RuleSharing Rule = "sharing"
	// RuleCover is a task that is kept from somebody who is away or gone, or goes back to them.
	RuleCover Rule = "cover"
	// RuleBarred is a person who may not be given the task.
	RuleBarred Rule = "barred"
	// RuleRestore is a value that was found after a restore of teamsync's database or the engine's.
	RuleRestore Rule = "restore"
	// RuleEscalation is a step of the team's escalations, or a move by one.
	RuleEscalation Rule = "escalation"
)
