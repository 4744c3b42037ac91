package access_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/work/access"
	"teamsync/store"
)

func TestATeamsGroupCountsAsItsKey(t *testing.T) {
	t.Parallel()
	db := seeded(t)
	require.NoError(t, db.SetGroups(t.Context(), "a", []string{"town/a"}, nil, "root"))
	_, err := db.DB().ExecContext(t.Context(), `
		UPDATE tasks SET candidate_users = '{}', candidate_groups = ARRAY[CASE id WHEN 'a' THEN 'a' WHEN 'b' THEN 'town/a' ELSE 'other' END]`)
	require.NoError(t, err)

	mine := field("groupId", "in", `"${currentUserTeams}"`)
	for conditions, want := range map[string]string{
		mine: "ab",
		mine + "," + field("type", "==", `"candidate"`): "ab",
		field("groupId", "==", `"a"`):                   "ab",
		field("groupId", "in", `["a", "b"]`):            "ab",
		field("groupId", "==", `"town/a"`):              "b",
		field("groupId", "==", `null`):                  "",
		field("groupId", "!=", `"a"`):                   "c",
		field("groupId", "!=", `"town/a"`):              "ac",
		field("groupId", "!=", `null`):                  "abc",
	} {
		scope := read(t, "["+permission(types[store.ResourceTask], "ROLE_USER", container(linkType, conditions))+"]").Scope(ana, access.View, store.ResourceTask)
		assert.Equal(t, want, checked(t, db, scope), conditions)
		assert.Equal(t, want, listed(t, db, scope), conditions)
		assert.Equal(t, want, offered(t, db, scope), conditions)
	}
}

func TestLeaversCountOnlyTasksInScope(t *testing.T) {
	t.Parallel()
	db := seeded(t)
	_, err := db.DB().ExecContext(t.Context(), `
		UPDATE tasks SET team = 'a', assignee = 'gone'; INSERT INTO leavers (team_key, username) VALUES ('a', 'gone'), ('a', 'idle')`)
	require.NoError(t, err)
	rules := read(t, "["+permission(types[store.ResourceTask], "ROLE_USER", field("id", "!=", `"a"`))+"]")
	leavers, err := db.Leavers(t.Context(), rules.Scope(ana, access.View, store.ResourceTask), "a")
	require.NoError(t, err)
	require.Len(t, leavers, 1)
	assert.Equal(t, []any{"gone", 2}, []any{leavers[0].Username, leavers[0].Tasks})
}
