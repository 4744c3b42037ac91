package closing_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/camunda"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/engine/closing"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

// rig has an engine without history, and the processes keyed, own and variable.
type rig struct {
	*testrig.Engine

	t      *testing.T
	store  *store.Store
	closer *closing.Closer
	calls  atomic.Int64
}

func newRig(t *testing.T, flavor testrig.Flavor) *rig {
	t.Parallel()
	r := &rig{t: t, Engine: testrig.NewEngine(t, testrig.EngineOptions{Flavor: flavor, NoHistory: true})}
	var err error
	r.store, err = store.Open(t.Context(), store.Config{URL: testrig.Database(t)})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, r.store.Close()) })
	for key, source := range map[string]assignment.CaseIDSource{"keyed": "", "own": "instanceId", "variable": "variable:nr", "dossier": ""} {
		r.Deploy(t, key, testrig.Model{Key: key}.XML())
		require.NoError(t, r.store.CreateCaseDefinition(t.Context(), assignment.CaseDefinition{Key: key, CaseID: source, ProcessDefinitionKeys: []string{key}}, ""))
	}

	target, err := url.Parse(r.URL)
	require.NoError(t, err)
	counter := httptest.NewServer(&httputil.ReverseProxy{Rewrite: func(p *httputil.ProxyRequest) {
		r.calls.Add(1)
		p.SetURL(target)
	}})
	t.Cleanup(counter.Close)
	client, err := camunda.New(camunda.Config{URL: counter.URL})
	require.NoError(t, err)
	r.closer = closing.New(client, r.store)
	return r
}

func (r *rig) open(lineage store.Lineage) {
	_, err := r.store.OpenCases(r.t.Context(), []store.Lineage{lineage})
	require.NoError(r.t, err)
}

// start returns an instance of keyed that has opened its case.
func (r *rig) start(caseID string) string {
	id := r.Start(r.t, "keyed", caseID, nil)
	r.open(store.Lineage{RootKey: caseID, RootProcess: "keyed", Path: []string{id}})
	return id
}

func (r *rig) end(instances ...string) {
	for _, id := range instances {
		r.Do(r.t, http.MethodDelete, "/process-instance/"+id, nil, nil)
	}
}

func (r *rig) say(event store.Event) {
	require.NoError(r.t, r.store.Accept(r.t.Context(), store.Delivery{Source: store.SourceWebhook, Events: []store.Event{event}}))
}

func (r *rig) exec(statement string) {
	_, err := r.store.DB().Exec(statement)
	require.NoError(r.t, err)
}

// closed returns the closed cases after one more turn.
func (r *rig) closed() (ids []string) {
	require.NoError(r.t, r.closer.Turn(r.t.Context()))
	require.NoError(r.t, r.store.DB().Select(&ids, `SELECT id FROM cases WHERE closed`))
	return ids
}

func TestACaseClosesWithItsLastInstance(t *testing.T) {
	for _, flavor := range []testrig.Flavor{testrig.Camunda, testrig.Operaton} {
		t.Run(flavor.String(), func(t *testing.T) {
			r := newRig(t, flavor)
			keyed := r.start("K-1")
			own := r.Start(t, "own", "", nil)
			r.open(store.Lineage{RootKey: own, RootProcess: "own", Source: "instanceId", Path: []string{own}})
			asText := r.Start(t, "variable", "", map[string]string{"nr": "42"})
			r.open(store.Lineage{RootKey: "42", RootProcess: "variable", Source: "variable:nr", Path: []string{asText}})
			var asNumber struct{ ID string }
			r.Do(t, http.MethodPost, "/process-definition/key/variable/start", `{"variables": {"nr": {"type": "Long", "value": 42}}}`, &asNumber)
			second := r.Start(t, "keyed", "K-1", nil)

			// These belong to other cases.
			r.Start(t, "keyed", "", map[string]string{"nr": "42"})
			r.DeployForTenant(t, "north", "theirs", testrig.Model{Key: "theirs"}.XML())
			r.StartForTenant(t, "north", "theirs", "K-1", nil)
			assert.Empty(t, r.closed())

			r.end(keyed, own, asText)
			assert.Equal(t, []string{own}, r.closed())
			r.end(second, asNumber.ID)
			assert.ElementsMatch(t, []string{own, "K-1", "42"}, r.closed())
		})
	}
}

func TestACMMNCaseClosesWhenNoInstanceIsActive(t *testing.T) {
	r := newRig(t, testrig.Camunda)
	r.Deploy(t, "dossier.cmmn", `<definitions xmlns="http://www.omg.org/spec/CMMN/20151109/MODEL" xmlns:camunda="http://camunda.org/schema/1.0/cmmn" targetNamespace="t">
		<case id="dossier" camunda:historyTimeToLive="1"><casePlanModel id="plan"><planItem id="a" definitionRef="human" /><humanTask id="human" /></casePlanModel></case></definitions>`)
	var instances [2]struct{ ID string }
	for i := range instances {
		r.Do(t, http.MethodPost, "/case-definition/key/dossier/create", `{"businessKey": "D-1"}`, &instances[i])
	}
	r.open(store.Lineage{RootKey: "D-1", RootProcess: "dossier", Path: []string{"cmmn:" + instances[0].ID}})
	for _, instance := range instances {
		assert.Empty(t, r.closed())
		r.Do(t, http.MethodPost, "/case-instance/"+instance.ID+"/terminate", `{}`, nil)
	}
	assert.Equal(t, []string{"D-1"}, r.closed())
}

func TestTheCaseSystemHasTheLastWord(t *testing.T) {
	r := newRig(t, testrig.Camunda)
	r.say(store.Event{Case: assignment.CaseRef{ID: "theirs"}, DefinitionKey: "keyed"})
	r.end(r.start("theirs"), r.start("kept"), r.start("assigned"))
	r.say(store.Event{Case: assignment.CaseRef{ID: "kept"}, Closed: new(false)})
	r.say(store.Event{Case: assignment.CaseRef{ID: "assigned"}, To: assignment.Patch{Assignee: new("ana")}})
	assert.Equal(t, []string{"assigned"}, r.closed())
}

func TestCasesOfAnOlderRelease(t *testing.T) {
	r := newRig(t, testrig.Camunda)
	r.Start(t, "keyed", "running", nil)
	r.exec(`INSERT INTO cases (tenant_id, id, definition_key) SELECT '', unnest(ARRAY['running', 'ended', 'assigned']), 'keyed'`)
	r.say(store.Event{Case: assignment.CaseRef{ID: "assigned"}, At: time.Now().Add(time.Minute), To: assignment.Patch{Assignee: new("ana")}})
	r.say(store.Event{Case: assignment.CaseRef{ID: "theirs"}, At: time.Now().Add(-time.Minute), DefinitionKey: "keyed"})
	r.say(store.Event{Case: assignment.CaseRef{ID: "clock ahead"}, At: time.Now().Add(time.Minute), DefinitionKey: "permit"})
	r.exec(`UPDATE cases SET opened_by = NULL`)
	assert.ElementsMatch(t, []string{"ended", "assigned"}, r.closed())
}

func TestATurnCostsFewCalls(t *testing.T) {
	r := newRig(t, testrig.Camunda)
	r.closed()
	assert.Zero(t, r.calls.Load(), "with no case")
	for i := range 20 {
		r.start(fmt.Sprint("K-", i))
	}
	r.closed()
	assert.EqualValues(t, 1, r.calls.Load(), "while all are running")
}
