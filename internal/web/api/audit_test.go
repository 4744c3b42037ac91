package api_test

import (
	"encoding/csv"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/base/lists"
	"teamsync/internal/dev/testrig"
)

// trail returns a line for each edit, oldest first.
func (c client) trail(t *testing.T, query string) []string {
	t.Helper()
	type edit struct{ Actor, Kind, Subject, Action, Detail string }
	edits := decode[struct{ Content []edit }](t, c.want(t, 200, "GET /audit?sort=at&size=100&"+query)).Content
	return lists.Map(edits, func(e edit) string {
		return fmt.Sprintf("%s: %s %s %s %.40s", e.Actor, e.Kind, e.Subject, e.Action, e.Detail)
	})
}

func TestTheAuditTrail(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "")
	admin, ana, ben := w.as(t, "root", "ROLE_ADMIN"), w.as(t, "ana", "ROLE_USER"), w.as(t, "ben", "ROLE_USER")

	t.Run("assignments by hand outlast the retention", func(t *testing.T) {
		task := w.task(t, "P-1", "ana", "intake")
		admin.want(t, 200, "POST /case/P-1/assign", `{"assignee": "ben"}`)
		w.Engine.AwaitAssignment(t, task, "ben", "intake")
		w.AwaitIdle(t)
		admin.want(t, 200, "POST /task/"+task+"/assign", `{"assignee": "=cleo", "assignedTeamKey": "review"}`)
		w.AwaitIdle(t)
		w.Engine.SetAssignee(t, task, "dev")
		testrig.Eventually(t, "that to be noticed", func() bool { return len(admin.trail(t, "subject="+task)) == 3 })
		w.AwaitIdle(t)
		w.Engine.Complete(t, task)
		admin.want(t, 404, "GET /task/"+task)
		_, err := w.db.Prune(t.Context(), time.Now().Add(time.Hour))
		require.NoError(t, err)
		admin.want(t, 404, "GET /task/"+task+"/decision")
		assert.Equal(t, []string{
			"root: case P-1 assignee-set to ben",
			"root: task " + task + " assignee-set from ben to =cleo, in case P-1",
			"root: task " + task + " team-set from intake to review, in case P-1",
		}, admin.trail(t, "actor=ROOT"))
		assert.Equal(t, ": task "+task+" assignee-set from =cleo to dev, in case P-1", admin.trail(t, "kind=task")[2])
	})

	t.Run("the configuration folder, once for each change", func(t *testing.T) {
		assert.Equal(t, []string{"configuration: team legal created Legal", "configuration: team legal member-added dev"}, admin.trail(t, "subject=legal"))
		since := "from=" + url.QueryEscape(time.Now().Format(time.RFC3339Nano))
		save := func(name, text string) {
			require.NoError(t, os.WriteFile(filepath.Join(w.Config, name), []byte(text), 0o600))
		}
		rules := rulesOf(everythingFor("ROLE_ADMIN"), permission(teamType, "ROLE_USER", "view"))
		save("own.permission.json", rules)
		save("permit.case-definition.json", `{"key": "permit", "canHaveAssignee": true}`)
		w.Restart()
		save("own.permission.json", "\ufeff\r\n"+rules)
		w.Restart()
		assert.Equal(t, []string{
			`configuration: case definition permit changed {"key":"permit","canHaveAssignee":true,"`,
			"configuration: rules built-in rules deleted ",
			`configuration: rules own.permission.json created [{"resourceType":"com.ritense.team.domai`,
		}, admin.trail(t, since))
		assert.Len(t, admin.trail(t, "kind=rules&"+strings.Replace(since, "from", "to", 1)), 1)
	})

	t.Run("tokens, without their secret", func(t *testing.T) {
		token := w.run(t, "token", "create", "--user", "portal", "--role", "ROLE_USER", "--tenant", "acme")
		w.run(t, "token", "revoke", "4")
		listed := admin.want(t, 200, "GET /audit?kind=token&subject=4").body
		assert.Regexp(t, `"command by [^"]+".*"deleted".*"created".*for portal, with the roles ."ROLE_USER.", confined to ."acme`, listed)
		assert.NotContains(t, listed, strings.TrimSpace(token))
	})

	t.Run("a change that cannot be recorded is not made", func(t *testing.T) {
		w.db.DB().MustExec(`ALTER TABLE edits ADD CONSTRAINT refusing CHECK (false) NOT VALID`)
		admin.want(t, 500, "POST /case/P-1/assign", `{"assignee": "cleo"}`)
		assert.NotZero(t, testrig.Run(t, "token", "revoke", "1", "--database", w.Database).ExitCode)
		w.db.DB().MustExec(`ALTER TABLE edits DROP CONSTRAINT refusing`)
		assert.Contains(t, admin.want(t, 200, "GET /case/P-1").body, `"ben"`)
	})

	t.Run("a colleague's absence is not in a team's history", func(t *testing.T) {
		added := decode[[]struct{ ID int }](t, ana.want(t, 201, "POST /user/absence", `{"end": "2999-01-01T00:00:00Z", "substitute": "ben"}`))
		ana.want(t, 204, fmt.Sprint("DELETE /user/absence/", added[0].ID))
		require.NoError(t, w.db.RecordHandOver(t.Context(), "intake", "ana", "ben", 1, "absence of ana"))
		others := []any{"member-added", "member-added", "created"}
		all := append([]any{"handed-over", "absence-removed", "absence-added"}, others...)
		assert.Equal(t, others, ben.column(t, "/team/intake/edit", "action"))
		assert.Equal(t, all, ana.column(t, "/team/intake/edit", "action"))
		assert.Equal(t, all, admin.column(t, "/team/intake/edit", "action"))
	})

	t.Run("as CSV, however long", func(t *testing.T) {
		w.db.DB().MustExec(`INSERT INTO edits (kind, key, actor, action, detail) SELECT 'case', '=' || n, 'many', 'team-set', 'to none' FROM generate_series(1, 4000) n`)
		rows, err := csv.NewReader(strings.NewReader(admin.want(t, 200, "GET /audit.csv?actor=many").body)).ReadAll()
		require.NoError(t, err)
		require.Len(t, rows, 4001)
		assert.Equal(t, []string{"many", "case", "'=4000", "", "team-set", "to none"}, rows[4000][1:])
	})

	t.Run("it is kept for as long as the operator says", func(t *testing.T) {
		w.db.DB().MustExec(`UPDATE edits SET at = at - interval '25 hours' WHERE kind <> 'token'`)
		w.Args = []string{"--keep-audit", "24h"}
		w.Restart()
		testrig.Eventually(t, "old edits to go", func() bool { return len(admin.trail(t, "")) == 5 })
		assert.Len(t, admin.trail(t, "kind=token"), 5)
	})
}
