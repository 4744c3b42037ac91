package assignment

import "time"

// Absence is a time in which a member is given none of a team's tasks.
type Absence struct {
	Username string
	// Start is in the absence, End is not.
	Start, End time.Time
	// Substitute, if any, is given them instead, and need not be a member.
	Substitute string
}

// Validate reports the first thing that keeps a from being stored.
func (a Absence) Validate() error {
	switch {
	case a.Start.IsZero():
		return &FieldError{"start", "is required"}
	case a.End.IsZero():
		return &FieldError{"end", "is required"}
	case a.End.Sub(a.Start) < time.Microsecond: // the finest that is stored
		return &FieldError{"end", "must be after start"}
	case a.Substitute == "":
		return nil
	case a.Substitute == a.Username:
		return &FieldError{"substitute", "cannot be the person who is absent"}
	}
	return ValidateName("substitute", a.Substitute)
}
