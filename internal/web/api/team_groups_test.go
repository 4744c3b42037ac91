package api_test

import (
	"net/url"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestAGroupStandsForItsTeam(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "")
	w.Engine.Deploy(t, "tax.bpmn", testrig.Model{Key: "tax", CandidateGroups: "town/tax,town/legal", Hooked: true}.XML())
	admin := w.as(t, "root", "ROLE_ADMIN")
	admin.want(t, 201, "POST /team", `{"key": "Tax.Desk", "title": "Tax", "groups": [" town/tax "]}`)
	admin.want(t, 201, "POST /team/Tax.Desk/user", `{"username": "tess"}`)
	admin.want(t, 200, "PUT /team/legal", `{"groups": ["town/legal"]}`)
	admin.want(t, 201, "POST /team/legal/user", `{"username": "lex"}`)
	admin.want(t, 200, "PATCH /case-definition/permit", `{"candidatesOnly": true, "candidateTeamsOnly": true}`)

	w.ChangeCase(t, "P-1", "lex", "Tax.Desk")
	task := w.Engine.StartTask(t, "tax", "P-1")
	w.Engine.AwaitAssignment(t, task, "lex", "Tax.Desk")
	w.ChangeCase(t, "P-1", "lex", "legal")
	w.Engine.AwaitAssignment(t, task, "lex", "legal")
	w.AwaitIdle(t)
	assert.Equal(t, []any{task}, w.as(t, "tess", "ROLE_USER").column(t, "/task", "id"))
	assert.Empty(t, w.as(t, "nobody", "ROLE_USER").column(t, "/task", "id"))

	assert.Contains(t, admin.want(t, 422, "POST /team", `{"key": "tax.desk", "title": "x"}`).body, "only in letter case")
	assert.Equal(t, "groups", admin.want(t, 422, "PUT /team/legal", `{"title": "Law", "groups": ["town/tax"]}`).problem(t).Field)
	assert.JSONEq(t, `{"key": "legal", "title": "Legal", "userCount": 2, "distribution": "none", "groups": ["town/legal"]}`,
		admin.want(t, 200, "GET /team/legal").body)
	assert.NotContains(t, admin.want(t, 200, "PUT /team/legal", `{"groups": []}`).body, "groups")
	assert.Equal(t, []any{"none", "lex", `"town/legal"`, "dev", "Legal"}, admin.column(t, "/team/legal/edit", "detail"))
}

func TestWhoMayChangeATeamsGroups(t *testing.T) {
	t.Parallel()
	const team = `"resourceType": "com.ritense.team.domain.Team"`
	w := newWorld(t, `[
		{`+team+`, "roleKey": "EDITOR", "action": "modify"},
		{`+team+`, "roleKey": "EDITOR", "action": "create",
		 "conditions": [{"type": "field", "field": "key", "operator": "in", "value": ["mine", "ours"]}]},
		{`+team+`, "roleKey": "LEAD", "action": "assign"}, `+permission(userType, "LEAD", "view_list")+`]`)
	editor, lead := w.as(t, "eddy", "EDITOR"), w.as(t, "lea", "LEAD")
	require.NoError(t, w.db.SetGroups(t.Context(), "legal", []string{"old"}, nil, "root"))

	assert.Contains(t, editor.want(t, 403, "PUT /team/legal", `{"groups": ["board"]}`).body, "to add the group")
	editor.want(t, 403, "POST /team", `{"key": "ours", "title": "x", "groups": ["board"]}`)
	editor.want(t, 403, "POST /team", `{"key": "ours", "title": "x", "membersFrom": ["staff"]}`)
	editor.want(t, 403, "PUT /team/legal", `{"membersFrom": ["staff"]}`)
	editor.want(t, 403, "PUT /team/legal", `{"title": "Law", "membersFrom": ["staff"]}`)
	lead.want(t, 403, "PUT /team/legal", `{"groups": []}`)

	editor.want(t, 200, "PUT /team/legal", `{"groups": ["old", "mine"]}`)
	given := lead.want(t, 200, "PUT /team/legal", `{"membersFrom": ["staff"]}`).body
	assert.JSONEq(t, `{"key": "legal", "title": "Legal", "userCount": 1, "distribution": "none", "groups": ["mine", "old"], "membersFrom": ["staff"]}`, given)
	editor.want(t, 200, "PUT /team/legal", given)
}

func TestNamesInAPathArriveWhole(t *testing.T) {
	t.Parallel()
	admin := newWorld(t, "").as(t, "root", "ROLE_ADMIN")
	for _, name := range []string{"a+b@x.org", "corp/a+b", "o'neil+1", "a b+c", "100%+", "a%2Fb", "%2B/+"} {
		admin.want(t, 201, "POST /team/legal/user", `{"username": "`+name+`"}`)
		admin.want(t, 204, "DELETE /team/legal/user/"+url.PathEscape(name))
	}
	admin.ChangeCase(t, "2026/a+b", "ana", "")
	admin.want(t, 200, "GET /case/2026%2Fa+b")
	admin.want(t, 200, "GET /case/2026%2fa%2Bb")
}

func TestGroupsGoThroughImportAndExport(t *testing.T) {
	t.Parallel()
	database, path := testrig.Database(t), filepath.Join(t.TempDir(), "teams.csv")
	team := func(args ...string) string {
		return testrig.Run(t, append([]string{"team"}, append(args, "--database", database)...)...).Stdout
	}
	require.NoError(t, os.WriteFile(path, []byte("key;groups;membersFrom\nTax;town/tax;cn=Tax,ou=Staff\nTax;=x;\n"), 0o600))
	assert.Contains(t, team("import", "--preview", path), `  groups: "=x", "town/tax"`+"\n"+`  members from: "cn=Tax,ou=Staff"`)
	team("import", path)
	assert.JSONEq(t, `[{"key": "Tax", "title": "Tax", "users": [], "groups": ["=x", "town/tax"], "membersFrom": ["cn=Tax,ou=Staff"]}]`, team("export"))
	team("export", path)
	assert.Contains(t, team("import", "--replace", path), "0 of the file's 1 teams changed")
}
