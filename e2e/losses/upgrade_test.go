package losses

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/bpmn"
	"teamsync/internal/dev/testrig"
)

type definition struct {
	ID        string
	Suspended bool
}

func (o *office) versions(key string) (all []definition) {
	o.Engine.Do(o.t, http.MethodGet, "/process-definition?sortBy=version&sortOrder=asc&key="+key, nil, &all)
	return all
}

func (o *office) suspend(path string, suspended bool) {
	o.Engine.Do(o.t, http.MethodPut, "/process-definition/"+path+"/suspended", map[string]bool{"suspended": suspended}, nil)
}

// deployAnother deploys what another release would.
func (o *office) deployAnother(helper bpmn.Helper) {
	o.Engine.Deploy(o.t, helper.Key, strings.Replace(string(helper.XML), "Deployed by", "Once deployed by", 1))
}

func TestTheEmergencyStopHoldsThroughAnUpgrade(t *testing.T) {
	t.Parallel()
	const stopped = "teamsync.write is suspended"
	o := open(t, testrig.EngineOptions{})
	task := o.task("P", "ana", "intake")
	o.Stop()
	for _, helper := range []bpmn.Helper{bpmn.WriteHelper(""), bpmn.TaskCreatedHelper()} {
		o.deployAnother(helper)
		o.suspend("key/"+helper.Key, true)
	}
	o.NoWait = true
	o.Restart()
	o.AwaitUnready(t, stopped)
	o.change("P", "ben", "intake")
	assert.Len(t, o.versions(bpmn.WriteKey), 2)
	assert.Equal(t, testrig.Assigned("ana", "intake").String(), o.holds(task))

	// Cockpit activates one version at a time.
	o.suspend(o.versions(bpmn.WriteKey)[1].ID, false)
	o.await(task, "ben", "intake")
	assert.Len(t, o.versions(bpmn.TaskCreatedKey), 2, "the listener stays off")

	// A newer release has put its own on top of ours.
	o.deployAnother(bpmn.WriteHelper(""))
	ours, newer := o.versions(bpmn.WriteKey)[2].ID, o.versions(bpmn.WriteKey)[3].ID
	o.suspend(newer, true)
	o.AwaitUnready(t, stopped)
	o.Engine.Do(t, http.MethodDelete, "/process-definition/"+ours, nil, nil)
	o.change("P", "cleo", "intake")
	o.suspend(o.versions(bpmn.TaskCreatedKey)[1].ID, false)
	o.Engine.Start(t, "permit", "P", nil)
	testrig.Eventually(t, "no announcement to pile up meanwhile", func() bool {
		var running struct{ Count int }
		o.Engine.Do(t, http.MethodGet, "/external-task/count", nil, &running)
		return running.Count == 0
	})
	assert.Equal(t, testrig.Assigned("ben", "intake").String(), o.holds(task))
	o.suspend(newer, false)
	o.await(task, "cleo", "intake")
}

func TestAnUpgradeDuringADump(t *testing.T) {
	t.Parallel()
	old := open(t, testrig.EngineOptions{})
	db := sqlx.MustOpen("postgres", old.Database)
	defer db.Close()
	// The last two migrations are to come. They alter a table that every new case is put in.
	db.MustExec(`DELETE FROM teamsync_migrations WHERE version_id >= 25; DROP TABLE pulse, restores, restored_tasks, mail_drops;
		ALTER TABLE users DROP token_has_name, DROP token_has_email; ALTER TABLE leavers DROP capacity, DROP absences, DROP stood_in`)
	dump := db.MustBegin()
	defer dump.Rollback()
	dump.MustExec(`LOCK TABLE cases, case_ids, case_counts, stays IN ACCESS SHARE MODE`)

	options := old.ServeOptions
	options.NoWait = true
	upgraded := testrig.Serve(t, options)
	upgraded.AwaitUnready(t, "starting")
	testrig.Eventually(t, "the migration to give way", func() bool { return strings.Contains(upgraded.Log(), "a migration waits for a table") })
	assert.Equal(t, http.StatusOK, upgraded.Get(t, "/healthz").Status)
	early := upgraded.Post(t, "/webhooks/cases", "[]")
	assert.Equal(t, http.StatusServiceUnavailable, early.Status)
	assert.NotEmpty(t, early.Header.Get("Retry-After"))
	for i := range 20 {
		old.change(fmt.Sprint("P-", i), "ana", "intake")
	}

	require.NoError(t, dump.Rollback())
	upgraded.AwaitReady(t)
}
