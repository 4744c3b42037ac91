package released

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

// testdata/1f7e58f/record_test.go tells how each of these cases came to be as it is.
func TestCarriesOnFromSchema5(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	old := restore(t, engine, "1f7e58f")
	var received sync.Map
	inbox := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		received.Store(r.Header.Get("Webhook-Id"), string(body))
	}))
	t.Cleanup(inbox.Close)

	// With no files, all teams and case definitions come from the database.
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine, Database: old.database, Config: t.TempDir(), Args: []string{
		fmt.Sprintf(`--outgoing-webhooks={"name": "inbox", "url": %q, "secret": %q}`, inbox.URL, testrig.Secret),
	}})
	holds := func(t *testing.T, caseID, assignee, team string) {
		t.Helper()
		engine.AwaitAssignment(t, old.tasks[caseID], assignee, team)
	}

	t.Run("unfinished work is done", func(t *testing.T) {
		holds(t, "unsent", "ana", "intake")
		holds(t, "stuck", "dev", "intake")
	})

	t.Run("tasks follow their case unless a person assigned them", func(t *testing.T) {
		for caseID, assignee := range map[string]string{"follows": "ben", "unsent": "ben", "by-hand": "cleo", "given-back": "", "written": ""} {
			service.ChangeCase(t, caseID, "ben", "review")
			holds(t, caseID, assignee, "review")
		}
	})

	t.Run("sharing goes on after ana's turn, and ben is still absent", func(t *testing.T) {
		service.ChangeCase(t, "next", "", "desk")
		engine.AwaitAssignment(t, engine.StartTask(t, "permit", "next"), "cleo", "desk")
		holds(t, "shared", "ana", "desk")
	})

	t.Run("a share gives way only to an event from before it", func(t *testing.T) {
		service.Send(t, testrig.Change{CaseID: "shared", Assignee: new("dev"), Team: new("legal"), At: old.at.Add(30 * time.Minute)})
		holds(t, "shared", "ana", "legal")
		service.Send(t, testrig.Change{CaseID: "shared", Assignee: new("dev"), At: old.at.Add(-30 * time.Minute)})
		holds(t, "shared", "dev", "legal")
	})

	t.Run("the token reads the decisions of then", func(t *testing.T) {
		assert.Contains(t, old.get(t, service, "/task/"+old.tasks["shared"]+"/decision"), "it was the turn of ana")
	})

	t.Run("queued messages are delivered", func(t *testing.T) {
		require.NotEmpty(t, old.messages)
		for _, message := range old.messages {
			testrig.Eventually(t, "the message "+message.Body, func() bool {
				body, _ := received.Load(message.ID)
				return body == message.Body
			})
		}
	})
}
