package bpmn

// The external-task topics that teamsync serves for users' models.
const (
	TopicAssignCase    = "teamsync.assign-case"
	TopicGetAssignment = "teamsync.get-assignment"
)

// The inputs of [TopicAssignCase]. An absent one leaves the case's value, and an empty one clears it.
const (
	InputAssignee = "assignee"
	InputTeam     = "team"
)

// The variables that [TopicGetAssignment] sets.
const (
	OutputAssignee    = "caseAssignee"
	OutputTeam        = "caseTeam"
	OutputTeamMembers = "caseTeamMembers"
)

// The codes of the BPMN errors that the topics throw.
const (
	ErrorUnknownCase = "teamsync.unknown-case"
	ErrorUnknownTeam = "teamsync.unknown-team"
)
