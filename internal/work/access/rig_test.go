package access_test

import (
	"database/sql"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
	"teamsync/internal/work/access"
	"teamsync/store"
)

func TestMain(m *testing.M) { testrig.Main(m) }

const (
	teamType = "com.ritense.team.domain.Team"
	userType = "com.ritense.valtimo.contract.authentication.User"
	taskType = "com.ritense.valtimo.operaton.domain.OperatonTask"
	linkType = "com.ritense.valtimo.operaton.domain.OperatonIdentityLink"
	caseType = "com.ritense.document.domain.impl.JsonSchemaDocument"

	documentDefinitionType = "com.ritense.document.domain.impl.JsonSchemaDocumentDefinition"
	caseDefinitionType     = "com.ritense.case_.domain.definition.CaseDefinition"
)

var types = map[store.Resource]string{
	store.ResourceTeam: teamType, store.ResourceUser: userType, store.ResourceTask: taskType, store.ResourceCase: caseType,
}

var ana = store.User{Username: "ana", ID: "id-1", Email: "ana@example.org", Roles: []string{"ROLE_USER", "clerks"}}

// Each table has the rows a, b and c. Row c has as few values as it can.
const seed = `
	INSERT INTO teams VALUES ('a', 'Intake'), ('b', 'Review'), ('c', 'legal');
	INSERT INTO members VALUES ('a', 'ana'), ('b', 'ben');
	INSERT INTO users VALUES ('a', 'id-1', '', 'ana@example.org', '{ROLE_USER}'), ('b', 'id-2', '', 'b@example.org', '{x}'), ('c', 'c', '', '', '{}');
	INSERT INTO cases (tenant_id, id, definition_key, assignee, team, content) VALUES
		('', 'a', 'bezwaar', 'ana', 'a', '{"city": "Delft", "size": 10, "rush": true, "tags": ["x", "ana"], "owner": {"e-mail": "ana@example.org"}, "parts": [{}, {"n": 1}]}'),
		('', 'b', 'grant', 'ben', 'b', '{"city": 7, "size": 2.5, "rush": false, "tags": [], "owner": null}'),
		('', 'c', 'bezwaar', '', '', NULL);
	UPDATE cases SET document_name = 'grant-form' WHERE id = 'b';
	INSERT INTO tasks SELECT (jsonb_populate_record(NULL::tasks, '{
		"name": "", "task_definition_key": "", "process_definition_id": "", "process_definition_key": "", "process_instance_id": "",
		"business_key": "", "tenant_id": "", "case_id": "", "assignee": "", "owner": "", "team": "", "priority": 0,
		"created_at": "2026-01-01", "updated_at": "2026-01-01", "suspended": false, "delegated": false, "candidate_groups": [],
		"candidate_users": [], "opted_out": false, "managed": true, "waiting": false, "shareable": false, "lineage": {}, "memory": {},
		"covers": "", "left_to_team": false, "freed_from": "", "pauses": []
	}' || task)).* FROM jsonb_array_elements('[
		{"id": "a", "case_id": "a", "assignee": "ana", "team": "a", "priority": 80, "due_at": "2026-05-01T00:00:00Z", "candidate_groups": ["b", "a"]},
		{"id": "b", "case_id": "b", "assignee": "ben", "team": "b", "priority": 50, "due_at": "2026-07-01T00:00:00Z", "candidate_groups": ["clerks"], "candidate_users": ["ana"]},
		{"id": "c", "case_id": "a", "tenant_id": "north"}
	]') task`

var refs = []store.Ref{{ID: "a"}, {ID: "b"}, {ID: "c"}}

func seeded(t *testing.T) *store.Store {
	t.Helper()
	url := testrig.Database(t)
	db, err := store.Open(t.Context(), store.Config{URL: url})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	raw, err := sql.Open("postgres", url)
	require.NoError(t, err)
	defer raw.Close()
	_, err = raw.Exec(seed)
	require.NoError(t, err)
	return db
}

func read(t *testing.T, permissions string) *access.Rules {
	t.Helper()
	rules, err := access.Read(testrig.ConfigDir(t, map[string]string{"test.permission.json": permissions}))
	require.NoError(t, err)
	return rules
}

func permission(resourceType, role, conditions string) string {
	return fmt.Sprintf(`{"resourceType": %q, "roleKey": %q, "action": "view", "conditions": [%s]}`, resourceType, role, conditions)
}

func field(name, operator, value string) string {
	return fmt.Sprintf(`{"type": "field", "field": %q, "operator": %q, "value": %s}`, name, operator, value)
}

func expression(path, class, operator, value string) string {
	return fmt.Sprintf(`{"type": "expression", "field": "content.content", "path": %q, "clazz": "java.%s", "operator": %q, "value": %s}`,
		path, class, operator, value)
}

func container(resourceType, conditions string) string {
	return fmt.Sprintf(`{"type": "container", "resourceType": %q, "conditions": [%s]}`, resourceType, conditions)
}

// checked strings together the ids that pass a single check.
func checked(t *testing.T, db *store.Store, scope store.Scope) (ids string) {
	t.Helper()
	for _, ref := range refs {
		verdicts, err := db.Check(t.Context(), scope, []store.Ref{ref})
		require.NoError(t, err)
		if verdicts[ref] {
			ids += ref.ID
		}
	}
	return ids
}
