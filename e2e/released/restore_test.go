// Package released holds today's code to what was released.
package released

import (
	"encoding/json"
	"io"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/jmoiron/sqlx"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestMain(m *testing.M) { testrig.Main(m) }

// outside is what lay outside the database when it was dumped.
type outside struct {
	At    time.Time
	Token string
	// Tasks are the engine's, by case id.
	Tasks map[string]struct {
		ID, InstanceID, DefinitionID string
		Assignee, Team               string
	}
	// Receipts are those in the engine's history, by write id.
	Receipts map[string]string
}

// installation is what the release left behind when it was killed.
type installation struct {
	at              time.Time
	database, token string
	// tasks has the ids by case id.
	tasks    map[string]string
	messages []struct{ ID, Body string }
}

// restore puts the engine back as it was, and loads the dump with the ids that
// the engine gave this time. Its times are moved so that it is always an hour old.
func restore(t *testing.T, engine *testrig.Engine, commit string) installation {
	var was outside
	require.NoError(t, json.Unmarshal([]byte(read(t, commit+"/outside.json")), &was))
	old := installation{at: time.Now().Add(-time.Hour), database: testrig.EmptyDatabase(t), token: was.Token, tasks: map[string]string{}}
	dump := moveTimes(t, read(t, commit+"/dump.sql"), old.at.Sub(was.At))

	engine.Deploy(t, "permit.bpmn", testrig.Model{Key: "permit", CandidateGroups: "intake,desk", Hooked: true}.XML())
	for caseID, then := range was.Tasks {
		now := engine.Tasks(t, engine.Start(t, "permit", caseID, nil))[0]
		if then.Team != "" {
			engine.SetTeam(t, now.ID, then.Team)
			engine.SetAssignee(t, now.ID, then.Assignee)
		}
		old.tasks[caseID] = now.ID
		dump = strings.NewReplacer(then.ID, now.ID, then.InstanceID, now.InstanceID, then.DefinitionID, now.DefinitionID).Replace(dump)
	}
	// All that a run of the write helper leaves is an ended instance with a receipt.
	engine.Deploy(t, "write.bpmn", testrig.Model{Key: "teamsync.write"}.XML())
	for writeID, receipt := range was.Receipts {
		run := engine.Start(t, "teamsync.write", writeID, map[string]string{"receipt": receipt})
		engine.Complete(t, engine.Tasks(t, run)[0].ID)
	}

	db, err := sqlx.Open("postgres", old.database)
	require.NoError(t, err)
	defer db.Close()
	_, err = db.Exec(dump)
	require.NoError(t, err)
	require.NoError(t, db.Select(&old.messages, `SELECT args->>'webhookId' AS id, args->>'body' AS body FROM public.river_job WHERE args ? 'webhookId'`))
	return old
}

// moveTimes moves those in columns and those in JSON alike, by whole seconds.
func moveTimes(t *testing.T, dump string, by time.Duration) string {
	return regexp.MustCompile(`20\d\d-\d\d-\d\d[ T]\d\d:\d\d:\d\d`).ReplaceAllStringFunc(dump, func(text string) string {
		layout := time.DateOnly + text[10:11] + time.TimeOnly
		at, err := time.Parse(layout, text)
		require.NoError(t, err)
		return at.Add(by).Format(layout)
	})
}

func read(t *testing.T, name string) string {
	text, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err)
	return string(text)
}

// get reads from the API with the token of then.
func (old installation) get(t *testing.T, service *testrig.Service, path string) string {
	t.Helper()
	request, err := http.NewRequest(http.MethodGet, service.URL+"/api/v1"+path, nil)
	require.NoError(t, err)
	request.Header.Set("Authorization", "Bearer "+old.token)
	response, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	require.Equal(t, http.StatusOK, response.StatusCode, "%s", body)
	return string(body)
}
