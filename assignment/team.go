package assignment

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"teamsync/internal/base/phrase"
)

// maxNameLength is the most characters that the engine stores for an assignee,
// a group or a business key.
const maxNameLength = 255

// Team is a group of people that cases and tasks can belong to.
type Team struct {
	Key     string
	Title   string
	Members []string
	// Groups are further candidate groups that stand for this team, and MembersFrom the
	// directory's groups whose members are its members too. Storing a team with either
	// nil keeps those it has.
	Groups      []string `json:",omitzero"`
	MembersFrom []string `json:",omitzero"`
	// Distribution is how the team's tasks are shared out. Zero means none.
	Distribution Distribution `json:",omitzero"`
	// Capacities has, for the members who have one, the load from which they are
	// given no more tasks. Storing a team with none at all (nil) keeps those it has.
	// With MembersFrom it may name people who are not among Members.
	Capacities map[string]int `json:",omitzero"`
	// Leads are usernames. Storing a team with any of these three nil keeps what it has,
	// and a zero Calendar removes it.
	Leads       []string     `json:",omitzero"`
	Calendar    *Calendar    `json:",omitzero"`
	Escalations []Escalation `json:",omitzero"`
}

// Validate reports the first thing that keeps t from being stored.
func (t Team) Validate() error {
	if err := ValidateTeamKey("key", t.Key); err != nil {
		return err
	}
	if err := ValidateName("title", t.Title); err != nil {
		return err
	}
	return cmp.Or(validateNames("users", t.Members), validateNames("groups", t.Groups),
		validateNames("membersFrom", t.MembersFrom), validateNames("leads", t.Leads), t.ValidateSharing())
}

func validateNames(field string, names []string) error {
	for i, name := range names {
		if err := ValidateName(fmt.Sprintf("%s[%d]", field, i), name); err != nil {
			return err
		}
	}
	return nil
}

// ValidateTogether returns a *FieldError if one of teams cannot exist beside the
// rest of them and the others: a candidate group stands for at most one team, and
// keys differ in more than letter case.
func ValidateTogether(teams, others []Team) error {
	byFoldedKey, byGroup := make(map[string]string), make(map[string]string)
	for i, team := range slices.Concat(others, teams) {
		if i >= len(others) {
			if err := team.clash(byFoldedKey, byGroup); err != nil {
				return err
			}
		}
		byFoldedKey[strings.ToLower(team.Key)], byGroup[team.Key] = team.Key, team.Key
		for _, group := range team.Groups {
			byGroup[group] = team.Key
		}
	}
	return nil
}

func (t Team) clash(byFoldedKey, byGroup map[string]string) error {
	if other := byFoldedKey[strings.ToLower(t.Key)]; other != "" && other != t.Key {
		return &FieldError{"key", phrase.KeyInOtherCase.Say(t.Key, other)}
	}
	if other := byGroup[t.Key]; other != "" && other != t.Key {
		return &FieldError{"key", phrase.KeyIsGroup.Say(t.Key, other)}
	}
	for _, group := range t.Groups {
		if other := byGroup[group]; other != "" && other != t.Key {
			return &FieldError{"groups", phrase.GroupTaken.Say(t.Key, group, other)}
		}
	}
	return nil
}

// ValidateSharing is Validate for the distribution and the capacities alone.
func (t Team) ValidateSharing() error {
	var members []string
	if len(t.Capacities) > 0 {
		members = slices.Sorted(slices.Values(t.Members))
	}
	for _, member := range slices.Sorted(maps.Keys(t.Capacities)) {
		if _, listed := slices.BinarySearch(members, member); len(t.MembersFrom) == 0 && !listed {
			return &FieldError{"capacities", fmt.Sprintf("names %q, who is not among the users", member)}
		}
		err := cmp.Or(ValidateName("a username in capacities", member), ValidateCapacity("capacities."+member, t.Capacities[member]))
		if err != nil {
			return err
		}
	}
	return t.Distribution.Validate()
}

// Distribution is a way of sharing out a team's tasks among its members.
type Distribution string

// The distributions. The zero value counts as DistributionNone.
const (
	DistributionNone        Distribution = "none"
	DistributionRoundRobin  Distribution = "round-robin"
	DistributionLeastLoaded Distribution = "least-loaded"
)

// OrNone spells out the zero value.
func (d Distribution) OrNone() Distribution { return cmp.Or(d, DistributionNone) }

// Validate returns a *FieldError unless d is a distribution.
func (d Distribution) Validate() error {
	switch d {
	case "", DistributionNone, DistributionRoundRobin, DistributionLeastLoaded:
		return nil
	}
	return &FieldError{"distribution", fmt.Sprintf("must be none, round-robin or least-loaded, not %.40q", string(d))}
}

// maxCapacity is the highest capacity that a member can have.
const maxCapacity = 100_000

// ValidateCapacity returns a *FieldError unless a member can have this capacity.
func ValidateCapacity(field string, capacity int) error {
	if capacity < 0 || capacity > maxCapacity {
		return &FieldError{field, phrase.OutOfRange.Say(maxCapacity, capacity)}
	}
	return nil
}

// FieldError is a value that is not acceptable.
type FieldError struct {
	Field   string
	Problem string
}

func (e *FieldError) Error() string { return e.Field + " " + e.Problem }

// ValidateTeamKey returns a *FieldError unless key can name a team.
func ValidateTeamKey(field, key string) error {
	if err := ValidateName(field, key); err != nil {
		return err
	}
	if strings.Trim(key, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.-") != "" {
		return &FieldError{field, phrase.KeyCharacters.Say(key)}
	}
	if strings.Trim(key, ".") == "" { // a URL could not name it
		return &FieldError{field, phrase.KeyOfDots.Say(key)}
	}
	return nil
}

// ValidateName returns a *FieldError unless name is one line of text that the
// engine can store, as usernames, titles and case ids must be.
func ValidateName(field, name string) error {
	switch {
	case strings.TrimSpace(name) == "":
		return &FieldError{field, phrase.Required.Say()}
	case strings.ContainsRune(name, utf8.RuneError): // which is also what decoders leave of bad bytes
		return &FieldError{field, phrase.Damaged.Say()}
	case utf8.RuneCountInString(name) > maxNameLength:
		return &FieldError{field, phrase.TooLong.Say(maxNameLength)}
	case strings.ContainsFunc(name, unicode.IsControl):
		return &FieldError{field, phrase.Control.Say()}
	}
	return nil
}
