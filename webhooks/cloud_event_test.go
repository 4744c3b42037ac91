package webhooks_test

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/store"
)

func envelope(id, eventType, at, data string) string {
	return fmt.Sprintf(`{"specversion": "1.0", "id": %q, "source": "urn:a b", "type": %q, "time": %q, "data": %s}`, id, eventType, at, data)
}

func permit(caseID, members string) string {
	return fmt.Sprintf(`{"caseId": %q, "caseDefinitionKey": "permit", %s}`, caseID, members)
}

// snapshot is one of Valtimo's document events. Its id follows from its content.
func snapshot(action, caseID, at, members string) string {
	return envelope(action+caseID+at, "com.ritense.valtimo.document."+action, at,
		fmt.Sprintf(`{"resultId": %q, "result": {"id": %[1]q, "definitionId": {"name": "permit"}, %s}}`, caseID, members))
}

const heritage = `"assigneeId": "ana", "assignedTeamKey": "heritage", "assignedTeamTitle": "Heritage"`

func (in *intake) teams() []string {
	in.t.Helper()
	return in.column(`SELECT key || ':' || title FROM teams WHERE key NOT IN ('intake', 'review') ORDER BY 1`)
}

func TestCloudEventsInEveryMode(t *testing.T) {
	t.Parallel()
	in := newIntake(t)
	data := func(caseID string) string { return permit(caseID, `"assignee": "ana", "team": "intake"`) }
	event := func(caseID string) string { return envelope(caseID, "case.changed", minute(1), data(caseID)) }
	encoded := `null, "data_base64": "` + base64.StdEncoding.EncodeToString([]byte(data("base64"))) + `"`

	for caseID, request := range map[string]struct {
		body   string
		header http.Header
	}{
		"structured": {event("structured"), bearer("Content-Type", "Application/CloudEvents+JSON; charset=utf-8", "ce-specversion", "1.0")},
		"batch":      {array(event("other"), event("batch")), bearer("Content-Type", "application/cloudevents-batch+json")},
		"shovelled":  {event("shovelled"), bearer("Content-Type", "application/json")},
		"base64":     {envelope("base64", "case.changed", minute(1), encoded), bearer()},
		"binary": {"\ufeff" + data("binary"), bearer("Content-Type", "application/json", "ce-specversion", "1.0",
			"ce-id", `"binary"`, "ce-source", "urn:a%20b", "ce-type", "case.changed", "ce-time", "2025-05-04T12:01:00+02:00")},
	} {
		a := in.post(casesPath, request.body, request.header)
		require.Equal(t, http.StatusAccepted, a.Status, "%s: %s", caseID, a.Detail)
		in.accept(changed(caseID, minute(0), `"assignee": "earlier"`), changed(caseID, minute(2), `"team": "review"`))
		in.accept(envelope(caseID, "case.changed", minute(3), permit(caseID, `"assignee": "a repeat of the id"`)))
		assert.Equal(t, "ana/review", in.holds(caseID), caseID)
	}

	in.accept(envelope("end", "case.deleted", "", `{"caseId": "binary"}`))
	assert.Empty(t, in.holds("binary"))
}

func TestCloudEventsAreRepeatsOneByOne(t *testing.T) {
	t.Parallel()
	in := newIntake(t)
	ana := envelope("1", "case.changed", "", permit("P-1", `"assignee": "ana", "team": "review"`))
	ben := envelope("2", "case.changed", "", permit("P-1", `"assignee": "ben"`))
	in.accept(ana)
	require.NoError(t, in.store.DeleteTeam(t.Context(), "review", "lea"))
	in.accept(array(ben, ana, ben))
	assert.Equal(t, "ben/", in.holds("P-1"))
	assert.Len(t, in.column(`SELECT id FROM changes WHERE source = 'webhook'`), 2)

	cleo := strings.NewReplacer("urn:a b", "urn:another", "ben", "cleo").Replace(ben)
	in.sendAs("used", ben)
	in.sendAs("used", cleo)
	require.Equal(t, "ben/", in.holds("P-1"))
	in.accept(cleo)
	assert.Equal(t, "cleo/", in.holds("P-1"), "the same id from another source, once ignored with its delivery")
}

