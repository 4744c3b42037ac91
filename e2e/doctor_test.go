package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/bpmn"
	"teamsync/internal/command/doctor"
	"teamsync/internal/dev/testrig"
)

// runOnEngine runs a command that signs in as the engine's user.
func runOnEngine(t *testing.T, engine *testrig.Engine, args ...string) testrig.Result {
	t.Helper()
	return testrig.Command{Args: args, Env: []string{
		"TEAMSYNC_ENGINE=" + engine.URL, "TEAMSYNC_ENGINE_USER=" + engine.User, "TEAMSYNC_ENGINE_PASSWORD=" + engine.Password,
		"TEAMSYNC_DATA_DIR=" + t.TempDir(),
	}}.Run(t)
}

type diagnosis struct {
	findings doctor.Report
	exitCode int
}

func runDoctor(t *testing.T, engine *testrig.Engine, args ...string) diagnosis {
	t.Helper()
	result := runOnEngine(t, engine, append([]string{"doctor", "--json"}, args...)...)
	d := diagnosis{exitCode: result.ExitCode}
	require.NoError(t, json.Unmarshal([]byte(result.Stdout), &d.findings), result.Stderr)
	for _, f := range d.findings {
		assert.Equal(t, f.Severity == doctor.OK, f.Fix == "", "all but good findings have a fix: %+v", f)
		assert.NotContains(t, f.Message, "could not be checked")
	}
	return d
}

// at joins the messages of one check that have one of these severities.
func (d diagnosis) at(check string, severities ...doctor.Severity) string {
	var messages []string
	for _, f := range d.findings {
		if f.Check == check && slices.Contains(severities, f.Severity) {
			messages = append(messages, f.Message)
		}
	}
	return strings.Join(messages, "\n")
}

func TestDoctorChangesNothing(t *testing.T) {
	t.Parallel()
	engine, url, dataDir := testrig.NewEngine(t, testrig.EngineOptions{}), testrig.EmptyDatabase(t), t.TempDir()

	d := runDoctor(t, engine, "--database", url)
	assert.Zero(t, d.exitCode, "all that is missing comes with the first start")
	assert.Contains(t, d.at("database", doctor.Warning), "none of teamsync's tables")
	assert.Contains(t, d.at("helpers", doctor.Warning), bpmn.WriteKey+" is not deployed")
	assert.NotEmpty(t, d.at("history", doctor.Note))

	d = runDoctor(t, engine, "--data-dir", dataDir, "--strict")
	assert.Equal(t, 1, d.exitCode)
	assert.Contains(t, d.at("database", doctor.Warning), "no database in "+dataDir)

	db := sqlx.MustConnect("postgres", url)
	defer db.Close()
	var tables int
	require.NoError(t, db.Get(&tables, `SELECT count(*) FROM pg_tables WHERE schemaname = 'public'`))
	assert.Zero(t, tables)
	assert.Zero(t, countOf(t, engine, "/deployment/count"))
	files, err := os.ReadDir(dataDir)
	require.NoError(t, err)
	assert.Empty(t, files)
}

func TestDoctorOnARunningService(t *testing.T) {
	onBothEnginesWithAuth(t, func(t *testing.T, admin *testrig.Engine) {
		user := rightsUser(t, admin, defaultRights...)
		service := testrig.Serve(t, testrig.ServeOptions{Engine: user})
		service.ChangeCase(t, "P-1", "ana", "intake")
		admin.AwaitAssignment(t, admin.StartTask(t, "plain", "P-1"), "ana", "intake")

		d := runDoctor(t, user, "--database", service.Database)
		assert.Zero(t, d.exitCode)
		for _, check := range []string{"service", "queue", "engine", "clock", "rights", "helpers", "history"} {
			assert.NotEmpty(t, d.at(check, doctor.OK), check)
			assert.Empty(t, d.at(check, doctor.Warning, doctor.Error), check)
		}
		assert.Equal(t, "plain version 1 lacks the listener, so these wait for the poll: task", d.at("listener", doctor.Warning))
		assert.Contains(t, d.at("rights", doctor.Note), "READ on User *")

		d = runDoctor(t, user, "--writes", "rest")
		assert.Equal(t, 1, d.exitCode)
		assert.Contains(t, d.at("rights", doctor.Error), "UPDATE_TASK on Process Definition *")

		d = runDoctor(t, admin)
		assert.Equal(t, `teamsync.write serves the user "teamsync", not the user "demo"`, d.at("helpers", doctor.Error))
		assert.Empty(t, d.at("rights", doctor.Note, doctor.Warning, doctor.Error))

		service.Stop()
		admin.Deploy(t, "plain", testrig.Model{Key: "plain", CandidateGroups: "intake", Hooked: true}.XML())
		admin.Deploy(t, "old", strings.Replace(string(bpmn.TaskCreatedHelper().XML), "Tell teamsync", "Old", 1))
		admin.Do(t, http.MethodPut, "/process-definition/key/"+bpmn.WriteKey+"/suspended", `{"suspended": true}`, nil)
		d = runDoctor(t, user, "--database", service.Database)
		assert.Contains(t, d.at("service", doctor.Warning), "no replica")
		assert.Contains(t, d.at("listener", doctor.OK), "2 hooked tasks")
		assert.Contains(t, d.at("helpers", doctor.Warning), "version 2 is not the one")
		assert.Contains(t, d.at("helpers", doctor.Error), "suspended")
	})
}

