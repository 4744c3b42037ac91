package escalation_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/internal/work/escalation"
)

func TestValidate(t *testing.T) {
	for steps, want := range map[string]string{
		`{"when": "unclaimed", "after": "PT4H", "notify": ["leads"], "priority": 80, "team": "seniors"}`: "",
		`{"when": "due"}, {"when": "due", "after": "-P1D", "notify": ["assignee"]}`:                      "",

		`{"when": "unclaimed", "workingDays": 2, "repeat": true, "notify": ["newTeam"], "team": "seniors"}`: "",
		`{"when": "due", "workingDays": -2}, {"when": "due", "after": "-P2D"}`:                              "",
		`{"when": "unclaimed", "workingDays": 0}`:                                                           "escalations[0].workingDays must be above zero",
		`{"when": "due", "workingDays": 366}`:                                                               "escalations[0].workingDays is more than the limit",
		`{"when": "due", "workingDays": 1, "after": "PT1H"}`:                                                "escalations[0].workingDays takes the place of after",
		`{"when": "due", "notify": ["newTeam"]}`:                                                            "moves the task to no team",
		`{"when": "late"}`:                                                                                  `escalations[0].when must be unclaimed or due, not "late"`,
		`{"when": "unclaimed"}`:                                                                             "escalations[0].after must be a duration above zero",
		`{"when": "due", "after": "4h"}`:                                                                    `escalations[0].after "4h" is not a duration`,
		`{"when": "due", "after": "-P366D"}`:                                                                "escalations[0].after is longer than the limit",
		`{"when": "due", "priority": -1}`:                                                                   "escalations[0].priority must be from 0",
		`{"when": "due", "team": "desk"}`:                                                                   "escalations[0].team must be another team",
		`{"when": "due", "team": "two words"}`:                                                              "escalations[0].team ",
		`{"when": "due", "notify": ["someone"]}`:                                                            `escalations[0].notify takes leads, members, assignee and newTeam, not "someone"`,

		`{"when": "unclaimed", "after": "PT1H", "notify": ["assignee"]}`:      "an unclaimed task has none",
		`{"when": "due", "after": "PT1H"}, {"when": "due", "after": "PT60M"}`: "escalations[1] happens at the same time as escalations[0]",
	} {
		team := assignment.Team{Key: "desk"}
		require.NoError(t, json.Unmarshal([]byte("["+steps+"]"), &team.Escalations))
		err := escalation.Validate(team)
		if want == "" {
			require.NoError(t, err, steps)
			continue
		}
		var field *assignment.FieldError
		require.ErrorAs(t, err, &field, steps)
		assert.ErrorContains(t, err, want)
	}
}
