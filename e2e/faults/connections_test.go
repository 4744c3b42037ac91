package faults

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

// administrator calls a service's API, and returns the status.
func administrator(t *testing.T, service *testrig.Service) func(method, path, body string) int {
	t.Helper()
	token := strings.TrimSpace(testrig.Run(t, "token", "create", "--user", "lea", "--role", "ROLE_ADMIN", "--database", service.Database).Stdout)
	return func(method, path, body string) int {
		request, err := http.NewRequest(method, service.URL+"/api/v1"+path, strings.NewReader(body))
		if !assert.NoError(t, err) {
			return 0
		}
		request.Header.Set("Authorization", "Bearer "+token)
		response, err := http.DefaultClient.Do(request)
		if !assert.NoError(t, err) {
			return 0
		}
		defer response.Body.Close()
		return response.StatusCode
	}
}

func TestACrowdOfPeopleLeavesRoomForAssigningAndACommand(t *testing.T) {
	t.Parallel()
	for connections, people := range map[int]int{15: 4, 5: 1} {
		t.Run(fmt.Sprint(connections), func(t *testing.T) {
			t.Parallel()
			direct := testrig.Database(t)
			service := testrig.Serve(t, testrig.ServeOptions{
				// The crowd is to wait for as long as the test takes.
				Engine: withUnhookedModel(t), Database: testrig.PgBouncer(t, direct, testrig.SessionPooling) + "&statement_timeout=2min",
				Args: []string{fmt.Sprint("--database-connections=", connections), "--mirror-groups"},
			})
			call := administrator(t, service)
			db := open(t, &testrig.Service{ServeOptions: testrig.ServeOptions{Database: direct}})
			count := func(rows string) (n int) {
				require.NoError(t, db.Get(&n, `SELECT count(*) FROM `+rows))
				return n
			}
			const waiting = `pg_locks WHERE NOT granted AND relation = 'tokens'::regclass
				AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`

			blocker := db.MustBegin()
			blocker.MustExec(`LOCK TABLE tokens`)
			var crowd sync.WaitGroup
			defer crowd.Wait()
			defer blocker.Rollback()
			for range 40 {
				crowd.Go(func() { assert.Equal(t, http.StatusOK, call("GET", "/case", "")) })
			}
			testrig.Eventually(t, "people to use up their share", func() bool { return count(waiting) >= people })

			requirePolling(t, service, "P-1")
			assert.Equal(t, http.StatusOK, service.Get(t, "/readyz").Status)
			doctor := testrig.Run(t, "doctor", "--probe", "--engine", service.Engine.URL, "--database", service.Database)
			assert.Zero(t, doctor.ExitCode, doctor.Stdout)
			assert.Equal(t, people, count(waiting))
		})
	}
}

func TestTooFewConnectionsAreRefused(t *testing.T) {
	t.Parallel()
	result := testrig.Run(t, "serve", "--engine", "http://127.0.0.1:1/engine-rest", "--database-connections=4")
	assert.Equal(t, 1, result.ExitCode)
	assert.Contains(t, result.Stderr, "--database-connections must be at least 5")
}
