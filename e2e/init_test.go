package e2e

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/assignment"
	"teamsync/bpmn"
	"teamsync/internal/base/textfile"
	"teamsync/internal/command/doctor"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/files/config"
)

// runInit returns the folder that init wrote, what is in it, and what init printed.
func runInit(t *testing.T, engine *testrig.Engine) (dir string, cfg config.Config, printed string) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "config")
	result := runOnEngine(t, engine, "init", "--out", dir)
	require.Zero(t, result.ExitCode, result.Stderr)
	var encoding textfile.Encoding
	cfg, err := config.Read(dir, encoding)
	require.NoError(t, err)
	assert.Empty(t, cfg.Warnings)
	return dir, cfg, result.Stdout
}

func caseIDs(cfg config.Config) map[string]assignment.CaseIDSource {
	sources := map[string]assignment.CaseIDSource{}
	for _, d := range cfg.CaseDefinitions {
		sources[d.Key] = d.CaseID.OrDefault()
	}
	return sources
}

func TestInitAndServeAloneAssignTheTasksOfAnEngine(t *testing.T) {
	t.Parallel()
	// An LDAP plug-in gives groups such ids, which the engine's own tables refuse by default.
	engine := testrig.NewJVM(t, testrig.JVM{Auth: true, Properties: map[string]string{
		"camunda.bpm.generic-properties.properties.groupResourceWhitelistPattern": ".+",
	}}).Engine()
	const taxDesk = "cn=Tax Desk,ou=groups"
	for user, group := range map[string]string{"ana": "townhall:reviewers", "ben": taxDesk, "cleo": "HR"} {
		engine.CreateUser(t, user, user)
		engine.Do(t, http.MethodPost, "/group/create", map[string]string{"id": group, "name": group}, nil)
		engine.Do(t, http.MethodPut, "/group/"+url.PathEscape(group)+"/members/"+user, nil, nil)
	}
	engine.Deploy(t, "permit", testrig.Caller{Key: "permit", Calls: "review"}.XML())
	engine.Deploy(t, "review", testrig.Model{Key: "review", CandidateGroups: "townhall:reviewers"}.XML())
	engine.Deploy(t, "refund", testrig.Model{Key: "refund", CandidateGroups: "${desks}"}.XML())
	engine.Deploy(t, "leave", testrig.Model{Key: "leave", CandidateGroups: "HR", Copies: 2}.XML())
	for i := range 3 {
		engine.Start(t, "permit", fmt.Sprint("P-", i), nil)
		engine.Do(t, http.MethodPost, "/process-definition/key/refund/start",
			fmt.Sprintf(`{"variables": {"refundId": {"value": %d, "type": "Long"}, "desks": {"value": [%q]}}}`, 70+i, taxDesk), nil)
	}
	engine.Start(t, "permit", "", nil)
	leave := engine.Tasks(t, engine.Start(t, "leave", "", map[string]string{"reason": "holiday"}))

	dir, cfg, printed := runInit(t, engine)
	assert.Equal(t, map[string]assignment.CaseIDSource{"permit": "businessKey", "refund": "variable:refundId", "leave": "instanceId"}, caseIDs(cfg))
	assert.True(t, cfg.CaseDefinitions[0].CandidatesOnly)
	require.Len(t, cfg.Teams, 3)
	assert.Equal(t, assignment.Team{Key: "tax-desk", Title: "Tax Desk", Groups: []string{taxDesk}, MembersFrom: []string{taxDesk}}, cfg.Teams[1])
	assert.Contains(t, printed, "Of 9 open tasks, serve would give 8 a case and a team.")
	assert.Contains(t, printed, "no case: 1 task")
	assert.Contains(t, printed, "teamsync serve --engine "+engine.URL+" --config "+dir)
	assert.Equal(t, 4, countOf(t, engine, "/deployment/count"))

	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine, Config: dir})
	await := func(want map[string]int) {
		t.Helper()
		testrig.Eventually(t, fmt.Sprint("the tasks have ", want), func() bool {
			have := map[string]int{}
			for _, a := range engine.Assignments(t) {
				have[strings.TrimSpace(*cmp.Or(a.Team, new("none"))+" "+*cmp.Or(a.Assignee, new("")))]++
			}
			return assert.ObjectsAreEqual(want, have)
		})
	}
	await(map[string]int{"townhall-reviewers": 3, "tax-desk": 3, "HR": 2, "none": 1})

	engine.SetAssignee(t, leave[0].ID, "cleo")
	service.Send(t,
		testrig.Change{CaseID: "P-1", Definition: "permit", Assignee: new("ana")},
		testrig.Change{CaseID: "70", Definition: "refund", Assignee: new("ben")})
	await(map[string]int{"townhall-reviewers": 2, "townhall-reviewers ana": 1, "tax-desk": 2, "tax-desk ben": 1, "HR cleo": 2, "none": 1})
	assert.Equal(t, "following a case: 8 of 9 open tasks", runDoctor(t, engine, "--database", service.Database).at("coverage", doctor.OK))
	db := sqlx.MustConnect("postgres", service.Database)
	defer db.Close()
	testrig.Eventually(t, "the teams have the directory's members", func() bool {
		var members string
		require.NoError(t, db.Get(&members, `SELECT coalesce(string_agg(team_key || ' ' || username, ', ' ORDER BY username), '') FROM members`))
		return members == "townhall-reviewers ana, tax-desk ben, HR cleo"
	})
}

