package assignment

import (
	"slices"

	"teamsync/internal/base/phrase"
)

// Sibling is one of a case's tasks, as four eyes sees it.
type Sibling struct {
	// Key is the task's id in the model, and NotSameAs has those that it names.
	ID, Key   string
	NotSameAs []string
	// People hold the task, are about to, or completed it.
	People    []string
	Completed bool
}

// Names reports whether s has another task in its teamsync.notSameAs.
func (s Sibling) Names(other Sibling) bool {
	return s.ID != other.ID && slices.Contains(s.NotSameAs, other.Key)
}

// Bars returns, by username, why people may not be given s.
//
// Between open tasks this holds both ways. Otherwise one person could end up
// with both, just because the naming task was assigned first.
func (s Sibling) Bars(siblings []Sibling) map[string]string {
	bars := make(map[string]string)
	for _, other := range siblings {
		if !s.Names(other) && (other.Completed || !other.Names(s)) {
			continue
		}
		bar := phrase.FourEyesHolds
		if other.Completed {
			bar = phrase.FourEyesCompleted
		}
		for _, person := range other.People {
			if person != "" && bars[person] == "" {
				bars[person] = bar.Say(person, other.Key)
			}
		}
	}
	return bars
}
