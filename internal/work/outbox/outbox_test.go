package outbox

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jmoiron/sqlx"
	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/internal/dev/testrig"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

// receiver is an endpoint that checks signatures and answers with status.
type receiver struct {
	*httptest.Server

	status atomic.Int64
	got    chan received
}

type received struct{ id, body string }

func newReceiver(t *testing.T, status int) *receiver {
	t.Helper()
	verifier, err := standardwebhooks.NewWebhook(testrig.Secret)
	require.NoError(t, err)
	r := &receiver{got: make(chan received, 100)}
	r.status.Store(int64(status))
	r.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) {
		body, _ := io.ReadAll(req.Body)
		assert.NoError(t, verifier.Verify(body, req.Header))
		assert.Equal(t, "/?token=hunter2", req.RequestURI)
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(int(r.status.Load()))
		r.got <- received{req.Header.Get("webhook-id"), string(body)}
	}))
	t.Cleanup(r.Close)
	return r
}

func (r *receiver) next(t *testing.T) received {
	t.Helper()
	testrig.Eventually(t, "a webhook", func() bool { return len(r.got) > 0 })
	return <-r.got
}

// endpoint is in the middle of a rotation, and has secrets in its URL.
func endpoint(name, url, types string) string {
	return fmt.Sprintf(`{"name": %q, "url": "%s/?token=hunter2", "secret": "whsec_bmV4dCBzZWNyZXQ= %s", "types": %s}`,
		name, strings.Replace(url, "//", "//user:hunter2@", 1), testrig.Secret, types)
}

func openStore(t *testing.T, url string) *store.Store {
	t.Helper()
	db, err := store.Open(t.Context(), store.Config{URL: url})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	return db
}

// run starts an outbox. stop returns its log.
func run(t *testing.T, db *store.Store, endpoints ...string) (stop func() string) {
	t.Helper()
	parsed, err := ParseEndpoints([]byte("[" + strings.Join(endpoints, ",") + "]"))
	require.NoError(t, err)
	var log strings.Builder
	box, err := Open(t.Context(), db, parsed, slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug})))
	require.NoError(t, err)

	ctx, cancel := context.WithCancel(t.Context())
	var wg sync.WaitGroup
	wg.Go(func() { assert.NoError(t, box.Run(ctx)) })
	stop = func() string {
		cancel()
		wg.Wait()
		return log.String()
	}
	t.Cleanup(func() { assert.NotContains(t, stop(), "hunter2") })
	return stop
}

func assign(t *testing.T, db *store.Store, source store.Source, caseID, assignee string) {
	t.Helper()
	require.NoError(t, db.Accept(t.Context(), store.Delivery{Source: source, Events: []store.Event{
		{Case: assignment.CaseRef{ID: caseID}, DefinitionKey: "permit", To: assignment.Patch{Assignee: &assignee}},
	}}))
}

func messages(t *testing.T, db *store.Store, query store.MessageQuery) []store.Message {
	t.Helper()
	messages, _, err := db.Messages(t.Context(), query)
	require.NoError(t, err)
	return messages
}

func await(t *testing.T, db *store.Store, state store.MessageState, count int) (found []store.Message) {
	t.Helper()
	testrig.Eventually(t, fmt.Sprint(count, " messages to be ", state), func() bool {
		found = messages(t, db, store.MessageQuery{State: state})
		return len(found) == count
	})
	return found
}

