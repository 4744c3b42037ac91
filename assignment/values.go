package assignment

// Field is one of the two things that a case or a task is assigned to.
type Field string

// The rules judge the two fields separately.
const (
	FieldAssignee Field = "assignee"
	FieldTeam     Field = "team"
)

var fields = [...]Field{FieldAssignee, FieldTeam}

// Values are an assignee and a team. The empty string is no value.
type Values struct {
	Assignee string `json:"assignee,omitempty"`
	Team     string `json:"team,omitempty"`
}

// Get returns the value of one field.
func (v Values) Get(field Field) string {
	if field == FieldTeam {
		return v.Team
	}
	return v.Assignee
}

func (v *Values) set(field Field, value string) {
	if field == FieldTeam {
		v.Team = value
	} else {
		v.Assignee = value
	}
}

// Patch changes some of Values: nil leaves a field, and "" clears it.
type Patch struct {
	Assignee *string
	Team     *string
}

// Get returns the new value of one field, or nil.
func (p Patch) Get(field Field) *string {
	if field == FieldTeam {
		return p.Team
	}
	return p.Assignee
}

// Apply returns v with the patch's fields replaced.
func (p Patch) Apply(v Values) Values {
	for _, field := range fields {
		if value := p.Get(field); value != nil {
			v.set(field, *value)
		}
	}
	return v
}
