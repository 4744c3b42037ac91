package teamfile

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"

	"teamsync/assignment"
)

// Sharing is what a team's JSON holds beyond Valtimo's fields.
type Sharing struct {
	Distribution string `json:"distribution,omitempty"`
	// Capacities are raw because people and spreadsheets write 5, 5.0 and "5".
	Capacities map[string]json.RawMessage `json:"capacities,omitempty"`
}

func sharingOf(team assignment.Team) Sharing {
	s := Sharing{Distribution: string(team.Distribution), Capacities: make(map[string]json.RawMessage)}
	for member, capacity := range team.Capacities {
		s.Capacities[member] = json.RawMessage(strconv.Itoa(capacity))
	}
	return s
}

// Apply gives a team, whose members are known, the fields that are present.
func (s Sharing) Apply(team *assignment.Team) error {
	if distribution := strings.ToLower(strings.TrimSpace(s.Distribution)); distribution != "" {
		team.Distribution = assignment.Distribution(distribution)
	}
	if s.Capacities != nil && team.Capacities == nil {
		team.Capacities = make(map[string]int)
	}
	for member, raw := range s.Capacities {
		if string(raw) == "null" { // no limit, which 0 is not
			continue
		}
		capacity, err := strconv.ParseFloat(strings.Trim(string(raw), `" `), 64)
		if err != nil || capacity != math.Trunc(capacity) || math.Abs(capacity) > math.MaxInt32 {
			return &assignment.FieldError{Field: "capacities." + member, Problem: fmt.Sprintf("must be a whole number or null, not %.40s", raw)}
		}
		team.Capacities[strings.TrimSpace(member)] = int(capacity)
	}
	return team.ValidateSharing()
}
