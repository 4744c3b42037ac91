package config_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/base/textfile"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/files/config"
)

func TestTeamsWithLeadsAndEscalations(t *testing.T) {
	read := func(fields string) (config.Config, error) {
		return config.Read(testrig.ConfigDir(t, map[string]string{"a.team.json": `[{"key": "a", "title": "A",` + "\n" + fields + "}]"}), textfile.Encoding{})
	}
	// The checksum is of this text, so a file without the fields must not gain any.
	for fields, want := range map[string]string{
		`"users": null`: ``,
		`"leads": null, "calendar": null, "escalations": null`:           ``,
		`"leads": [], "calendar": {}, "escalations": []`:                 `,"Leads":[],"Calendar":{},"Escalations":[]`,
		`"leads": ["z", " lea ", "z"], "escalations": [{"when": "due"}]`: `,"Leads":["lea","z"],"Escalations":[{"when":"due"}]`,
	} {
		cfg, err := read(fields)
		require.NoError(t, err)
		assert.Empty(t, cfg.Warnings)
		text, err := json.Marshal(cfg.Teams[0])
		require.NoError(t, err)
		assert.Equal(t, `{"Key":"a","Title":"A","Members":null`+want+"}", string(text))
	}

	for fields, want := range map[string]string{
		"\"escalations\": [{\"when\": \"due\"},\n{\"when\": \"due\",\n\"After\": \"4h\"}]": `a.team.json: line 4, column 10: escalations[1].after "4h" is not a duration`,
		`"escalations": [{"when": "due", "afer": "PT1H"}]`:                                 `line 2, column 17: escalations[0] has an unknown field "afer"`,
		`"escalations": [{"when": "due", "notify": "leads"}]`:                              `escalations[0].notify must be an array`,
		`"escalations": [null]`:                                `escalations[0].when must be`,
		`"escalations": {"when": "due"}`:                       `escalations must be an array`,
		`"calendar": "nl"`:                                     `line 2, column 13: calendar must be an object`,
		`"calendar": {"timeZone": "UTC", "closed": ["7 May"]}`: `line 2, column 44: calendar.closed[0] "7 May" is not a date`,
	} {
		_, err := read(fields)
		assert.ErrorContains(t, err, want)
	}
}