func TestDoctorDoesNotBlameTheHistoryForAMissingRight(t *testing.T) {
	t.Parallel()
	admin := testrig.NewEngine(t, testrig.EngineOptions{Auth: true})
	user := rightsUser(t, admin, "Every installation", "History")
	admin.Deploy(t, "write", string(bpmn.WriteHelper(user.User).XML))

	d := runDoctor(t, user)
	assert.Contains(t, d.at("rights", doctor.Error), "nothing is written")
	assert.Empty(t, d.at("history", doctor.Warning))
}

func TestDoctorNamesWhatItCannotReach(t *testing.T) {
	t.Parallel()
	admin := testrig.NewEngine(t, testrig.EngineOptions{Auth: true})
	admin.CreateUser(t, "nobody", "nobody")

	result := runOnEngine(t, admin.As("ghost", "wrong"), "doctor", "--database", strings.Replace(testrig.EmptyDatabase(t), "@", "-hunter2@", 1))
	assert.Equal(t, 1, result.ExitCode)
	assert.Contains(t, result.Stdout, "password authentication failed")
	assert.Contains(t, result.Stdout, "fix: give a valid --engine-user")
	assert.Contains(t, result.Stderr, "2 errors")
	assert.NotContains(t, result.Stdout+result.Stderr, "hunter2")

	assert.Contains(t, runDoctor(t, admin.At(admin.URL+"/nowhere")).at("engine", doctor.Error), "404")
	assert.Contains(t, runDoctor(t, admin.As("nobody", "nobody")).at("rights", doctor.Error), "READ_TASK on Process Definition *")
}

// refusingModel has a listener that throws whenever its task is assigned.
var refusingModel = testrig.Model{
	Key: "refusing", CandidateGroups: "intake", Extensions: `<camunda:taskListener event="assignment" expression="${noSuchBean.call()}" />`,
}

func TestDoctorFindsStuckTasksAndNoHistory(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{NoHistory: true})
	engine.Deploy(t, "refusing", refusingModel.XML())
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine})
	assert.Contains(t, runDoctor(t, engine).at("history", doctor.Warning), "no receipts")

	service.ChangeCase(t, "P-1", "ana", "intake")
	task := engine.StartTask(t, "refusing", "P-1")
	testrig.Eventually(t, "the task is stuck", func() bool { return strings.Contains(service.Get(t, "/readyz").Body, `"stuckTasks":1`) })

	d := runDoctor(t, engine, "--database", service.Database)
	assert.Regexp(t, task+" is stuck.*noSuchBean", d.at("queue", doctor.Warning))
	assert.Contains(t, d.at("history", doctor.Warning), "no tasks")
}

func TestInitAndDoctorSuggestTheEnginesAdministrators(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{Auth: true})
	engine.Deploy(t, "permit", testrig.Model{Key: "permit", CandidateGroups: "intake"}.XML())
	assert.Empty(t, runDoctor(t, engine).at("admins", doctor.Note))

	engine.CreateUser(t, "boss", "secret", "BpmOperators", "auditors")
	engine.GrantGroup(t, "BpmOperators", testrig.ResourceAuthorization, "*", "ALL")
	engine.GrantGroup(t, "auditors", testrig.ResourceAuthorization, "*", "READ")
	_, _, printed := runInit(t, engine)
	assert.Contains(t, printed, "--admin-group BpmOperators.")
	assert.Contains(t, runDoctor(t, engine).at("admins", doctor.Note), `none here, in "BpmOperators"`)
	assert.Equal(t, `the engine shows no group "bpmoperators", so nobody has ROLE_ADMIN through it`,
		runDoctor(t, engine, "--admin-group", "BpmOperators,bpmoperators").at("admins", doctor.Note, doctor.Warning))
}

func TestDoctorSumsUpManyModels(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	listener := func(args ...string) (lines []string, exitCode int) {
		result := runOnEngine(t, engine, append([]string{"doctor"}, args...)...)
		return regexp.MustCompile(`(?m)^warning +listener .*`).FindAllString(result.Stdout, -1), result.ExitCode
	}
	var more strings.Builder
	for i := range 119 {
		fmt.Fprintf(&more, `<userTask id="t%03d" camunda:candidateGroups="intake" />`, i)
	}
	engine.Deploy(t, "big", strings.Replace(testrig.Model{Key: "big", CandidateGroups: "intake"}.XML(), "</process>", more.String()+"</process>", 1))
	lines, _ := listener()
	require.Len(t, lines, 1)
	assert.Regexp(t, `big version 1 lacks the listener.*: \w+, \w+, \w+ and 117 more \(see --all\)$`, lines[0])

	for i := range 11 {
		key := fmt.Sprintf("p%02d", i)
		engine.Deploy(t, key, testrig.Model{Key: key, CandidateGroups: "intake"}.XML())
	}
	lines, exitCode := listener()
	assert.Zero(t, exitCode)
	assert.Equal(t, []string{"warning  listener  131 tasks in 12 processes lack the listener, so they wait for the poll: " +
		"big version 1, p00 version 1, p01 version 1 and 9 more (see --all)"}, lines)

	lines, exitCode = listener("--all", "--strict")
	assert.Equal(t, 1, exitCode)
	require.Len(t, lines, 12)
	assert.Contains(t, lines[0], "t118")
	assert.NotContains(t, strings.Join(lines, "\n"), "--all")
	assert.Len(t, strings.Split(runDoctor(t, engine).at("listener", doctor.Warning), "\n"), 12, "scripts get every finding")
}
