package assignment

import (
	"fmt"
	"slices"
	"time"

	"teamsync/internal/base/phrase"
)

// Absence is a time in which a member is given none of a team's tasks.
type Absence struct {
	Username string
	// Start is in the absence, End is not.
	Start, End time.Time
	// Substitute, if any, is given them instead, and need not be a member.
	Substitute string
	// HandOver is where their open tasks go.
	HandOver HandOver
}

// HandOver is where an absence sends a person's open tasks. With the zero value they stay.
type HandOver string

// The places that tasks can go to.
const (
	HandOverToSubstitute HandOver = "substitute"
	HandOverToTeam       HandOver = "team"
	// HandOverCover lasts for as long as the absence does, where the others happen once.
	HandOverCover HandOver = "cover"
)

// The times that RFC 3339 can write in UTC, without the zero time.
var (
	firstTime = time.Time{}.Add(time.Second)
	lastTime  = time.Date(9999, time.December, 31, 23, 59, 59, 0, time.UTC)
)

// Bounded returns a with times that can be stored and shown: in UTC, in whole
// microseconds, and within the years 1 to 9999. People and programs write "for
// good" as 9999-12-31, which in their zone may end in the year 10000.
func (a Absence) Bounded() Absence {
	a.Start, a.End = a.Start.UTC().Truncate(time.Microsecond), a.End.UTC().Truncate(time.Microsecond)
	if a.Start.Before(firstTime) {
		a.Start = firstTime
	}
	if a.Start.After(lastTime) {
		a.Start = lastTime
	}
	if a.End.After(lastTime) {
		a.End = lastTime
	}
	return a
}

// Validate reports the first thing that keeps a from being stored.
func (a Absence) Validate() error {
	switch {
	case a.Start.IsZero():
		return &FieldError{"start", phrase.Required.Say()}
	case a.End.IsZero():
		return &FieldError{"end", phrase.Required.Say()}
	case a.End.Sub(a.Start) < time.Microsecond: // the finest that is stored
		return &FieldError{"end", phrase.EndsTooEarly.Say()}
	case !slices.Contains([]HandOver{"", HandOverCover, HandOverToSubstitute, HandOverToTeam}, a.HandOver):
		return &FieldError{"handOver", fmt.Sprintf("must be cover, substitute or team, or be left out, not %.40q", string(a.HandOver))}
	case a.HandOver == HandOverToSubstitute && a.Substitute == "":
		return &FieldError{"substitute", phrase.NeedsSubstitute.Say()}
	case a.Substitute == "":
		return nil
	case a.Substitute == a.Username:
		return &FieldError{"substitute", phrase.OwnSubstitute.Say()}
	}
	return ValidateName("substitute", a.Substitute)
}
