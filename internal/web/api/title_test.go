package api_test

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

// A clerk has all tasks and no case. A lister may only list P-1, and a reader may only open P-2.
const titleRules = `[
	{"resourceType": "com.ritense.valtimo.operaton.domain.OperatonTask", "roleKey": "ROLE_CLERK", "actions": ["view", "view_list", "claim"]},
	{"resourceType": "com.ritense.document.domain.impl.JsonSchemaDocument", "roleKey": "ROLE_LISTER", "actions": ["view_list"],
	 "conditions": [{"type": "field", "field": "id", "operator": "==", "value": "P-1"}]},
	{"resourceType": "com.ritense.document.domain.impl.JsonSchemaDocument", "roleKey": "ROLE_READER", "actions": ["view"],
	 "conditions": [{"type": "field", "field": "id", "operator": "==", "value": "P-2"}]}]`

func TestATitleShowsOnlyToThoseWhoMaySeeItsCase(t *testing.T) {
	t.Parallel()
	w := newWorld(t, titleRules)
	tasks := []string{w.task(t, "P-1", "", "intake"), w.task(t, "P-2", "", "intake")}
	const shed, barn = "Shed at the Café", "Barn at the Café"

	// A title comes from a command or a file as it does from an event.
	sent := testrig.Run(t, "send", "P-1", "--definition", "permit", "--title", shed, "--url", w.URL, "--webhook-secret", w.Secret)
	require.Zero(t, sent.ExitCode, sent.Stderr)
	file := filepath.Join(t.TempDir(), "cases.csv")
	require.NoError(t, os.WriteFile(file, []byte("caseId,definition,title\nP-2,permit,"+barn), 0o600))
	assert.Contains(t, testrig.Run(t, "case", "import", file, "--database", w.Database).Stdout, "P-2 (permit), title "+barn)
	w.Send(t, testrig.Change{CaseID: "P-1", Tenant: "acme", Title: new("Tower")})

	for role, titles := range map[string][]any{"ROLE_NONE": {nil, nil}, "ROLE_LISTER": {shed, nil}, "ROLE_READER": {nil, barn}} {
		user := w.as(t, "user-"+role, "ROLE_CLERK", role)
		assert.Equal(t, titles, user.column(t, "/task?sort=caseId", "caseTitle"), role)
		var found []any
		for i, title := range titles {
			assert.Equal(t, title, decode[map[string]any](t, user.want(t, http.StatusOK, "GET /task/"+tasks[i]))["caseTitle"], role)
			if title != nil {
				found = append(found, tasks[i])
			}
		}
		assert.Equal(t, found, user.column(t, "/task?search=THE+CAF%C3%89", "id"), role)
		assert.Empty(t, user.column(t, "/task?search=tower", "id"), role)
	}

	lister, reader := w.as(t, "ana", "ROLE_CLERK", "ROLE_LISTER", "ROLE_READER"), w.as(t, "ben", "ROLE_READER")
	assert.Equal(t, []any{shed}, lister.column(t, "/case?search=at+THE", "title"))
	assert.Empty(t, reader.column(t, "/case?search=barn", "title"))
	assert.Equal(t, barn, decode[map[string]any](t, reader.want(t, http.StatusOK, "GET /case/P-2"))["title"])
	assert.Contains(t, lister.want(t, http.StatusOK, "POST /task/next").body, `"caseTitle":"`+shed)
}
