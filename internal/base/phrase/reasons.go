package phrase

// The name of a slot says what it holds. Usernames are in username, substitute, absent and actor,
// which erasing a person goes by. The keys of teams are in team and successor.

var sentences = newKind("sentence")

// What a task or a case holds in one field.
var (
	held = newKind("held")

	NoAssignee = held.define("held.noAssignee", "no assignee")
	NoTeam     = held.define("held.noTeam", "no team")
	Assignee   = held.define("held.assignee", "assignee {username}")
	Team       = held.define("held.team", "team {team}")
)

// How a task came under the rules.
var (
	beginnings = newKind("beginning")

	Created    = beginnings.define("beginning.created", "created")
	Backfilled = beginnings.define("beginning.backfilled", "backfilled")
)

// Lengths of time.
var (
	lengths = newKind("length")

	Seconds     = lengths.define("length.seconds", "{count} second(s)")
	Minutes     = lengths.define("length.minutes", "{count} minute(s)")
	Hours       = lengths.define("length.hours", "{count} hour(s)")
	WorkingDays = lengths.define("length.workingDays", "{count} working day(s)")
)

// Why the rules leave a task alone.
var (
	OptedOut         = sentences.define("why.optedOut", "The model sets teamsync.autoAssign to false on this task.")
	NoCandidateGroup = sentences.define("why.noCandidateGroup", "The task has no candidate group, so it is left alone.")
	NoCase           = sentences.define("why.noCase", "No business key of the task's process or its callers is a known case.")
	AwaitsCase       = sentences.define("why.awaitsCase", "The task waits for its case's first event.")
	FlagsOff         = sentences.define("why.flagsOff", "Case definition {definition} does not have both canHaveAssignee and autoAssignTasks on.")
	Young            = sentences.define("why.young", "The model's teamsync.assignAfter has the task left alone until it is older.")
	RulesWereOff     = sentences.define("why.rulesWereOff", "The rules were off for this task when it was first seen.")
	BackfillFills    = sentences.define("why.backfillFills", `"teamsync backfill" fills it in.`)
	Suspended        = sentences.define("why.suspended", "The task is suspended.")
	UntilActivated   = sentences.define("why.untilActivated", "It will have {wanted:held} once it is activated.")
	Delegated        = sentences.define("why.delegated", "The task is delegated.")
	UntilResolved    = sentences.define("why.untilResolved", "It will have {wanted:held} once it is resolved.")
)

// How a task follows its case.
var (
	AlreadyHad     = sentences.define("why.alreadyHad", "The task already had {had:held} when it was first seen, and only what is empty is filled.")
	CaseHad        = sentences.define("why.caseHad", "The case had {had:held} when the task was {begun:beginning}.")
	CaseHadOffered = sentences.define("why.caseHadOffered", "The case had {had:held} when the task was {begun:beginning}, and that is one of the task's candidate groups.")
	CaseHadOther   = sentences.define("why.caseHadOther", "The case had {had:held} when the task was {begun:beginning}, which is not one of the task's candidate groups.")
	NoGroupIsTeam  = sentences.define("why.noGroupIsTeam", "The case had {had:held} when the task was {begun:beginning}, and none of the task's candidate groups is a team.")
	FirstTeam      = sentences.define("why.firstTeam", "The first candidate group that is a team is {team}.")
	Follows        = sentences.define("why.follows", "The case went from {was:held} to {now:held}, and the task follows because it had {had:held} too.")
	DoesNotFollow  = sentences.define("why.doesNotFollow", "The case went from {was:held} to {now:held}, but the task had {had:held}, so it does not follow.")
	NotOffered     = sentences.define("why.notOffered", "The case went from {was:held} to {now:held}, which is not one of the task's candidate groups, and candidateTeamsOnly is on.")
	TeamDeleted    = sentences.define("why.teamDeleted", "Team {team} was deleted.")
	TeamTakenOver  = sentences.define("why.teamTakenOver", "Team {team} was deleted, and team {successor} took over its work.")
)

// What people did, and what a restore lost.
var (
	setAssignee     = sentences.define("why.setAssignee", "{actor} set the assignee to {username}.")
	setTeam         = sentences.define("why.setTeam", "{actor} set the team to {team}.")
	clearedAssignee = sentences.define("why.clearedAssignee", "{actor} cleared the assignee.")
	clearedTeam     = sentences.define("why.clearedTeam", "{actor} cleared the team.")
	Restored        = sentences.define("why.restored", "The task came to have {had:held} in a time that teamsync's database has lost, so that counts as set by hand.")
	Reverted        = sentences.define("why.reverted", "The engine was restored from a backup, in which the task had {had:held}.")
)

// Somebody is the actor whom nobody knows.
const Somebody = "Somebody"

// ByHand says that an actor gave the field "assignee" or "team" a value, or cleared it.
func ByHand(actor, field, value string) string {
	switch {
	case field == "team" && value == "":
		return clearedTeam.Say(actor)
	case field == "team":
		return setTeam.Say(actor, value)
	case value == "":
		return clearedAssignee.Say(actor)
	}
	return setAssignee.Say(actor, value)
}

