package write_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/bpmn"
	"teamsync/internal/dev/testrig"
)

func (r rig) openTasks(t *testing.T, groups string, copies int) (ids []string) {
	t.Helper()
	r.Deploy(t, "many", testrig.Model{Key: "many", CandidateGroups: groups, Copies: copies}.XML())
	for _, task := range r.Tasks(t, r.Start(t, "many", "P-1", nil)) {
		ids = append(ids, task.ID)
	}
	return ids
}

// requireAsREST checks that the helper tells of these tasks what the REST API does.
func (r rig) requireAsREST(t *testing.T, asked, open []string) {
	t.Helper()
	all, err := r.guarded.Candidates(t.Context(), asked)
	require.NoError(t, err)
	require.Len(t, all, len(open))
	for _, id := range open {
		want, err := r.client.Candidates(t.Context(), id)
		require.NoError(t, err)
		require.Contains(t, all, id)
		assert.ElementsMatch(t, want.Groups, all[id].Groups)
		assert.ElementsMatch(t, want.Users, all[id].Users)
	}
}

func TestCandidatesOfManyTasksAreReadAtOnce(t *testing.T) {
	t.Parallel()
	for _, flavor := range testrig.Flavors {
		t.Run(flavor.String(), func(t *testing.T) {
			r := newRig(t, testrig.EngineOptions{Flavor: flavor})
			ids := r.openTasks(t, "", 6)
			link := func(id, kind, field, name string) {
				r.Do(t, http.MethodPost, "/task/"+id+"/identity-links", map[string]string{"type": kind, field: name}, nil)
			}
			for _, name := range []string{"null", "cn=Tax Desk, ou=groups", "[a], ", "${1+1}", "zoë\n"} {
				link(ids[0], "candidate", "groupId", name)
				link(ids[1], "candidate", "userId", name)
			}
			link(ids[2], "watcher", "groupId", "no candidate")
			r.SetAssignee(t, ids[3], "ana")
			r.Complete(t, ids[5])

			r.requireAsREST(t, ids, ids[:5])

			var kept struct{ Count int }
			r.Do(t, http.MethodGet, "/history/variable-instance/count?variableName=candidates", nil, &kept)
			assert.Zero(t, kept.Count, "the answer leaves no history")
		})
	}
}

func TestMoreCandidatesThanOneRunListsAreAllRead(t *testing.T) {
	for _, groups := range []int{4, 5, 12} {
		t.Run(fmt.Sprint(groups, " groups"), func(t *testing.T) {
			r := newRig(t, testrig.EngineOptions{})
			ids := r.openTasks(t, strings.Join(strings.Split("abcdefghijkl", "")[:groups], ","), bpmn.WriteSteps)
			r.requireAsREST(t, ids, ids)
		})
	}
}
