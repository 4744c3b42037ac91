package access_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/work/access"
	"teamsync/internal/work/spelling"
	"teamsync/store"
)

// conditions has, for each resource, conditions and the rows that they let ana at.
var conditions = map[store.Resource][][2]string{
	store.ResourceTeam: {
		{field("users", "list_contains", `"${currentUsername}"`), "a"},
		{field("key", "in", `"${currentUserTeams}"`), "a"},
		{field("title", ">", `"Review"`), "c"},
		{field("title", "==", `"x' OR '1'='1 ? $1"`), ""},
	},
	store.ResourceUser: {
		{field("roles", "list_contains", `"ROLE_USER"`), "a"},
		{field("id", "==", `"${currentUserId}"`), "a"},
		{field("email", "!=", `"${currentUserEmail}"`), "bc"},
	},
	store.ResourceTask: {
		{field("assignee", "==", `"${currentUserIdentifier}"`), "a"},
		{field("assignee", "==", `null`), "c"},
		{`{"type": "field", "field": "assignee", "operator": "!="}`, "ab"},
		{field("assignee", "==", `""`), ""},
		{field("assignee", "!=", `"ana"`), "bc"},
		{field("assignee", "<", `"ben"`), "a"},
		{field("assignee", "<=", `null`), "c"},
		{field("assignee", ">", `null`), ""},
		{field("assignee", "in", `["ben", "${currentUsername}"]`), "ab"},
		{field("assignee", "in", `[null]`), "c"},
		{field("assignee", "in", `[]`), ""},
		{field("assignee", "==", `"${unknown}"`), ""},
		{field("assignedTeamKey", "in", `"${currentUserTeams}"`), "a"},
		{field("assignedTeamKey", "in", `["b", "${currentUserTeams}"]`), "b"},
		{field("priority", ">=", `50`), "ab"},
		{field("priority", ">", `50`), "a"},
		{field("priority", "in", `[0, 80]`), "ac"},
		{field("dueDate", "<", `"2026-06-01"`), "a"},
		{field("dueDate", "!=", `"2026-05-01T02:00:00+02:00"`), "bc"},
		{container(linkType, field("groupId", "in", `"${currentUserTeams}"`)), "a"},
		{container(linkType, field("groupId", "in", `"${currentUserRoles}"`)+","+field("type", "==", `"candidate"`)), "b"},
		{container(linkType, field("userId", "==", `"ana"`)), "b"},
		{container(linkType, field("userId", "==", `"ana"`)+","+field("groupId", "==", `"clerks"`)), ""},
		{container(linkType, ""), "ab"},
		{container(caseType, container(caseDefinitionType, field("id.key", "==", `"bezwaar"`))), "a"},
		{container(caseType, expression("$.rush", "lang.Boolean", "==", `false`)), "b"},
	},
	store.ResourceCase: {
		{field("assigneeId", "==", `"${currentUsername}"`) + "," + field("assignedTeamKey", "==", `"b"`), ""},
		{field("documentDefinitionId.caseDefinitionId.key", "in", `["grant"]`), "b"},
		{container(documentDefinitionType, field("id.name", "==", `"bezwaar"`)), "ac"},
		{field("documentDefinitionId.name", "==", `"grant-form"`), "b"},
		{field("documentDefinitionId.name", "==", `"grant"`), ""},
		{expression("$.city", "lang.String", "==", `"Delft"`), "a"},
		{expression("$.city", "lang.String", "!=", `"Gouda"`), "a"},
		{expression("city", "lang.String", "in", `["Delft", "7"]`), "a"},
		{expression("$.city", "lang.String", ">", `"C"`), "a"},
		{expression("$.city", "lang.String", "==", `null`), ""},
		{expression("$.none", "lang.String", "==", `null`), "ab"},
		{expression("$.none", "lang.String", "!=", `"x"`), "ab"},
		{expression("$.none", "lang.Integer", "<=", `null`), "ab"},
		{expression("$.none", "lang.String", "in", `[null]`), "ab"},
		{expression("$..none", "util.Collection", "!=", `null`), "ab"},
		{expression("$.size", "lang.Integer", ">", `2`), "a"},
		{expression("$.size", "lang.Double", "<", `3`), "b"},
		{expression("$.owner['e-mail']", "lang.String", "==", `"${currentUserEmail}"`), "a"},
		{expression("$.tags[0]", "lang.String", "==", `"x"`), "a"},
		{expression("$.tags", "util.Collection", "list_contains", `"${currentUsername}"`), "a"},
		{expression("$.tags", "lang.String", "list_contains", `"x"`), "a"},
		{expression("$.tags", "util.Collection", "!=", `null`), "ab"},
		{expression("$.parts[*].n", "util.Collection", "list_contains", `1`), "a"},
		{expression("$..n", "util.Collection", "list_contains", `1`), "a"},
	},
}

func TestConditions(t *testing.T) {
	t.Parallel()
	db := seeded(t)
	for resource, examples := range conditions {
		for _, example := range examples {
			rules := read(t, "["+permission(types[resource], "ROLE_USER", example[0])+"]")
			require.Empty(t, rules.Warnings)
			assert.Equal(t, example[1], checked(t, db, rules.Scope(ana, access.View, resource)), example[0])
		}
	}
}

