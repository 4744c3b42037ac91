package phrase

// These are the refusals that the console can meet. Those that only a program or a file
// can cause are plain English where they are made.

// What a refusal is about. Quoted text is shown as it was typed, so its slots are not named for people and teams.
var (
	things = newKind("thing")

	ACase         = things.define("thing.case", "case {key:q}")
	ATask         = things.define("thing.task", "task {key:q}")
	ATeam         = things.define("thing.team", "team {key:q}")
	ADefinition   = things.define("thing.definition", "case definition {key:q}")
	AnOpenTask    = things.define("thing.openTask", "open task {key:q}")
	AStuckTask    = things.define("thing.stuckTask", "stuck task {key:q}")
	AMember       = things.define("thing.member", "member {member:q} of team {key:q}")
	YourAbsence   = things.define("thing.yourAbsence", "absence {number} of yours")
	AnAbsence     = things.define("thing.absence", "absence {number} of {whose:thing}")
	APerson       = things.define("thing.person", "person {member:q}")
	AMessage      = things.define("thing.message", "message {number}")
	Tasks         = things.define("thing.tasks", "tasks")
	UsersOfGroups = things.define("thing.usersOfGroups", "all users, which it takes to add a group to membersFrom")
)

// Rights.
var (
	Denied            = sentences.define("refusal.denied", "you lack the permission {action:q} on {what:thing}")
	NeedsRole         = sentences.define("refusal.needsRole", "this needs the role {role}")
	NotAssignable     = sentences.define("refusal.notAssignable", "the access rules do not make {member:q} assignable to {what:thing}")
	NotYours          = sentences.define("refusal.notYours", "{what:thing} is not yours to give back")
	OutsideSubstitute = sentences.define("refusal.outsideSubstitute", "a substitute who is no member takes what adding one would, but {cause:sentence}")
	GroupDenied       = sentences.define("refusal.groupDenied", "to add the group {group:q} you need the permission {action:q} on a team of that key")
	HasOthersWork     = sentences.define("refusal.hasOthersWork", "{what:thing} has work of a tenant that is not yours")
	GetsOthersWork    = sentences.define("refusal.getsOthersWork", "{what:thing} would get the work of a tenant that is not yours")
	JoinsOthers       = sentences.define("refusal.joinsOthers", "{what:thing} has a group in the engine that lets its members into a tenant that is not yours")
	EntererMayNotSee  = sentences.define("refusal.entererMayNotSee", "{username}, who entered the absence, may not see this task")
)

// The state of things.
var (
	Missing          = sentences.define("refusal.missing", "there is no {what:thing}")
	Exists           = sentences.define("refusal.exists", "there is already a {what:thing}")
	BadText          = sentences.define("refusal.badText", "the request holds a NUL character or text that is not UTF-8")
	CannotBeHeld     = sentences.define("refusal.cannotBeHeld", "{what:thing} cannot be assigned: its definition {definition:q} has canHaveAssignee off")
	TooNew           = sentences.define("refusal.tooNew", "{what:thing} is too new to be checked; try again in a moment")
	Taken            = sentences.define("refusal.taken", "{what:thing} already has an assignee")
	NotWritten       = sentences.define("refusal.notWritten", "task {key:q}: {cause:sentence}")
	JustChanged      = sentences.define("refusal.justChanged", "somebody else has just changed the task")
	Waiting          = sentences.define("refusal.waiting", "the task is suspended or delegated")
	DryRun           = sentences.define("refusal.dryRun", "this is a dry run, which changes nothing in the engine")
	OfferedToNobody  = sentences.define("refusal.offeredToNobody", "it has neither a team nor candidates, so nobody would find it")
	AssignedWhenLost = sentences.define("refusal.assignedWhenLost", "it was assigned in a time that teamsync's database has lost")
)

// Failures.
var (
	EngineRefused = sentences.define("refusal.engineRefused", "the engine refused to change {what:thing}; the service's log has the reason")
	EngineDown    = sentences.define("refusal.engineDown", "the engine does not answer as it should; try again")
	DatabaseSlow  = sentences.define("refusal.databaseSlow", "the database took too long; ask for less, or try again")
	DatabaseDown  = sentences.define("refusal.databaseDown", "the database does not answer; try again")
	ProviderDown  = sentences.define("refusal.providerDown", "the identity provider does not answer as it should; try again")
	WentWrong     = sentences.define("refusal.wentWrong", "something went wrong; the service's log has the details")
)

// Signing in.
var (
	WrongPassword = sentences.define("refusal.wrongPassword", "the username or the password is wrong")
	EngineUser    = sentences.define("refusal.engineUser", "this is teamsync's own engine user, which cannot sign in here: use another")
	NoPasswords   = sentences.define("refusal.noPasswords", "passwords are not taken here: sign in through the identity provider")
	TooManyTries  = sentences.define("refusal.tooManyTries", "too many failed sign-ins; try again in {count} seconds")
)
