package outbox

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/base/textfile"
	"teamsync/store"
)

func TestTheExampleParses(t *testing.T) {
	t.Parallel()
	text, err := textfile.Read("../../../examples/outgoing-webhooks.json")
	require.NoError(t, err)
	endpoints, err := ParseEndpoints(text)
	require.NoError(t, err)
	require.Len(t, endpoints, 1)
	assert.Equal(t, store.Subscription{Endpoint: "case-system", Types: []store.MessageType{store.MessageCaseChanged}}, endpoints[0].Subscription)
}

func TestBadEndpointsAreExplainedWithoutTheirSecrets(t *testing.T) {
	t.Parallel()
	const good = `{"name": "a", "url": "https://example.org/hunter2", "secret": "whsec_hunter22"}`
	with := func(old, replacement string) string { return strings.Replace(good, old, replacement, 1) }
	for text, says := range map[string]string{
		"[" + good + ",\n" + good + "]":      `line 2, column 1: the name "a" is taken`,
		with(`"a"`, `"Case System"`):         "name must be",
		with("https", "ftp"):                 "url must be",
		with("example.org", "a b"):           "url must be",
		with("whsec_hunter22", "hunter2!"):   "secret must be",
		with("whsec_hunter22", " "):          "teamsync secret --new",
		with("{", `{"types": [], `):          "types must be some of",
		with("{", `{"types": ["case"], `):    `"case.changed" "task.changed"`,
		with("{", `{"tenants": [], `):        "tenants must name at least one",
		with("{", `{"tenants": "acme", `):    "tenants must be an array",
		with("{", `{"types": "all", `):       "types must be an array",
		with("{", `{"type": ["anything"], `): `unknown field "type"`,
		"https://example.org/hunter2":        "line 1, column 1",
	} {
		_, err := ParseEndpoints([]byte(text))
		require.ErrorContains(t, err, says, text)
		assert.NotContains(t, err.Error(), "hunter2")
	}
}