func TestConditionsOnUsernamesCanIgnoreLetterCase(t *testing.T) {
	t.Parallel()
	db, shouting := seeded(t), ana
	shouting.Username = "ANA"
	for i, ignore := range []bool{false, true, false} {
		require.NoError(t, spelling.IgnoreCase(t.Context(), db, ignore))
		for _, example := range []struct {
			resource        store.Resource
			condition       string
			exact, ignoring string
		}{
			{store.ResourceTeam, field("users", "list_contains", `"${currentUsername}"`), "", "a"},
			{store.ResourceTeam, field("key", "in", `"${currentUserTeams}"`), "", "a"},
			{store.ResourceTeam, field("key", "==", `"A"`), "", ""},
			{store.ResourceTask, field("assignee", "!=", `"${currentUsername}"`), "abc", "bc"},
			{store.ResourceTask, container(linkType, field("userId", "==", `"${currentUsername}"`)), "", "b"},
			{store.ResourceCase, field("assigneeId", "in", `["Ben", "${currentUsername}"]`), "", "ab"},
		} {
			scope := read(t, "["+permission(types[example.resource], "ROLE_USER", example.condition)+"]").Scope(shouting, access.View, example.resource)
			assert.Equal(t, map[bool]string{false: example.exact, true: example.ignoring}[ignore], checked(t, db, scope), "%d: %s", i, example.condition)
		}
	}
}

// Random rule sets must give the same rows as a list, as single checks and as
// offers, and these must be the union of the rules' intersections.
func TestListsAndSingleChecksAgree(t *testing.T) {
	t.Parallel()
	db, random := seeded(t), rand.New(rand.NewPCG(1, 2))
	resources := []store.Resource{store.ResourceTeam, store.ResourceUser, store.ResourceTask, store.ResourceTask, store.ResourceCase, store.ResourceCase}
	for range 200 {
		resource := resources[random.IntN(len(resources))]
		var permissions []string
		var granted string
		for range random.IntN(4) {
			var picked []string
			passing := "abc"
			for range random.IntN(3) {
				example := conditions[resource][random.IntN(len(conditions[resource]))]
				picked, passing = append(picked, example[0]), among(passing, example[1])
			}
			role := []string{"ROLE_USER", "clerks", "ROLE_OTHER"}[random.IntN(3)]
			if role != "ROLE_OTHER" {
				granted += passing
			}
			permissions = append(permissions, permission(types[resource], role, strings.Join(picked, ",")))
		}
		file := "[" + strings.Join(permissions, ",\n") + "]"
		scope, want := read(t, file).Scope(ana, access.View, resource), among("abc", granted)

		require.Equal(t, want, checked(t, db, scope), file)
		require.Equal(t, want, listed(t, db, scope), file)
		if resource == store.ResourceTask {
			require.Equal(t, want, offered(t, db, scope), file)
		}
	}
}

func among(ids, others string) string {
	return strings.Map(func(id rune) rune {
		if strings.ContainsRune(others, id) {
			return id
		}
		return -1
	}, ids)
}

func listed(t *testing.T, db *store.Store, scope store.Scope) string {
	t.Helper()
	by := func(property string) store.Paging {
		return store.Paging{Limit: 10, Sort: []store.Order{{Property: property}}}
	}
	switch scope.Resource {
	case store.ResourceTeam:
		page, err := db.ListTeams(t.Context(), scope, store.TeamQuery{Paging: by("key")})
		return idsOf(t, page, err, func(row store.TeamSummary) string { return row.Key })
	case store.ResourceUser:
		page, err := db.ListUsers(t.Context(), scope, store.UserQuery{Paging: by("username")})
		return idsOf(t, page, err, func(row store.User) string { return row.Username })
	case store.ResourceTask:
		page, err := db.ListTasks(t.Context(), scope, store.WorkQuery{Paging: by("id")})
		return idsOf(t, page, err, func(row store.TaskRow) string { return row.ID })
	default:
		page, err := db.ListCases(t.Context(), scope, store.WorkQuery{Paging: by("id")})
		return idsOf(t, page, err, func(row store.CaseRow) string { return row.ID })
	}
}

func idsOf[T any](t *testing.T, page store.Page[T], err error, id func(T) string) (ids string) {
	t.Helper()
	require.NoError(t, err)
	require.Len(t, page.Rows, page.Total)
	for _, row := range page.Rows {
		ids += id(row)
	}
	return ids
}

func offered(t *testing.T, db *store.Store, scope store.Scope) (ids string) {
	t.Helper()
	var offers []store.Offer
	for _, ref := range refs {
		task, err := db.Task(t.Context(), ref.ID)
		require.NoError(t, err)
		offers = append(offers, store.Offer{Task: task, User: scope.User})
	}
	allowed, err := db.CheckOffers(t.Context(), scope.Rules, offers)
	require.NoError(t, err)
	for i, ref := range refs {
		if allowed[i] {
			ids += ref.ID
		}
	}
	return ids
}
