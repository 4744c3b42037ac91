package phrase

// Faults are what is wrong with a field, as an assignment.FieldError says it after the field's name.
var Faults = newKind("fault")

// Names and keys.
var (
	Required       = Faults.define("fault.required", "is required")
	Damaged        = Faults.define("fault.damaged", "is not valid UTF-8: a character is damaged, or in another encoding")
	TooLong        = Faults.define("fault.tooLong", "is longer than {count} characters")
	SearchTooLong  = Faults.define("fault.searchTooLong", "is longer than the limit of {count} characters")
	Control        = Faults.define("fault.control", "holds a control character")
	TooManyNames   = Faults.define("fault.tooManyNames", "has more than the limit of {count} names")
	KeyCharacters  = Faults.define("fault.keyCharacters", "{key:q} may hold only A-Z, a-z, 0-9, _, . and -")
	KeyOfDots      = Faults.define("fault.keyOfDots", "{key:q} must hold more than dots")
	KeyInOtherCase = Faults.define("fault.keyInOtherCase", "{key:q} differs only in letter case from that of team {taken:q}")
	KeyIsGroup     = Faults.define("fault.keyIsGroup", "{key:q} is a group that already stands for team {taken:q}")
	GroupTaken     = Faults.define("fault.groupTaken", "of team {key:q} cannot hold {group:q}, which already stands for team {taken:q}")
	NotATeam       = Faults.define("fault.notATeam", "{key:q} is not a team")
)

// Teams, their members and case definitions.
var (
	OutOfRange    = Faults.define("fault.outOfRange", "must be from 0 to {most}, not {number}")
	FromDirectory = Faults.define("fault.fromDirectory", "{member:q} is a member through the directory: take them out of {groups} there")
	EscalatedTo   = Faults.define("fault.escalatedTo", "{key:q} gets tasks from the escalations of {keys}: change those first")
	NeedsAssignee = Faults.define("fault.needsAssignee", "needs canHaveAssignee: tasks cannot follow a case that has no assignee")
)

// Absences and hand-overs.
var (
	EndsTooEarly    = Faults.define("fault.endsTooEarly", "must be after start")
	InThePast       = Faults.define("fault.inThePast", "is in the past")
	NeedsSubstitute = Faults.define("fault.needsSubstitute", "is required to hand the open tasks to one")
	OwnSubstitute   = Faults.define("fault.ownSubstitute", "cannot be the person who is absent")
	NoColleague     = Faults.define("fault.noColleague", "{member:q} is in none of your teams")
	TooManyAbsences = Faults.define("fault.tooManyAbsences", "already has {count} absences, which is the limit")
	HasThemNow      = Faults.define("fault.hasThemNow", "is the person who has the tasks now")
	NoAccount       = Faults.define("fault.noAccount", "{member:q} has no account any more")
	NoMember        = Faults.define("fault.noMember", "{member:q} is neither a member of the team nor a substitute of {owner:q}")
)

// Calendars.
var (
	NoTimeZone    = Faults.define("fault.noTimeZone", "{text:.40q} is not a time zone such as Europe/Amsterdam or UTC")
	NoDate        = Faults.define("fault.noDate", "{text:.40q} is not a date such as 2027-05-07")
	TooManyDates  = Faults.define("fault.tooManyDates", "has more than {count} dates")
	DayTwice      = Faults.define("fault.dayTwice", "names {day} twice: give a day's hours together, such as 09:00-12:00,13:00-17:00")
	TooManyRanges = Faults.define("fault.tooManyRanges", "has more than {count} ranges on {day}")
	NoHours       = Faults.define("fault.noHours", "has {text:.40q} on {day}, which is not hours such as 09:00-17:00 or 00:00-24:00")
)

// The steps of escalations.
var (
	TooManySteps    = Faults.define("fault.tooManySteps", "has more than {count} steps")
	SameTime        = Faults.define("fault.sameTime", "happens at the same time as escalations[{index}]: make them one step")
	TooManyDays     = Faults.define("fault.tooManyDays", "is more than the limit of {count}")
	TooLate         = Faults.define("fault.tooLate", "is longer than the limit of {count} days")
	NoDays          = Faults.define("fault.noDays", "must be above zero for an unclaimed task")
	NoTime          = Faults.define("fault.noTime", "must be a duration above zero, such as PT4H, for an unclaimed task")
	PriorityRange   = Faults.define("fault.priorityRange", "must be from 0 to {count}")
	TellsNoTeam     = Faults.define("fault.tellsNoTeam", "has newTeam, but the step moves the task to no team")
	TellsNoAssignee = Faults.define("fault.tellsNoAssignee", "has assignee, but an unclaimed task has none")
)
