package api_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"teamsync/internal/dev/testrig"
)

func (w *world) confined(t *testing.T, tenant string) client {
	t.Helper()
	token := w.run(t, "token", "create", "--user", "robot", "--role", "ROLE_ADMIN", "--tenant", tenant)
	return client{w, http.Header{"Authorization": {"Bearer " + strings.TrimSpace(token)}}}
}

func TestNoTeamLeadsIntoAnotherTenant(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "", "--mirror-groups", "--admin-group", "BpmOperators,legal")
	root, robot, lena := w.person(t, "root", "BpmOperators"), w.confined(t, "acme"), w.person(t, "lena")
	w.Engine.CreateTenant(t, "beta")
	root.want(t, 201, "POST /team", `{"key": "desk", "title": "Desk", "leads": ["lena"]}`)

	t.Run("by a candidate group", func(t *testing.T) {
		w.Engine.DeployForTenant(t, "beta", "unused.bpmn", testrig.Model{Key: "unused", CandidateGroups: "modeled"}.XML())
		w.Engine.DeployForTenant(t, "beta", "computed.bpmn", testrig.Model{Key: "computed", CandidateGroups: "${group}", Hooked: true}.XML())
		task := w.Engine.Tasks(t, w.Engine.StartForTenant(t, "beta", "computed", "B-1", map[string]string{"group": "computed"}))[0].ID
		testrig.Eventually(t, "the task to be indexed", func() bool { return root.call(t, "GET /task/"+task).status == 200 })
		for _, group := range []string{"modeled", "computed"} {
			assert.Contains(t, robot.want(t, 403, "PUT /team/desk", `{"groups": ["`+group+`"]}`).body, "would get the work of a tenant that is not yours")
			robot.want(t, 403, "POST /team", `{"key": "`+group+`", "title": "Mine"}`)
			robot.want(t, 403, "POST /team", `{"key": "mine", "title": "Mine", "groups": ["`+group+`"]}`)
		}
		robot.want(t, 201, "POST /team", `{"key": "mine", "title": "Mine", "groups": ["ours"]}`)
		root.want(t, 201, "POST /team", `{"key": "theirs", "title": "Theirs", "groups": ["modeled"]}`)
		robot.want(t, 403, "DELETE /team/theirs?moveTo=mine")

		root.want(t, 200, "PUT /team/theirs", `{"groups": ["computed"]}`)
		assert.Contains(t, robot.want(t, 403, "POST /team/theirs/user", `{"username": "ana"}`).body, "has work of a tenant that is not yours")
		robot.want(t, 200, "PUT /team/theirs", strings.Replace(robot.want(t, 200, "GET /team/theirs").body, "Theirs", "Renamed", 1))
	})

	t.Run("by its group in the engine", func(t *testing.T) {
		lena.want(t, 201, "POST /team/desk/user", `{"username": "ana"}`)
		testrig.Eventually(t, "the group to be made", func() bool { return w.Engine.Try(http.MethodPut, "/tenant/beta/group-members/desk", nil, nil) == nil })
		assert.Contains(t, lena.want(t, 403, "POST /team/desk/user", `{"username": "lena"}`).body, "lets its members into a tenant that is not yours")
		lena.want(t, 403, "POST /team/desk/user/ana/absence", `{"end": "2999-01-01T00:00:00Z", "substitute": "lena"}`)
		robot.want(t, 403, "PUT /team/desk", `{"membersFrom": ["staff"]}`)
		w.Engine.JoinTenant(t, "beta", "lena")
		testrig.Eventually(t, "a member of the tenant to let somebody in", func() bool {
			return lena.call(t, "POST /team/desk/user", `{"username": "ben"}`).status == 201
		})
	})

	t.Run("nor to the directory", func(t *testing.T) {
		assert.Contains(t, lena.want(t, 403, "PUT /team/desk", `{"membersFrom": ["camunda-admin"]}`).body, "all users")
		root.want(t, 200, "PUT /team/desk", `{"membersFrom": ["staff", "temps"]}`)
		lena.want(t, 200, "PUT /team/desk", `{"membersFrom": ["staff"]}`)
	})

	t.Run("nor to the administrators", func(t *testing.T) {
		mirrored := decode[struct{ Teams []struct{ Key string } }](t, root.want(t, 200, "GET /mirror")).Teams
		assert.True(t, slices.Contains(mirrored, struct{ Key string }{"intake"}))
		assert.Error(t, w.Engine.Try(http.MethodGet, "/group/legal", nil, nil))
	})
}
