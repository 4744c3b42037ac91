package doctor

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/store"
)

func TestVersions(t *testing.T) {
	t.Parallel()
	for version, want := range map[string]Severity{
		"Camunda 7.24.0": OK, "Camunda 7.24.3-ee": OK, "Operaton 1.0.3": OK, "Camunda 7.18.0": OK,
		"Camunda 7.19.0": Warning, "Operaton 2.1.0": Warning, "Fluxnova 1.0.0": Warning, "": Warning, "Camunda 7.17.0": Error, "Camunda 7.2.0": Error,
	} {
		product, number, _ := strings.Cut(version, " ")
		assert.Equal(t, want, judgeVersion(product, number).Severity, version)
	}
}

func TestTheUserOfAWriteHelper(t *testing.T) {
	t.Parallel()
	for _, want := range []string{"", "teamsync", `CORP\o'neil & <co>`, `ends in \`} {
		user, known := servedUser(bpmn.WriteHelper(want).XML)
		assert.True(t, known)
		assert.Equal(t, want, user)
	}
	_, known := servedUser(bpmn.TaskCreatedHelper().XML)
	assert.False(t, known)
}

func TestClockSkew(t *testing.T) {
	t.Parallel()
	for offset, want := range map[time.Duration]string{0: "within", time.Hour: "ahead of", -time.Hour: "behind"} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Date", time.Now().Add(offset).UTC().Format(http.TimeFormat))
			_, _ = w.Write([]byte(`{"count": 0}`))
		}))
		t.Cleanup(server.Close)
		client, err := camunda.New(camunda.Config{URL: server.URL})
		require.NoError(t, err)

		findings, err := Engine{Client: client}.checkClock(t.Context())
		require.NoError(t, err)
		assert.Contains(t, findings[0].Message, want)
		assert.Equal(t, offset == 0, findings[0].Severity == OK)
	}
}

func TestDatabasesThatTheServiceCannotUse(t *testing.T) {
	t.Parallel()
	for want, db := range map[string]store.Inspection{
		"standby":               {Standby: true, Schema: 2, KnownSchema: 2},
		"knows only 2":          {Schema: 3, KnownSchema: 2},
		"may not create tables": {Schema: 1, KnownSchema: 2},
	} {
		found := checkServer(db)[0]
		assert.Equal(t, Error, found.Severity)
		assert.Contains(t, found.Message, want)
	}
}

func TestALongQueue(t *testing.T) {
	t.Parallel()
	findings := checkQueue(store.Inspection{Backlog: store.Backlog{Tasks: 9, Stuck: 4, Lag: time.Hour}, Stuck: []store.StuckTask{{TaskID: "t", Error: "no bean"}}})
	require.Len(t, findings, 2)
	assert.Equal(t, "4 tasks are stuck: t and 3 more; the first with: no bean", findings[1].Message)
	findings = Report(findings).All()
	require.Len(t, findings, 3)
	assert.Contains(t, findings[0].Message, "the oldest for 1h")
	assert.Equal(t, "3 more stuck tasks", findings[2].Message)
}

func TestForeignTextCannotForgeALine(t *testing.T) {
	t.Parallel()
	var text strings.Builder
	require.NoError(t, named("queue", Finding{Severity: Warning, Message: "a\nok\x1b[2J"}).WriteText(&text))
	assert.Equal(t, "warning  queue     a ok [2J\n", text.String())
}
