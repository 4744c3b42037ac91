// Package teampatch says what a change does to a team. The API, the console, an import and
// the configuration folder all make a Patch, which the store merges and writes in one transaction.
package teampatch

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"teamsync/assignment"
	"teamsync/internal/base/lists"
)

// Patch is a change to one team. Its zero parts leave the team's as they are, and its lists
// and capacities add to the team's. A zero Calendar is none, and Escalations always replace.
type Patch struct {
	assignment.Team

	// Replace has Groups, MembersFrom and Leads replace the team's, unless they are nil.
	Replace bool
	// OnlyMembers takes all others off the list.
	OnlyMembers bool
	// OnlyCapacities lifts all others, but for those of members through the directory alone.
	OnlyCapacities bool
	// Remove are taken off the list, and Uncapped lose their capacity.
	Remove, Uncapped []string

	// taken are the groups that the patches which come with this one list.
	taken []string
}

// Stored is a team with its listed members. It is zero for one that does not exist.
type Stored struct {
	assignment.Team

	// FromDirectory has the directory's groups for each member who is in any.
	FromDirectory map[string][]string
}

// Change is what a patch does. Its zero parts stay as they are.
type Change struct {
	// After has no capacities.
	After          assignment.Team
	New, Renamed   bool
	Added, Removed []string
	Distribution   assignment.Distribution
	// Capacities has nil for one that is lifted.
	Capacities map[string]*int
	// These are the whole new values.
	Groups, MembersFrom, Leads []string
	Calendar                   *assignment.Calendar
	Escalations                []assignment.Escalation
}

// Merge is pure.
func (p Patch) Merge(stored Stored) Change {
	c := Change{New: stored.Key == "", Added: lists.Without(p.Members, stored.Members), Removed: p.Remove}
	if p.OnlyMembers {
		c.Removed = lists.Without(stored.Members, p.Members)
	}
	team := stored.Team
	team.Key, team.Title, team.Capacities = p.Key, cmp.Or(p.Title, stored.Title, p.Key), nil
	team.Members = append(lists.Without(stored.Members, c.Removed), c.Added...)
	c.Renamed = !c.New && team.Title != stored.Title
	team.Groups, c.Groups = p.mergeNames(stored.Groups, p.Groups, p.taken)
	team.MembersFrom, c.MembersFrom = p.mergeNames(stored.MembersFrom, p.MembersFrom, nil)
	team.Leads, c.Leads = p.mergeNames(stored.Leads, p.Leads, nil)
	if p.Distribution != "" && p.Distribution != stored.Distribution.OrNone() {
		team.Distribution, c.Distribution = p.Distribution, p.Distribution
	}
	if p.Calendar != nil && Text(p.Calendar) != Text(cmp.Or(stored.Calendar, &assignment.Calendar{})) {
		team.Calendar, c.Calendar = p.Calendar, p.Calendar
	}
	if p.Escalations != nil && Text(p.Escalations) != Text(append([]assignment.Escalation{}, stored.Escalations...)) {
		team.Escalations, c.Escalations = p.Escalations, p.Escalations
	}

	c.After, c.Capacities = team, make(map[string]*int)
	for member := range stored.Capacities {
		_, named := p.Capacities[member]
		if slices.Contains(p.Uncapped, member) || p.OnlyCapacities && !named && (stored.FromDirectory[member] == nil || slices.Contains(team.Members, member)) {
			c.Capacities[member] = nil
		}
	}
	for member, capacity := range p.Capacities {
		// That of somebody who leaves the list is stored anew, to wait for the directory to bring them in.
		if old, had := stored.Capacities[member]; !had || old != capacity || slices.Contains(c.Removed, member) {
			c.Capacities[member] = &capacity
		}
	}
	return c
}

// mergeNames returns a list as it will be, and again as news if that differs from the one
// that the team had. It loses the names that are taken, unless they are given.
func (p Patch) mergeNames(had, given, taken []string) (names, news []string) {
	if !p.Replace || given == nil {
		given = slices.Concat(given, lists.Without(had, taken))
	}
	names = append([]string{}, lists.SortedSet(given)...)
	if slices.Equal(names, had) {
		return names, nil
	}
	return names, names
}

// TouchesWork reports whether more changes than the title. A part that is added to Change counts by itself.
func (c Change) TouchesWork() bool {
	if len(c.Added)+len(c.Removed)+len(c.Capacities) == 0 {
		c.Added, c.Removed, c.Capacities = nil, nil, nil
	}
	return !reflect.DeepEqual(c, Change{After: c.After, Renamed: c.Renamed})
}

// Text is a calendar or escalations as JSON.
func Text[T *assignment.Calendar | assignment.Escalation | []assignment.Escalation](v T) string {
	text, _ := json.Marshal(v) // strings and numbers always marshal
	return string(text)
}

// MergeAll returns the changes that are not empty. A group leaves one of these teams for
// another that lists it. It returns an *assignment.FieldError if two teams would clash, or
// a step would lead nowhere.
func MergeAll(stored map[string]Stored, patches []Patch) (changes []Change, err error) {
	taken := lists.Flat(patches, func(p Patch) []string { return p.Groups })
	var inDoubt []assignment.Team
	others := maps.Clone(stored)
	for _, p := range patches {
		p.taken = taken
		c := p.Merge(stored[p.Key])
		if c.Renamed || c.TouchesWork() {
			changes = append(changes, c)
		}
		if c.New || c.Groups != nil || c.Escalations != nil {
			inDoubt = append(inDoubt, c.After)
			delete(others, p.Key)
		}
	}
	return changes, admit(inDoubt, lists.Map(slices.Collect(maps.Values(others)), func(s Stored) assignment.Team { return s.Team }))
}

func admit(teams, others []assignment.Team) error {
	if err := assignment.ValidateTogether(teams, others); err != nil {
		return err
	}
	keys := lists.Set(lists.Map(slices.Concat(teams, others), func(team assignment.Team) string { return team.Key }))
	for _, team := range teams {
		for i, step := range team.Escalations {
			if step.Team != "" && !keys[step.Team] {
				return &assignment.FieldError{
					Field: fmt.Sprintf("escalations[%d].team", i), Problem: fmt.Sprintf("of team %q is %q, which is not a team", team.Key, step.Team),
				}
			}
		}
	}
	return nil
}
