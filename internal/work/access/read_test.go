package access_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
	"teamsync/internal/work/access"
	"teamsync/store"
)

func TestARuleThatCannotBeEvaluatedGrantsNothing(t *testing.T) {
	t.Parallel()
	onCase := func(conditions string) string { return permission(caseType, "ROLE_USER", conditions) }
	for reason, rule := range map[string]string{
		`"createdBy" is not among`:     onCase(field("createdBy", "!=", `"x"`)),
		`operator "like"`:              onCase(field("assigneeId", "like", `"x"`)),
		`the operator for that`:        onCase(field("assignedTeamKey", "!=", `"${currentUserTeams}"`)),
		"but the value is a number":    onCase(field("assigneeId", "!=", `1`)),
		"a value must be":              onCase(field("assigneeId", "==", `{}`)),
		"no relation leads":            onCase(container(teamType, "")),
		"does not have the container":  onCase(container("com.example.Note", "")),
		"filters, slices and":          onCase(expression("$.a[?(@.b)]", "lang.String", "==", `"x"`)),
		"a clazz such as":              onCase(expression("$.a", "time.Duration", "==", `"x"`)),
		"field, expression or":         onCase(`{"type": "script"}`),
		`unknown field "condition"`:    strings.Replace(onCase(""), "conditions", "condition", 1),
		"conditions must be an array":  strings.Replace(onCase(""), "[]", "{}", 1),
		"roleKey is missing":           permission(caseType, "", ""),
		"needs a context of type Note": strings.Replace(onCase(""), "{", `{"contextResourceType": "Note",`, 1),
	} {
		rules := read(t, "["+rule+"]")
		require.Len(t, rules.Warnings, 1, reason)
		assert.Contains(t, rules.Warnings[0], "test.permission.json, rule 1: ")
		assert.Contains(t, rules.Warnings[0], reason)
		assert.Empty(t, rules.Scope(ana, access.View, store.ResourceCase).Rules, reason)
		assert.True(t, rules.Defines(access.View, store.ResourceCase), reason)
	}
}

func TestBothShapesOfFile(t *testing.T) {
	t.Parallel()
	rules, err := access.Read(testrig.ConfigDir(t, map[string]string{
		"a.role.json":     `["ROLE_A"]`,
		"old/b.role.json": `{"changesetId": "1", "roles": ["clerks"]}`,
		"old/b.permission.json": "\ufeff" + `{"changesetId": "2", "permissions": [` +
			permission(teamType, "clerks", "") + "," + permission(userType, "ROLE_TYPO", "") + "]}",
		"a.permission.json": `[
			{"resourceType": "` + taskType + `", "roleKey": "ROLE_USER", "actions": "claim", "contextResourceType": "com.ritense.authorization.NoContext"},
			{"resourceType": "com.example.Note", "whatever": 1}
		]`,
	}))
	require.NoError(t, err)
	assert.True(t, rules.MayAll(ana, access.View, store.ResourceTeam))
	assert.True(t, rules.MayAll(ana, access.Claim, store.ResourceTask))
	assert.False(t, rules.MaySome(ana, access.ViewList, store.ResourceTeam), "no action implies another, and the built-in rules are off")
	assert.Equal(t, []string{"com.example.Note"}, rules.Skipped)
	require.Len(t, rules.Warnings, 1)
	assert.Contains(t, rules.Warnings[0], "no role file declares ROLE_TYPO")

	for _, broken := range []string{"", "[{", permission(teamType, "ROLE_USER", "")} {
		_, err = access.Read(testrig.ConfigDir(t, map[string]string{"broken.permission.json": broken}))
		assert.ErrorContains(t, err, "broken.permission.json: ")
	}
}

func TestOurOwnRulesLoadCleanly(t *testing.T) {
	t.Parallel()
	for dir, builtIn := range map[string]bool{"": true, "../../../examples/permit/access": false} {
		rules, err := access.Read(dir)
		require.NoError(t, err)
		assert.Equal(t, builtIn, rules.BuiltIn)
		assert.Empty(t, rules.Warnings)
		assert.Empty(t, rules.Skipped)
	}
}

func TestValtimosOwnFiles(t *testing.T) {
	t.Parallel()
	const corpus = "../../../../shared/corpus/valtimo"
	if _, err := os.Stat(corpus); err != nil {
		t.Skip("no corpus in " + corpus)
	}
	rules, err := access.Read(corpus)
	require.NoError(t, err)
	assert.NotEmpty(t, rules.Skipped)
	// One of its rules compares a team with a list of teams, and never matches there either.
	require.Len(t, rules.Warnings, 1)
	assert.Contains(t, rules.Warnings[0], "document.permission.json, rule 3")

	db := seeded(t)
	for resource := range types {
		assert.Equal(t, "a", listed(t, db, rules.Scope(ana, access.ViewList, resource)), resource)
	}
	assert.Equal(t, "c", checked(t, db, rules.Scope(ana, access.Claim, store.ResourceCase)))
}