func TestWhatIsAnnounced(t *testing.T) {
	t.Parallel()
	url := testrig.Database(t)
	cases, tasks := newReceiver(t, http.StatusOK), newReceiver(t, http.StatusNoContent)
	run(t, openStore(t, url), endpoint("cases", cases.URL, `["case.changed"]`), endpoint("tasks", tasks.URL, `["task.changed"]`))
	db := openStore(t, url) // another process, which knows of no endpoints
	_, err := db.ApplySeed(t.Context(), store.Seed{Teams: []assignment.Team{{Key: "intake", Title: "Intake"}}})
	require.NoError(t, err)

	assign(t, db, store.SourceWebhook, "P-0", "never echoed")
	at, ref := time.Date(2025, 5, 4, 10, 15, 30, 123456000, time.UTC), assignment.CaseRef{TenantID: "east", ID: "P-1"}
	delivery := store.Delivery{ID: "once", Source: store.SourceAPI, Actor: "lea", Events: []store.Event{
		{Case: ref, DefinitionKey: "permit", At: at, To: assignment.Patch{Assignee: new(""), Team: new("intake")}},
	}}
	require.NoError(t, db.Accept(t.Context(), delivery))
	require.NoError(t, db.Accept(t.Context(), delivery))
	assert.JSONEq(t, `{"type": "case.changed", "timestamp": "2025-05-04T10:15:30.123456Z", "data": {"caseId": "P-1", "tenantId": "east",
		"caseDefinitionKey": "permit", "assignee": null, "team": "intake", "source": "api", "actor": "lea"}}`, cases.next(t).body)

	require.NoError(t, db.DeleteTeam(t.Context(), "intake", "root"))
	assert.JSONEq(t, `{"caseId": "P-1", "tenantId": "east", "caseDefinitionKey": "permit", "team": null, "source": "team-deleted", "actor": "root"}`,
		dataOf(t, cases.next(t)))
	delivery.ID, delivery.Events[0].At = "refused", time.Time{}
	require.Error(t, db.Accept(t.Context(), delivery))

	require.NoError(t, db.RecordManual(t.Context(), []store.Decision{
		{TaskID: "T-1", Actor: "lea", Decision: assignment.Decision{Field: "assignee", Outcome: "manual", Rule: "6", To: "ben", Reason: "Why."}},
		{TaskID: "T-1", Decision: assignment.Decision{Field: "team", Outcome: "cleared", Rule: "4", From: "intake", Reason: "Why."}},
		{TaskID: "T-2", Decision: assignment.Decision{Field: "team", Outcome: "waiting", Rule: "7", To: "intake"}},
		{TaskID: "T-3", Decision: assignment.Decision{Field: "team", Outcome: "kept", Rule: "3", From: "intake", To: "intake"}},
	}))
	assert.JSONEq(t, `{"taskId": "T-1", "changes": [
		{"field": "assignee", "from": null, "to": "ben", "outcome": "manual", "rule": "6", "reason": "Why.", "actor": "lea"},
		{"field": "team", "from": "intake", "to": null, "outcome": "cleared", "rule": "4", "reason": "Why."}]}`, dataOf(t, tasks.next(t)))

	assert.Equal(t, await(t, db, store.MessageDelivered, 3), messages(t, db, store.MessageQuery{}), "and nothing else was queued")
}

func dataOf(t *testing.T, r received) string {
	t.Helper()
	var event struct{ Data json.RawMessage }
	require.NoError(t, json.Unmarshal([]byte(r.body), &event))
	return string(event.Data)
}

func TestRetriesKeepTheIDAndFollowNoRedirect(t *testing.T) {
	t.Parallel()
	db, to := openStore(t, testrig.Database(t)), newReceiver(t, http.StatusTemporaryRedirect)
	run(t, db, endpoint("cases", to.URL, "null"))
	assign(t, db, store.SourceModel, "P-1", "ana")

	first := to.next(t)
	to.status.Store(http.StatusOK)
	assert.Equal(t, first, to.next(t))
	message := await(t, db, store.MessageDelivered, 1)[0]
	assert.Equal(t, first.id, message.WebhookID)
	assert.JSONEq(t, first.body, string(message.Body))
	assert.Contains(t, message.Error, "307 Temporary Redirect, and redirects are not followed")
}

func TestFailedMessagesStayUntilRetriedOrDeleted(t *testing.T) {
	t.Parallel()
	url := testrig.Database(t)
	db, gone := openStore(t, url), newReceiver(t, http.StatusGone)
	cutting := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }))
	defer cutting.Close()
	endpoints := []string{endpoint("gone", gone.URL, "null"), endpoint("cutting", cutting.URL, "null")}
	run(t, db, endpoints...)()
	assign(t, db, store.SourceAPI, "P-1", "ana")
	raw := sqlx.MustOpen("postgres", url)
	defer raw.Close()
	raw.MustExec(`UPDATE river_job SET attempt = max_attempts - 1 WHERE queue = 'cutting'`) // days have passed

	stop := run(t, db, endpoints...)
	failed := await(t, db, store.MessageFailed, 2)
	byEndpoint := map[string]store.Message{failed[0].Endpoint: failed[0], failed[1].Endpoint: failed[1]}
	assert.Equal(t, "the endpoint answered 410 Gone: not tried again", byEndpoint["gone"].Error)
	assert.NotEmpty(t, byEndpoint["cutting"].Error)
	assert.NotContains(t, byEndpoint["cutting"].Error, "hunter2")
	assert.Zero(t, byEndpoint["cutting"].NextAt)

	gone.status.Store(http.StatusOK)
	require.NoError(t, db.RetryMessage(t.Context(), byEndpoint["gone"].ID))
	await(t, db, store.MessageDelivered, 1)
	refused, retried := gone.next(t), gone.next(t)
	assert.Equal(t, refused, retried)
	assert.Equal(t, 2, strings.Count(stop(), "a webhook has failed"))

	assign(t, db, store.SourceAPI, "P-2", "ben")
	page, total, err := db.Messages(t.Context(), store.MessageQuery{Endpoint: "cutting", Limit: 1})
	require.NoError(t, err)
	assert.Equal(t, []store.Message{byEndpoint["cutting"]}, page, "failed before newer")
	assert.Equal(t, 2, total)

	require.NoError(t, db.DeleteFailedMessage(t.Context(), byEndpoint["cutting"].ID))
	assert.ErrorIs(t, db.RetryMessage(t.Context(), byEndpoint["cutting"].ID), store.ErrNotFound)
	assert.ErrorIs(t, db.DeleteFailedMessage(t.Context(), byEndpoint["gone"].ID), store.ErrNotFound)

	run(t, db)
	assign(t, db, store.SourceAPI, "P-3", "nobody listens")
	for _, message := range await(t, db, store.MessageFailed, 2) {
		assert.Equal(t, "the endpoint was removed", message.Error)
		assert.ErrorContains(t, db.RetryMessage(t.Context(), message.ID), "no longer configured")
	}
	assert.Len(t, messages(t, db, store.MessageQuery{}), 3)
}

