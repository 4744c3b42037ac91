package assignment_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"teamsync/assignment"
)

func TestFourEyesBars(t *testing.T) {
	sibling := func(id, key, person string, completed bool, names ...string) assignment.Sibling {
		return assignment.Sibling{ID: id, Key: key, People: []string{person, ""}, Completed: completed, NotSameAs: names}
	}
	siblings := []assignment.Sibling{
		sibling("1", "draft", "ana", true),
		sibling("2", "draft", "ben", false),
		sibling("3", "approve", "cleo", true, "draft"),
		sibling("4", "approve", "dev", false, "draft"),
		sibling("5", "vote", "eve", false, "vote"),
		sibling("6", "vote", "finn", false, "vote"),
	}
	for name, tc := range map[string]struct {
		task   assignment.Sibling
		barred []string
	}{
		"whoever holds or completed a named task":   {siblings[3], []string{"ana", "ben"}},
		"the other way round only while both open":  {siblings[1], []string{"dev"}},
		"a task that names itself bars its copies":  {siblings[4], []string{"finn"}},
		"a task that has no part in it bars nobody": {sibling("7", "archive", "", false), nil},
	} {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, tc.barred, slices.Sorted(maps.Keys(tc.task.Bars(siblings))))
		})
	}
}
