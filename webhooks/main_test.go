package webhooks_test

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jmoiron/sqlx"
	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/problem"
	"teamsync/internal/web/server"
	"teamsync/store"
	"teamsync/webhooks"
)

func TestMain(m *testing.M) { testrig.Main(m) }

const (
	casesPath = "/webhooks/cases"
	tasksPath = "/webhooks/tasks"
	token     = "a-token"
)

var oldSecret, newSecret = secretOf("old"), secretOf("new")

func secretOf(word string) string {
	return "whsec_" + base64.StdEncoding.EncodeToString([]byte(strings.Repeat(word, 8)))
}

// intake is the handlers on a real database with the teams intake and review.
type intake struct {
	t       testing.TB
	url     string
	store   *store.Store
	db      *sqlx.DB
	handler http.Handler
}

func newIntake(t testing.TB) *intake {
	t.Helper()
	return openIntake(t, testrig.Database(t), 0)
}

func openIntake(t testing.TB, url string, rate int) *intake {
	t.Helper()
	s, err := store.Open(t.Context(), store.Config{URL: url})
	require.NoError(t, err)
	db := sqlx.MustOpen("postgres", url)
	t.Cleanup(func() {
		assert.NoError(t, s.Close())
		assert.NoError(t, db.Close())
	})
	_, err = s.ApplySeed(t.Context(), store.Seed{Teams: []assignment.Team{{Key: "intake", Title: "Intake"}, {Key: "review", Title: "Review"}}})
	require.NoError(t, err)

	router := server.NewRouter(slog.New(slog.DiscardHandler))
	require.NoError(t, webhooks.Mount(router, webhooks.Config{Store: s, Secrets: []string{oldSecret, newSecret}, Token: token, Rate: rate}))
	return &intake{t: t, url: url, store: s, db: db, handler: router}
}

type answer struct {
	problem.Problem

	header http.Header
}

func (in *intake) post(path, body string, header http.Header) answer {
	request := httptest.NewRequest(http.MethodPost, path, strings.NewReader(body))
	request.Header = header
	recorder := httptest.NewRecorder()
	in.handler.ServeHTTP(recorder, request)

	a := answer{Problem: problem.Problem{Status: recorder.Code}, header: recorder.Header()}
	if recorder.Code != http.StatusAccepted {
		assert.Equal(in.t, "application/problem+json", a.header.Get("Content-Type"))
		assert.NoError(in.t, json.Unmarshal(recorder.Body.Bytes(), &a.Problem))
		assert.Equal(in.t, recorder.Code, a.Status)
	}
	return a
}

var lastID atomic.Int64

// send signs a body under a new webhook id.
func (in *intake) send(body string) answer {
	return in.sendAs(strconv.FormatInt(lastID.Add(1), 10), body)
}

func (in *intake) sendAs(id, body string) answer {
	return in.post(casesPath, body, signed(newSecret, id, time.Now(), body))
}

func (in *intake) accept(bodies ...string) {
	in.t.Helper()
	for _, body := range bodies {
		a := in.send(body)
		require.Equal(in.t, http.StatusAccepted, a.Status, a.Detail)
	}
}

func signed(secret, id string, at time.Time, body string) http.Header {
	signer, err := standardwebhooks.NewWebhook(secret)
	if err != nil {
		panic(err)
	}
	signature, _ := signer.Sign(id, at, []byte(body))
	return headers("webhook-id", id, "webhook-timestamp", strconv.FormatInt(at.Unix(), 10), "webhook-signature", signature)
}

func bearer(pairs ...string) http.Header {
	return headers(append(pairs, "Authorization", "Bearer "+token)...)
}

func headers(pairs ...string) http.Header {
	header := http.Header{}
	for i := 0; i < len(pairs); i += 2 {
		header.Set(pairs[i], pairs[i+1])
	}
	return header
}

// column returns the one column of a query, as text.
func (in *intake) column(query string, args ...any) []string {
	in.t.Helper()
	values := []string{}
	require.NoError(in.t, in.db.Select(&values, query, args...))
	return values
}

// holds returns "assignee/team" of the cases with an id, by tenant.
func (in *intake) holds(caseID string) string {
	in.t.Helper()
	return strings.Join(in.column(`SELECT assignee || '/' || team FROM cases WHERE id = $1 ORDER BY tenant_id`, caseID), " ")
}

func (in *intake) assertNothingStored() {
	in.t.Helper()
	assert.Empty(in.t, in.column(`
		SELECT id FROM cases UNION ALL SELECT case_id FROM changes UNION ALL SELECT case_id FROM pending_changes
		UNION ALL SELECT id FROM receipts UNION ALL SELECT task_id FROM queue
		UNION ALL SELECT key FROM teams WHERE key NOT IN ('intake', 'review')`))
}

// minute is a time in the past. Higher is later.
func minute(n int) string { return fmt.Sprintf("2025-05-04T10:%02d:00Z", n) }

// changed is a case.changed event for a permit, with more members of data.
func changed(caseID, at, members string) string {
	return fmt.Sprintf(`{"type": "case.changed", "timestamp": %q, "data": {"caseId": %q, "caseDefinitionKey": "permit", %s}}`, at, caseID, members)
}

func deleted(caseID, at string) string {
	return fmt.Sprintf(`{"type": "case.deleted", "timestamp": %q, "data": {"caseId": %q}}`, at, caseID)
}

func array(events ...string) string { return "[" + strings.Join(events, ",") + "]" }
