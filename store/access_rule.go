package store

import "teamsync/internal/base/compiler"

// Access rules are compiled in internal/base/compiler. These are its names
// for programs outside this module.
type (
	// Resource is a kind of thing that access rules speak of.
	Resource = compiler.Resource
	// Rule is an access rule as SQL.
	Rule = compiler.Rule
	// Condition is a test of one field or, with a Container, of related things.
	Condition = compiler.Condition
	// Value is what a condition compares with. The zero Value is null.
	Value = compiler.Value
	// Class is the type that an expression expects at its path.
	Class = compiler.Class
)

// The resources. The last three occur only as containers.
const (
	ResourceTeam               = compiler.ResourceTeam
	ResourceUser               = compiler.ResourceUser
	ResourceTask               = compiler.ResourceTask
	ResourceCase               = compiler.ResourceCase
	ResourceIdentityLink       = compiler.ResourceIdentityLink
	ResourceDocumentDefinition = compiler.ResourceDocumentDefinition
	ResourceCaseDefinition     = compiler.ResourceCaseDefinition
)

// The classes. A value of another class fails every test.
const (
	ClassText    = compiler.ClassText
	ClassInteger = compiler.ClassInteger
	ClassNumber  = compiler.ClassNumber
	ClassBoolean = compiler.ClassBoolean
	ClassList    = compiler.ClassList
)

// Values that stand for the user whom a rule is asked about.
var (
	CurrentUserID    = compiler.CurrentUserID
	CurrentUsername  = compiler.CurrentUsername
	CurrentUserEmail = compiler.CurrentUserEmail
	CurrentUserRoles = compiler.CurrentUserRoles
	CurrentUserTeams = compiler.CurrentUserTeams
)

// CompileRule returns the rule that lets holders of a role at the things which
// meet all conditions. Its error says why the conditions cannot be evaluated.
func CompileRule(resource Resource, role string, conditions []Condition) (Rule, error) {
	return compiler.Compile(resource, role, conditions)
}

// TextValue is a literal string.
func TextValue(text string) Value { return compiler.TextValue(text) }

// NumberValue is a literal number.
func NumberValue(n float64) Value { return compiler.NumberValue(n) }

// BooleanValue is a literal true or false.
func BooleanValue(b bool) Value { return compiler.BooleanValue(b) }

// ListValue is a list of values.
func ListValue(elements ...Value) Value { return compiler.ListValue(elements...) }
