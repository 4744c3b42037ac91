package losses

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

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
	testrig.Eventually(t, "our listener to follow the one that is activated", func() bool { return len(o.versions(bpmn.TaskCreatedKey)) == 3 })
	announced := o.Engine.StartTask(t, "permit", "P")
	testrig.Eventually(t, "no announcement to pile up meanwhile", func() bool {
		var ended struct{ Count int }
		o.Engine.Do(t, http.MethodGet, "/history/process-instance/count?finished=true&processInstanceBusinessKey="+announced, nil, &ended)
		return ended.Count == 1
	})
	assert.Equal(t, testrig.Assigned("ben", "intake").String(), o.holds(task))
	o.suspend(newer, false)
	o.await(task, "cleo", "intake")
}