func TestInvalidCloudEventsAreRefused(t *testing.T) {
	t.Parallel()
	in := newIntake(t)
	good := envelope("1", "case.changed", "", permit("P-1", `"assignee": "ana"`))
	for _, test := range []struct{ field, body string }{
		{"specversion", strings.Replace(good, "1.0", "0.3", 1)},
		{"specversion", strings.Replace(good, `"1.0"`, "1.0", 1)},
		{"source", strings.Replace(good, "urn:a b", "", 1)},
		{"id", envelope("", "case.changed", "", `{}`)},
		{"type", envelope("1", "org.example.other", "", `[]`)},
		{"time", envelope("1", "case.changed", "noon", `{}`)},
		{"data", envelope("1", "case.changed", "", `"text"`)},
		{"data", `{"specversion": "1.0", "id": "1", "source": "a", "type": "case.changed"}`},
		{"data_base64", envelope("1", "case.changed", "", `null, "data_base64": "?"`)},
		{"data.assignee", envelope("1", "case.changed", "", permit("P-1", `"assignee": 7`))},
		{"data.result", envelope("1", "com.ritense.valtimo.document.updated", "", `{"result": null}`)},
		{"data.resultId", envelope("1", "com.ritense.valtimo.document.deleted", "", `{}`)},
		{"data.result.assignedTeamKey", snapshot("updated", "D-1", "", `"assignedTeamKey": "No Key", "assignedTeamTitle": "No"`)},
		{"[2].data.result.assignedTeamKey", array(snapshot("viewed", "D-1", "", heritage), snapshot("updated", "D-1", "", heritage),
			snapshot("updated", "D-2", "", `"assignedTeamKey": "untitled"`))},
	} {
		a := in.send(test.body)
		assert.Equal(t, http.StatusUnprocessableEntity, a.Status, test.body)
		assert.Equal(t, test.field, a.Field, test.body)
	}

	plain := changed("P-1", "", `"assignee": "ana"`)
	assert.Equal(t, "specversion", in.post(casesPath, plain, bearer("Content-Type", "application/cloudevents+json")).Field)
	binary := bearer("ce-specversion", "1.0", "ce-id", "1", "ce-source", "a", "ce-type", "case.changed")
	assert.Equal(t, http.StatusBadRequest, in.post(casesPath, "<case/>", binary).Status)
	in.assertNothingStored()
}

func TestValtimoExample(t *testing.T) {
	t.Parallel()
	in := newIntake(t)
	for _, name := range []string{"valtimo.json", "cloud-event.json"} {
		body, err := os.ReadFile("../examples/webhooks/" + name)
		require.NoError(t, err)
		in.accept(string(body))
	}
	assert.Equal(t, "ana/heritage", in.holds("4e8b7c15-63fa-4d09-a2c7-9b1d5f30e6a4"))
	assert.Equal(t, "zoë/intake", in.holds("P-1042"))
	assert.Equal(t, []string{"permit"}, in.column(`SELECT DISTINCT definition_key FROM cases`))
	assert.Equal(t, []string{"heritage:Heritage"}, in.teams())
}

func TestValtimoSnapshots(t *testing.T) {
	t.Parallel()
	in := newIntake(t)
	for _, step := range []struct{ event, holds string }{
		{snapshot("created", "D-1", minute(1), `"assigneeId": null, "assignedTeamKey": null`), "/"},
		{snapshot("updated", "D-1", minute(2), heritage), "ana/heritage"},
		{snapshot("updated", "D-1", minute(4), strings.Replace(heritage, "Heritage", "Renamed", 1)), "ana/heritage"},
		{snapshot("assigned", "D-1", minute(3), `"assigneeId": "late", "assignedTeamKey": "intake"`), "ana/heritage"},
		{snapshot("assigned", "D-1", minute(5), `"assigneeId": "ben"`), "ben/heritage"},
		{snapshot("unassigned", "D-1", minute(6), `"assigneeId": null, "assignedTeamKey": null`), "/"},
		{envelope("end", "com.ritense.valtimo.document.deleted", minute(7), `{"resultId": "D-1", "result": null}`), ""},
	} {
		in.accept(step.event)
		assert.Equal(t, step.holds, in.holds("D-1"), step.event)
	}
	assert.Equal(t, []string{"heritage:Heritage"}, in.teams())
}