func TestAHangingEndpointHoldsUpNoOtherAndIsDrained(t *testing.T) {
	t.Parallel()
	db, quick := openStore(t, testrig.Database(t)), newReceiver(t, http.StatusOK)
	var held atomic.Int64
	release := make(chan struct{})
	slow := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		held.Add(1)
		select {
		case <-release:
		case <-t.Context().Done():
		}
	}))
	t.Cleanup(slow.Close)
	stop := run(t, db, endpoint("slow", slow.URL, "null"), endpoint("quick", quick.URL, "null"))
	for i := range 20 {
		assign(t, db, store.SourceAPI, fmt.Sprint("P-", i), "ana")
	}
	await(t, db, store.MessageDelivered, 20)
	testrig.Eventually(t, "an attempt in flight", func() bool { return held.Load() > 0 })

	// Late enough to come after the stop on most runs. Either order must pass.
	time.AfterFunc(200*time.Millisecond, func() { close(release) })
	stop()
	assert.NotEmpty(t, messages(t, db, store.MessageQuery{Endpoint: "slow", State: store.MessageDelivered}))
}

func TestReplicasStartTogetherAndSendEachMessageOnce(t *testing.T) {
	t.Parallel()
	url, to := testrig.Database(t), newReceiver(t, http.StatusOK)
	replicas := []*store.Store{openStore(t, url), openStore(t, url)}
	var wg sync.WaitGroup
	for _, db := range replicas {
		wg.Go(func() {
			assert.NoError(t, db.SetSubscriptions(t.Context(), []store.Subscription{{Endpoint: "cases", Types: allTypes}}))
		})
	}
	wg.Wait()
	for _, db := range replicas {
		run(t, db, endpoint("cases", to.URL, "null"))
	}
	for i := range 40 {
		assign(t, replicas[i%2], store.SourceAPI, fmt.Sprint("P-", i), "ana")
	}
	await(t, replicas[0], store.MessageDelivered, 40)
	assert.Len(t, to.got, 40)
}

func TestWithoutEndpointsThereIsNoQueue(t *testing.T) {
	t.Parallel()
	db := openStore(t, testrig.Database(t))
	assign(t, db, store.SourceAPI, "P-1", "ana")
	assert.Empty(t, messages(t, db, store.MessageQuery{}))
	assert.ErrorIs(t, db.RetryMessage(t.Context(), 1), store.ErrNotFound)
}

func TestAnEndpointHearsOnlyOfItsTenants(t *testing.T) {
	t.Parallel()
	db, acme := openStore(t, testrig.Database(t)), newReceiver(t, http.StatusOK)
	change := func(tenants ...string) {
		for _, tenant := range tenants {
			require.NoError(t, db.Accept(t.Context(), store.Delivery{Source: store.SourceAPI, Events: []store.Event{
				{Case: assignment.CaseRef{TenantID: tenant, ID: "P-1"}, DefinitionKey: "permit", To: assignment.Patch{Assignee: new("ana")}},
			}}))
			db.DB().MustExec(`INSERT INTO finished_tasks VALUES ('T' || $1, '', '', $1, '', '', '{}') ON CONFLICT DO NOTHING`, tenant)
			require.NoError(t, db.RecordManual(t.Context(), []store.Decision{{TaskID: "T" + tenant, Decision: assignment.Decision{Field: "assignee", To: "ana"}}}))
		}
	}
	require.NoError(t, db.SetSubscriptions(t.Context(), []store.Subscription{{Endpoint: "acme", Types: allTypes}}))
	change("beta") // under the earlier settings

	run(t, db, endpoint("acme", acme.URL, `null, "tenants": ["acme"]`))
	change("beta", "", "acme")
	for _, m := range await(t, db, store.MessageDelivered, 2) {
		assert.Contains(t, string(m.Body), `"acme"`)
	}
	for _, m := range await(t, db, store.MessageFailed, 2) {
		assert.Contains(t, m.Error, "none of the endpoint's tenants")
	}
	assert.Len(t, messages(t, db, store.MessageQuery{}), 4)
	assert.Len(t, acme.got, 2)
}
