package config_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/internal/base/textfile"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/files/config"
)

func TestTeamsWithGroups(t *testing.T) {
	read := func(other string) (config.Config, error) {
		return config.Read(testrig.ConfigDir(t, map[string]string{
			"a.team.json": `{"key": "Tax.Desk", "title": "Tax", "groups": [" z ", "town/tax", "z"], "membersFrom": ["staff"], "capacities": {"ana": 2}}`,
			"b.team.json": other,
		}), textfile.Encoding{})
	}
	cfg, err := read(`{"key": "b", "title": "B", "groups": []}`)
	require.NoError(t, err)
	assert.Empty(t, cfg.Warnings)
	assert.Equal(t, []assignment.Team{
		{Key: "Tax.Desk", Title: "Tax", Groups: []string{"town/tax", "z"}, MembersFrom: []string{"staff"}, Capacities: map[string]int{"ana": 2}},
		{Key: "b", Title: "B", Groups: []string{}},
	}, cfg.Teams)

	for other, want := range map[string]string{
		`{"key": "tax.desk", "title": "B"}`:                `"tax.desk" differs only in letter case from that of team "Tax.Desk"`,
		`{"key": "..", "title": "B"}`:                      `".." must hold more than dots`,
		`{"key": "b", "title": "B", "groups": ["z"]}`:      `cannot hold "z", which already stands for team "Tax.Desk"`,
		`{"key": "b", "title": "B", "membersFrom": [" "]}`: `a name in membersFrom is required`,
	} {
		_, err := read(other)
		assert.ErrorContains(t, err, want)
	}
}