func TestValtimoEventsThatMeanNothingToUs(t *testing.T) {
	t.Parallel()
	in := newIntake(t)
	in.accept(
		snapshot("viewed", "D-1", minute(1), heritage),
		snapshot("status.changed", "D-1", minute(1), heritage),
		envelope("1", "com.ritense.valtimo.document.listed", "", `{"result": [{"id": "D-1"}]}`),
		envelope("2", "com.ritense.valtimo.task.assigned", "", `{"result": {"id": "T-1"}}`),
		envelope("3", "com.ritense.gzac.other", "", `"text"`),
		strings.Replace(snapshot("created", "B-1", "", heritage), `"name"`, `"blueprintId": {"blueprintType": "BUILDING_BLOCK"}, "name"`, 1))
	in.assertNothingStored()
}

func TestOnlyANewerSnapshotBringsBackADeletedTeam(t *testing.T) {
	t.Parallel()
	in := newIntake(t)
	in.accept(snapshot("updated", "D-1", minute(1), heritage), snapshot("updated", "D-2", minute(1), `"assignedTeamKey": "intake"`))
	require.NoError(t, in.store.DeleteTeam(t.Context(), "heritage", "lea"))

	in.accept(snapshot("updated", "D-2", minute(2), heritage))
	assert.Equal(t, "ana/", in.holds("D-2"))
	assert.Empty(t, in.teams())

	in.accept(snapshot("updated", "D-2", time.Now().Add(time.Minute).Format(time.RFC3339), heritage))
	assert.Equal(t, "ana/heritage", in.holds("D-2"))
	assert.Equal(t, "ana/", in.holds("D-1"))
	assert.Empty(t, in.column(`SELECT key FROM deleted_teams`))
}

func TestARepeatedValueDoesNotUndoAChangeMadeHere(t *testing.T) {
	t.Parallel()
	in := newIntake(t)
	soon := func(minutes int) string {
		return time.Now().Add(time.Duration(minutes) * time.Minute).Format(time.RFC3339)
	}
	for _, caseID := range []string{"D-1", "D-2"} {
		in.accept(snapshot("created", caseID, minute(1), heritage))
		require.NoError(t, in.store.Accept(t.Context(), store.Delivery{Source: store.SourceModel, Events: []store.Event{
			{Case: assignment.CaseRef{ID: caseID}, To: assignment.Patch{Assignee: new("ben")}},
		}}))
	}
	require.NoError(t, in.store.DeleteTeam(t.Context(), "heritage", "lea"))

	in.accept(snapshot("updated", "D-1", soon(1), heritage), snapshot("updated", "D-1", soon(2), heritage))
	assert.Equal(t, "ben/", in.holds("D-1"))
	in.accept(snapshot("assigned", "D-1", soon(3), heritage))
	assert.Equal(t, "ana/", in.holds("D-1"), "assigned again on purpose")
	assert.Empty(t, in.teams())

	in.accept(array(snapshot("updated", "D-2", soon(2), heritage), snapshot("updated", "D-2", soon(1), `"assignedTeamKey": "intake"`)))
	assert.Equal(t, "ana/heritage", in.holds("D-2"), "away and back")
}

func TestTwoReplicasCreateATeamOnce(t *testing.T) {
	t.Parallel()
	first := newIntake(t)
	var wg sync.WaitGroup
	for _, replica := range []*intake{first, openIntake(t, first.url, 0)} {
		for i := range 10 {
			wg.Go(func() {
				assert.Equal(t, http.StatusAccepted, replica.send(snapshot("updated", fmt.Sprint("D-", i), "", heritage)).Status)
			})
		}
	}
	wg.Wait()
	assert.Equal(t, []string{"heritage:Heritage"}, first.teams())
	assert.Len(t, first.column(`SELECT id FROM changes WHERE team = 'heritage'`), 10)
}
