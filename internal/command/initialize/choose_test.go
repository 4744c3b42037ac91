package initialize

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/internal/base/textfile"
	"teamsync/internal/files/config"
)

func TestAnyGroupsMakeTeamsThatLoad(t *testing.T) {
	keys := map[string]string{
		"TaxDesk": "TaxDesk", "taxdesk": "TaxDesk", "ROLE_PLANNERS": "ROLE_PLANNERS", "Sales": "Sales", "sales": "sales-2",
		"townhall-reviewers": "townhall-reviewers", "townhall/reviewers": "townhall-reviewers-2", "/a/b": "a-b",
		"cn=Tax Desk,ou=groups": "tax-desk", `CN=Vos\, K,DC=example`: "vos-k", "Prüfer": "prufer",
		"Бухгалтерия": `team-\w{4}`, "審査": `team-\w{4}`, "Отдел 1": `1-\w{4}`, "..": `team-\w{4}`, "cn= ,ou=x": "cn-ou-x",
		strings.Repeat("long ", 50) + "name": `(long-){12}`,
	}
	var groups []group
	for id := range keys {
		g := group{ID: id}
		if id == "TaxDesk" || strings.EqualFold(id, "sales") {
			g.DirectoryID = id
		}
		groups = append(groups, g)
	}
	teams := chooseTeams(groups)
	for id, key := range keys {
		var found []string
		for _, team := range teams {
			if team.standsFor(id) {
				found = append(found, team.Key)
			}
		}
		assert.Regexp(t, "^"+key+"$", strings.Join(found, " "), id)
	}

	dir := t.TempDir()
	require.NoError(t, create(filepath.Join(dir, "a"+teamSuffix), teams))
	var encoding textfile.Encoding
	cfg, err := config.Read(dir, encoding)
	require.NoError(t, err)
	assert.Empty(t, cfg.Warnings)
	assert.Len(t, cfg.Teams, len(keys)-1)
}

func TestOnlyAVariableThatNamesTheCaseIsItsID(t *testing.T) {
	for names, want := range map[string]assignment.CaseIDSource{
		"orderId": "variable:orderId", "zaaknummer": "variable:zaaknummer", "invoice_no": "variable:invoice_no",
		"batchId caseId": "variable:caseId", "batchId permitNumber": "variable:permitNumber",
		"amount paid title": "instanceId", "customerId startUserId": "instanceId", "sameId": "instanceId",
	} {
		roots := make([]root, 3)
		for i := range roots {
			roots[i].Variables = map[string]string{}
			for name := range strings.FieldsSeq(names) {
				roots[i].Variables[name] = fmt.Sprint(i)
			}
			roots[i].Variables["sameId"] = "7"
		}
		roots[0].BusinessKey = "stray"
		source, _ := chooseCaseID("permit", roots)
		assert.Equal(t, want, source, names)
	}
}

func TestOnlyRootsThatLeadToTasksGetADefinition(t *testing.T) {
	got := map[string][]string{}
	for _, d := range chooseDefinitions(map[string]*process{
		"outer": {Calls: []string{"inner", "both"}}, "inner": {HasTasks: true}, "both": {HasTasks: true, Roots: []root{{}}},
		"machine": {Calls: []string{"machine", "gone"}}, "router": {Calls: []string{"${next}"}},
		"v1": {Tagged: "permit", HasTasks: true}, "v2": {Tagged: "permit", HasTasks: true},
	}, false) {
		got[d.Key] = d.ProcessDefinitionKeys
	}
	assert.Equal(t, map[string][]string{"outer": {"outer"}, "both": {"both"}, "router": {"router"}, "permit": {"v1", "v2"}}, got)
}
