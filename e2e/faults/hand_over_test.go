package faults

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestKilledAroundAHandOversCommit(t *testing.T) {
	t.Parallel()
	giveToAna := func(t *testing.T, engine *testrig.Engine, task string) { engine.SetAssignee(t, task, "ana") }
	for name, test := range map[string]struct {
		committed bool
		meanwhile func(*testing.T, *testrig.Engine, string)
		assignee  string
	}{
		"committed, then given back": {true, giveToAna, "ana"},
		"not sent, then touched":     {false, touch, "ben"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			engine := withUnhookedModel(t)
			var wire tripwire
			service := testrig.Serve(t, testrig.ServeOptions{Engine: wire.around(t, engine)})
			service.ChangeCase(t, "P-1", "ana", "intake")
			task := engine.StartTask(t, "polled", "P-1")
			engine.AwaitAssignment(t, task, "ana", "intake")
			require.Equal(t, http.StatusCreated, administrator(t, service)("POST", "/team/intake/user/ana/absence", fmt.Sprintf(
				`{"start": %q, "end": %q, "substitute": "ben", "handOver": "substitute"}`,
				time.Now().Add(time.Hour).Format(time.RFC3339), time.Now().Add(2*time.Hour).Format(time.RFC3339))))

			point, db := &wire.before, open(t, service)
			if test.committed {
				point = &wire.after
			}
			killed := arm(point, service.Kill)
			db.MustExec(`UPDATE absences SET starts_at = now()`)
			<-killed
			test.meanwhile(t, engine, task)
			service.Restart()

			testrig.Eventually(t, "the hand-over to be done", func() (done bool) {
				require.NoError(t, db.Get(&done, `SELECT tasks_left = '{}' AND intents IS NULL FROM absences`))
				return done
			})
			assert.Equal(t, testrig.Assigned(test.assignee, "intake").String(), engine.Assignment(t, task).String())
		})
	}
}
