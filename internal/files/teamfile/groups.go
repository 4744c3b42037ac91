package teamfile

import (
	"cmp"
	"slices"
	"strings"

	"teamsync/assignment"
)

// Groups are the groups that a team's entry names. A list that is left out is nil,
// and says nothing. An empty one says that there are none.
type Groups struct {
	Candidate   []string `json:"groups,omitempty"`
	MembersFrom []string `json:"membersFrom,omitempty"`
}

// AddTo adds the groups to a team's, sorted and without repeats.
func (g Groups) AddTo(team *assignment.Team) error {
	return cmp.Or(addNames(&team.Groups, "groups", g.Candidate), addNames(&team.MembersFrom, "membersFrom", g.MembersFrom))
}

func addNames(list *[]string, field string, names []string) error {
	if names != nil && *list == nil {
		*list = []string{}
	}
	// In order, so that each goes near the end of a long list.
	for _, name := range slices.Sorted(slices.Values(names)) {
		name = strings.TrimSpace(name)
		if err := assignment.ValidateName("a name in "+field, name); err != nil {
			return err
		}
		if i, found := slices.BinarySearch(*list, name); !found {
			*list = slices.Insert(*list, i, name)
		}
	}
	return nil
}

// Lines returns the groups in a text that has one on each line, and never nil. No other
// separator would do: the name of an LDAP group holds commas, and may hold anything.
func Lines(text string) []string {
	groups := []string{}
	for line := range strings.Lines(text) {
		if group := strings.TrimSpace(line); group != "" {
			groups = append(groups, group)
		}
	}
	return groups
}
