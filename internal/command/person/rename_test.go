package person

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestANameIsToldFromOthersAndFromWords(t *testing.T) {
	t.Parallel()
	known := profile{Aliases: []string{"a.smit@example.org", "Ana Smit", ""}, Namesakes: []string{"ana maria", "de ana"}}
	for _, c := range []struct{ username, sentence, want string }{
		{"ana", `ana set the assignee to ana. "ana", ana: ana's (ana) /user/ana`, `X set the assignee to X. "X", X: X's (X) /user/X`},
		{"ana", "anana, banana, ana2, ana.b, b-ana, ana_b, ana@example.com, o'ana, anaïs, Ana, ana maria, de ana", ""},
		{"ana", "550 <a.smit@example.org> is unknown. Call Ana Smit.", "550 <X> is unknown. Call X."},
		{"ana", "Nobody in team ana claimed it, so ana was told. ana is not a member of tenant ana.", "Nobody in team ana claimed it, so X was told. X is not a member of tenant ana."},
		{"will", "It will have assignee will once it is resolved.", "It will have assignee X once it is resolved."},
		{"may", "may may not see this task", "X may not see this task"},
		{`CORP\zoë`, `"CORP\\zoë", CORP\zoë and CORP\zoë2`, `"X", X and CORP\zoë2`},
		{"zoë", `CORP\zoë and zoë`, `CORP\zoë and X`},
		{"a.*", "a.b a.*", "a.b X"},
		{"李", "李 李明", "X 李明"},
	} {
		id := identify(c.username, known)
		if c.want == "" {
			c.want = c.sentence
		}
		assert.Equal(t, c.want, id.replaceIn(c.sentence, "X"))
	}
	assert.Equal(t, "X and X", identify("Zoë", profile{IgnoreCase: true}).replaceIn("ZOË and zoë", "X"))
}

func TestATeamWithThePersonsNameStays(t *testing.T) {
	t.Parallel()
	const row = `{
		"memory": {"candidateTeams": ["ana"], "left": {"assignee": "@", "team": "ana"}, "through": {"seq": 9223372036854775807},
		           "assignee": {"value": "@", "covers": "@"}, "team": {"value": "ana"}},
		"intent": {"decisions": [{"field": "team", "from": "ana"}, {"field": "assignee", "from": "@", "to": "ana maria", "reason": "@ left."}]},
		"args": {"subject": "ana", "body": "{\"data\":{\"caseId\":\"ana\",\"notified\":[\"@\"]}}"}}`
	renamed, found, err := renamer{identity: identify("ana", profile{}), pseudonym: "X"}.document([]byte(strings.ReplaceAll(row, "@", "ana")))
	require.NoError(t, err)
	assert.True(t, found)
	assert.JSONEq(t, strings.ReplaceAll(row, "@", "X"), string(renamed))
	assert.Contains(t, string(renamed), "9223372036854775807")
}