// Absences, and accounts that are gone.
var (
	Covers          = sentences.define("why.covers", "{absent} is away, and {substitute} covers.")
	NobodyCovers    = sentences.define("why.nobodyCovers", "{absent} is away and nobody covers, so the task is the team's for now.")
	CannotCover     = sentences.define("why.cannotCover", "{absent} is away, and {substitute} cannot cover, so the task is the team's for now.")
	CoverOver       = sentences.define("why.coverOver", "The cover for {absent} is over, so the task goes back.")
	Uncovered       = sentences.define("why.uncovered", "The absence of {absent} does not cover this task: {username}, who entered it, may not see the task.")
	NotHandedToTeam = sentences.define("why.notHandedToTeam", "The absence of {absent} could not hand it to the team: {cause:sentence}.")
	NotHanded       = sentences.define("why.notHanded", "The absence of {absent} could not hand it to {substitute}: {cause:sentence}.")
	StandingIn      = sentences.define("why.standingIn", "You stand in for {absent}.")
	Gone            = sentences.define("why.gone", "The account of {username} is gone.")
	GoneToTeam      = sentences.define("why.goneToTeam", "The account of {username} is gone, so the task is the team's.")
	GoneNotBack     = sentences.define("why.goneNotBack", "The account of {username} is gone, so the task does not go back to them.")
)

// Sharing.
var (
	InTurn      = sentences.define("why.inTurn", "Team {team} shares out tasks round-robin, and it was the turn of {username}.")
	LeastLoaded = sentences.define("why.leastLoaded", "Team {team} gives each task to the least-loaded member who is free, and that was {username}, with a load of {count}.")
	StandsIn    = sentences.define("why.standsIn", "{substitute} stands in for {absent}, who is absent.")
	NoMembers   = sentences.define("why.noMembers", "Team {team} has no members, so the task waits for one.")
	NobodyFree  = sentences.define("why.nobodyFree", "Nobody in team {team} is free, so the task waits until somebody is.")
	AbsentUntil = sentences.define("why.absentUntil", "{absent} is absent until {until}.")
	AtCapacity  = sentences.define("why.atCapacity", "{username} is at the capacity of {count}.")
	PassedOver  = sentences.define("why.passedOver", "{count} more were passed over.")
	PutOff      = sentences.define("why.putOff", "The task is put off, and is shared out on its follow-up date.")
)

// Bars.
var (
	FourEyesHolds     = sentences.define("why.fourEyesHolds", "Four eyes: {username} holds task {task} of this case, and so is not given this one.")
	FourEyesCompleted = sentences.define("why.fourEyesCompleted", "Four eyes: {username} completed task {task} of this case, and so is not given this one.")
	Barred            = sentences.define("why.barred", "{username} may not be given this task.")
	HadItBefore       = sentences.define("why.hadItBefore", "{username} had the task before.")
	NoCandidate       = sentences.define("why.noCandidate", "{username} is not a candidate for this task, and candidatesOnly is on.")
	NoRole            = sentences.define("why.noRole", "No role of {username} is known, so no access rule makes them assignable.")
	YetToSignIn       = sentences.define("why.yetToSignIn", "They may have yet to sign in.")
	Unassignable      = sentences.define("why.unassignable", "The access rules do not make {username} assignable to this task.")
	TokenConfined     = sentences.define("why.tokenConfined", "The token of {username} is confined to other tenants than {tenant}.")
	TenantUnread      = sentences.define("why.tenantUnread", "The engine has yet to say who the members of tenant {tenant} are.")
	TenantHidden      = sentences.define("why.tenantHidden", "The engine user may not read tenant {tenant}, so nobody counts as its member.")
	OutsideTenant     = sentences.define("why.outsideTenant", "{username} is not a member of tenant {tenant}.")
)

// Escalations.
var (
	UnclaimedAtWork = sentences.define("why.unclaimedAtWork", "Nobody in team {team} took the task within {time:length} of working time.")
	Unclaimed       = sentences.define("why.unclaimed", "Nobody in team {team} took the task within {time:length}.")
	NotDoneBefore   = sentences.define("why.notDoneBefore", "The task was not done {time:length} before its due date.")
	NotDoneAfter    = sentences.define("why.notDoneAfter", "The task was not done {time:length} after its due date.")
	NotDone         = sentences.define("why.notDone", "The task was not done by its due date.")
	Raised          = sentences.define("why.raised", "Its priority was raised from {was} to {now}.")
	PriorityLost    = sentences.define("why.priorityLost", "Its priority stays {priority}: somebody may have chosen that in a time that teamsync's database has lost.")
	PriorityUnsafe  = sentences.define("why.priorityUnsafe", "Its priority stays {priority}: --writes rest cannot raise it safely.")
	RaiseRefused    = sentences.define("why.raiseRefused", "The engine refused to raise its priority.")
	Moved           = sentences.define("why.moved", "It was moved to team {team}.")
	HasPerson       = sentences.define("why.hasPerson", "It has a person, so it was not moved to team {team}.")
	MovedBefore     = sentences.define("why.movedBefore", "This step has moved it before, and does not do that again.")
	MoveLost        = sentences.define("why.moveLost", "It was not moved: somebody may have put it back in a time that teamsync's database has lost.")
	NoSuchTeam      = sentences.define("why.noSuchTeam", "It was not moved, since there is no team {team}.")
	MoveRefused     = sentences.define("why.moveRefused", "The engine refused to move it to team {team}.")
	EscalationMoved = sentences.define("why.escalationMoved", "An escalation of team {team} moved the task, which counts as set by hand.")
	HolidaysLack    = sentences.define("why.holidaysLack", "The holidays of {country} are incomplete: they lack {holidays}.")
	ListAsClosed    = sentences.define("why.listAsClosed", "List those as closed days.")
)
