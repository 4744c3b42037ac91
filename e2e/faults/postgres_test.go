package faults

import (
	"database/sql"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

// withUnhookedModel returns an engine whose tasks only a leader finds.
func withUnhookedModel(t *testing.T) *testrig.Engine {
	t.Helper()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.Deploy(t, "polled", testrig.Model{Key: "polled", CandidateGroups: "intake"}.XML())
	return engine
}

func requirePolling(t *testing.T, service *testrig.Service, caseID string) {
	t.Helper()
	service.ChangeCase(t, caseID, "ana", "intake")
	service.Engine.AwaitAssignment(t, service.Engine.StartTask(t, "polled", caseID), "ana", "intake")
}

func TestTheLeadersHostVanishes(t *testing.T) {
	t.Parallel()
	// The manual's size for two replicas and a command.
	engine, database := withUnhookedModel(t), testrig.PgBouncer(t, testrig.Database(t), testrig.SessionPooling, "default_pool_size = 35")
	cable := testrig.NewCable(t, database)
	leader := testrig.Serve(t, testrig.ServeOptions{Engine: engine, Database: cable.URL})
	requirePolling(t, leader, "P-1")
	other := testrig.Serve(t, testrig.ServeOptions{Engine: engine, Database: database})

	cable.Cut()
	leader.Kill()
	requirePolling(t, other, "P-2")
}

func TestPostgresFailsOverInSilence(t *testing.T) {
	t.Parallel()
	cable := testrig.NewCable(t, testrig.Database(t))
	service := testrig.Serve(t, testrig.ServeOptions{Engine: withUnhookedModel(t), Database: cable.URL})
	requirePolling(t, service, "P-1")
	post := func() testrig.Response {
		return service.Post(t, "/webhooks/cases", testrig.Change{CaseID: "other"}.Event())
	}

	cable.Cut()
	refused := post()
	assert.Equal(t, http.StatusServiceUnavailable, refused.Status)
	assert.NotEmpty(t, refused.Header.Get("Retry-After"))
	service.AwaitUnready(t, "does not answer")

	cable.Mend()
	testrig.Eventually(t, "webhooks to be accepted", func() bool { return post().Status == http.StatusAccepted })
	requirePolling(t, service, "P-2")
	assert.Greater(t, strings.Count(service.Log(), "leading:"), 1)
}

func TestTwoInstallationsInOneDatabase(t *testing.T) {
	t.Parallel()
	database := testrig.Database(t)
	requirePolling(t, testrig.Serve(t, testrig.ServeOptions{Engine: withUnhookedModel(t), Database: database}), "P-1")

	db, err := sql.Open("postgres", database)
	require.NoError(t, err)
	defer db.Close()
	_, err = db.Exec(`CREATE SCHEMA second`)
	require.NoError(t, err)
	requirePolling(t, testrig.Serve(t, testrig.ServeOptions{Engine: withUnhookedModel(t), Database: database + "&search_path=second"}), "P-1")
}

func TestPgBouncerInTransactionModeIsNamed(t *testing.T) {
	t.Parallel()
	engine, database := testrig.NewEngine(t, testrig.EngineOptions{}), testrig.PgBouncer(t, testrig.Database(t), testrig.TransactionPooling)
	for _, command := range [][]string{{"serve", "--listen", "127.0.0.1:0"}, {"doctor"}} {
		result := testrig.Run(t, append(command, "--engine", engine.URL, "--database", database)...)
		assert.Equal(t, 1, result.ExitCode, command)
		assert.Contains(t, result.Stdout+result.Stderr, "set its pool_mode to session", command)
	}
}