func TestInitSaysWhatItLeavesOut(t *testing.T) {
	t.Parallel()
	for _, flavor := range testrig.Flavors {
		t.Run(flavor.String(), func(t *testing.T) {
			t.Parallel()
			engine := testrig.NewEngine(t, testrig.EngineOptions{Flavor: flavor})
			engine.Deploy(t, "helper", string(bpmn.TaskCreatedHelper().XML))
			engine.Deploy(t, "audit", testrig.Model{Key: "audit", CandidateGroups: "camunda-admin"}.XML())
			engine.Deploy(t, "chat", testrig.Model{Key: "chat", CandidateGroups: "room-${loopCounter}", Copies: 21}.XML())
			engine.DeployForTenant(t, "north", "tax", testrig.Model{Key: "tax", CandidateGroups: "cn=Tax Desk,ou=groups"}.XML())
			engine.Deploy(t, "dossier.cmmn", `<definitions xmlns="http://www.omg.org/spec/CMMN/20151109/MODEL" xmlns:camunda="http://camunda.org/schema/1.0/cmmn" targetNamespace="t">
			<case id="dossier" camunda:historyTimeToLive="1"><casePlanModel id="plan">
				<planItem id="a" definitionRef="human" /><planItem id="b" definitionRef="call" />
				<humanTask id="human" camunda:candidateGroups="desk/審査" /><processTask id="call" processRef="audit" />
			</casePlanModel></case></definitions>`)
			engine.Do(t, http.MethodPost, "/case-definition/key/dossier/create", `{"variables": {"dossierNr": {"value": "D-1"}}}`, nil)
			engine.Start(t, "chat", "C-1", nil)

			_, cfg, printed := runInit(t, engine)
			assert.Equal(t, map[string]assignment.CaseIDSource{"chat": "businessKey", "tax": "businessKey", "dossier": "variable:dossierNr"}, caseIDs(cfg))
			assert.False(t, cfg.CaseDefinitions[0].CandidatesOnly)
			require.Len(t, cfg.Teams, 2)
			assert.Equal(t, []string{"desk/審査", "Tax Desk"}, []string{cfg.Teams[0].Title, cfg.Teams[1].Title})
			for _, want := range []string{"would give 1 a case", "follows: 22 tasks", "administrators: camunda-admin", "commas: ou=groups", "and 16 more", "tenantId: north"} {
				assert.Contains(t, printed, want)
			}
		})
	}
}

func TestInitSamplesWhatIsTooMuchToRead(t *testing.T) {
	t.Parallel()
	admin := testrig.NewEngine(t, testrig.EngineOptions{Auth: true, MaxResults: 10})
	admin.Deploy(t, "many", testrig.Model{Key: "many", CandidateGroups: "intake", Copies: 25}.XML())
	admin.Start(t, "many", "M-1", nil)
	_, _, printed := runInit(t, admin)
	assert.Contains(t, printed, "Only the newest 10 of 25 open tasks")
}

func TestInitSaysWhichRightsItLacks(t *testing.T) {
	t.Parallel()
	admin := testrig.NewEngine(t, testrig.EngineOptions{Auth: true})
	admin.Deploy(t, "plain", testrig.Model{Key: "plain", CandidateGroups: "intake"}.XML())
	admin.Start(t, "plain", "P-1", nil)
	_, cfg, printed := runInit(t, rightsUser(t, admin, defaultRights...))
	assert.Contains(t, printed, "would give 1 a case")
	assert.Contains(t, printed, "lacks READ on Group *")
	assert.True(t, cfg.CaseDefinitions[0].CandidatesOnly)
}

func TestInitRefusesAndWritesNothing(t *testing.T) {
	t.Parallel()
	admin, dir := testrig.NewEngine(t, testrig.EngineOptions{Auth: true}), filepath.Join(t.TempDir(), "config")
	refuses := func(engine *testrig.Engine, dir, why string) {
		t.Helper()
		result := runOnEngine(t, engine, "init", "--out", dir)
		assert.Equal(t, 1, result.ExitCode)
		assert.Contains(t, result.Stderr, why)
	}
	refuses(admin, dir, "no process with user tasks")
	admin.Deploy(t, "plain", testrig.Model{Key: "plain", CandidateGroups: "intake"}.XML())
	admin.CreateUser(t, "nobody", "nobody")
	refuses(admin.As("nobody", "nobody"), dir, "lacks READ on Process Definition *")
	refuses(admin.As("ghost", "wrong"), dir, "check --engine and the sign-in")
	assert.NoDirExists(t, dir)

	used := testrig.ConfigDir(t, map[string]string{"mine.team.json": "[]"})
	refuses(admin, used, "mine.team.json is there already")
	files, err := os.ReadDir(used)
	require.NoError(t, err)
	assert.Len(t, files, 1)
}

func TestInitKeepsAClaimToCandidatesAndSaysWhatItCouldNotRead(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.Deploy(t, "caller", testrig.Caller{Key: "caller", Calls: "${next}"}.XML())
	engine.Deploy(t, "refund", testrig.Model{Key: "refund", CandidateGroups: "${desk}"}.XML())
	engine.Start(t, "refund", "", map[string]string{"desk": "tax"})
	_, cfg, printed := runInit(t, engine)
	refund := cfg.CaseDefinitions[slices.IndexFunc(cfg.CaseDefinitions, func(d assignment.CaseDefinition) bool { return d.Key == "refund" })]
	assert.True(t, refund.ClaimTakesCase && refund.CandidatesOnly)
	assert.Contains(t, printed, "teams may be missing for: task in refund.")
	assert.Regexp(t, "could not be followed.*: call in caller.", printed)
}
