package released

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestAnUpgradeDuringADumpAndIntoAPublication(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	old := restore(t, engine, "6b1a79f")
	db := sqlx.MustOpen("postgres", old.database+"&lock_timeout=20s")
	defer db.Close()
	db.MustExec(`CREATE PUBLICATION everything FOR ALL TABLES`)
	// That is all that pg_dump does to others.
	dump := db.MustBegin()
	defer dump.Rollback()
	dump.MustExec(`LOCK TABLE cases, case_ids, absences, tasks IN ACCESS SHARE MODE`)

	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine, Database: old.database, NoWait: true})
	service.AwaitUnready(t, "starting")
	testrig.Eventually(t, "the migration to give way", func() bool { return strings.Contains(service.Log(), "a migration waits for a table") })
	assert.Equal(t, http.StatusOK, service.Get(t, "/healthz").Status)
	early := service.Post(t, "/webhooks/cases", "[]")
	assert.Equal(t, http.StatusServiceUnavailable, early.Status)
	assert.NotEmpty(t, early.Header.Get("Retry-After"))
	for i := range 200 {
		_, err := db.Exec(`SELECT FROM absences, tasks WHERE tasks.id = $1`, fmt.Sprint(i))
		require.NoError(t, err, "an old replica waits behind the migration")
	}

	require.NoError(t, dump.Rollback())
	service.AwaitReady(t)
	service.ChangeCase(t, "new", "ana", "intake")
}
