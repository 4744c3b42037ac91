package e2e

import (
	"fmt"
	"net/http"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/command/doctor"
	"teamsync/internal/dev/testrig"
	"teamsync/internal/work/coverage"
)

func explained(t *testing.T, service *testrig.Service, task string) string {
	t.Helper()
	result := testrig.Run(t, "explain", task, "--database", service.Database)
	require.Zero(t, result.ExitCode, result.Stderr)
	return result.Stdout
}

func TestCoverageNamesEachReason(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	for _, model := range []testrig.Model{
		{Key: "plain", CandidateGroups: "intake"}, {Key: "foreign", CandidateGroups: "townhall/reviewers"}, {Key: "groupless"},
		{Key: "optout", CandidateGroups: "intake", Extensions: property("teamsync.autoAssign", "false")},
	} {
		engine.Deploy(t, model.Key, model.XML())
	}
	engine.DeployForTenant(t, "north", "plain", testrig.Model{Key: "plain", CandidateGroups: "intake"}.XML())
	config := testrig.DefaultConfig()
	config["off.case-definition.json"] = `{"key": "off"}`
	service, metrics := serveWithMetrics(t, engine, "--config", testrig.ConfigDir(t, config))
	service.ChangeCase(t, "P-1", "ana", "intake")
	service.Send(t, testrig.Change{CaseID: "O-1", Definition: "off", Assignee: new("ana")})

	following := engine.StartTask(t, "plain", "P-1")
	examples := map[coverage.Reason]string{
		coverage.NoCase:           engine.StartTask(t, "plain", "P-2"),
		coverage.OtherTenant:      engine.Tasks(t, engine.StartForTenant(t, "north", "plain", "P-1", nil))[0].ID,
		coverage.FlagsOff:         engine.StartTask(t, "plain", "O-1"),
		coverage.NoTeam:           engine.StartTask(t, "foreign", "P-1"),
		coverage.NoCandidateGroup: engine.StartTask(t, "groupless", "P-1"),
		coverage.OptedOut:         engine.StartTask(t, "optout", "P-1"),
	}
	engine.AwaitAssignment(t, following, "ana", "intake")
	for _, reason := range coverage.Reasons {
		awaitSample(t, metrics, fmt.Sprintf(`teamsync_open_tasks{coverage=%q}`, reason.Label), 1)
	}
	awaitSample(t, metrics, `teamsync_open_tasks{coverage="following"}`, 1)

	d := runDoctor(t, engine, "--database", service.Database)
	assert.Equal(t, "following a case: 1 of 7 open tasks", d.at("coverage", doctor.OK))
	for reason, task := range examples {
		assert.Contains(t, d.at("coverage", doctor.Note), fmt.Sprintf(`%s: 1 task, such as "Task" (%s)`, reason.Cause, task))
	}
	assert.Contains(t, d.at("coverage", doctor.Note), "in foreign, for townhall/reviewers")

	assert.Contains(t, explained(t, service, examples[coverage.NoCase]), `looked for case "P-2" without a tenant`)
	text := explained(t, service, examples[coverage.OtherTenant])
	assert.Contains(t, text, `looked for case "P-1" under tenant "north"`)
	assert.Contains(t, text, `There is a case "P-1" without a tenant`)
	assert.NotContains(t, explained(t, service, following), "looked for")

	// The fixes work.
	config["off.case-definition.json"] = `{"key": "off", "canHaveAssignee": true, "autoAssignTasks": true}`
	config["town.team.json"] = `{"key": "town", "title": "Town", "groups": ["townhall/reviewers"]}`
	service.Args = []string{"--config", testrig.ConfigDir(t, config)}
	service.Restart()
	require.Zero(t, testrig.Run(t, "backfill", "--database", service.Database).ExitCode)
	engine.AwaitAssignment(t, examples[coverage.NoTeam], "ana", "town")
	engine.AwaitAssignment(t, examples[coverage.FlagsOff], "ana", "intake")
	service.AwaitIdle(t)
	assert.Equal(t, "following a case: 3 of 7 open tasks", runDoctor(t, engine, "--database", service.Database).at("coverage", doctor.OK))
}

func TestTasksThatAFirstEventLeftBehindAreNamed(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	engine.Deploy(t, "held", testrig.Model{Key: "held", CandidateGroups: "intake", Assignee: "ana"}.XML())
	behind, agreeing := engine.StartTask(t, "held", "P-1"), engine.StartTask(t, "held", "P-2")
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine})
	testrig.Eventually(t, "doctor warns that nothing follows", func() bool {
		return runDoctor(t, engine, "--database", service.Database).at("coverage", doctor.Warning) != ""
	})

	service.ChangeCase(t, "P-1", "ben", "intake")
	service.ChangeCase(t, "P-2", "ana", "intake")
	engine.AwaitAssignment(t, behind, "ana", "intake")
	younger := engine.StartTask(t, "held", "P-1")
	engine.AwaitAssignment(t, younger, "ana", "intake")
	service.AwaitIdle(t)

	assert.Regexp(t, "If that was assignee ana, .* teamsync case import", explained(t, service, behind))
	assert.NotContains(t, explained(t, service, agreeing)+explained(t, service, younger), "left behind")
	assert.Regexp(t, "^1 task may have been left behind.*"+behind, runDoctor(t, engine, "--database", service.Database).at("coverage", doctor.Note))

	dir := testrig.ConfigDir(t, map[string]string{"cases.csv": "caseId,caseDefinitionKey,assignee,team\nP-1,permit,ana,intake\n"})
	result := testrig.Run(t, "case", "import", filepath.Join(dir, "cases.csv"), "--database", service.Database)
	require.Zero(t, result.ExitCode, result.Stderr)
	engine.AwaitAssignment(t, behind, "ben", "intake")
	assert.NotContains(t, explained(t, service, behind), "left behind")
}

func TestDoctorPointsAtTasksThatProgramsComplete(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{})
	robot := testrig.Model{Key: "robot", CandidateGroups: "intake"}
	for model, times := range map[testrig.Model]int{robot: 6, {Key: "groupless"}: 6, {Key: "rare", CandidateGroups: "intake"}: 2} {
		engine.Deploy(t, model.Key, model.XML())
		for range times {
			engine.Complete(t, engine.StartTask(t, model.Key, ""))
		}
	}
	for range 6 {
		engine.Do(t, http.MethodDelete, "/process-instance/"+engine.Start(t, "rare", "", nil), nil, nil)
	}
	assert.Regexp(t, `^task in robot version 1 was completed within 3s in \d of the last 6 times[^\n]*$`, runDoctor(t, engine).at("timing", doctor.Warning))

	robot.Extensions = property("teamsync.assignAfter", "PT10S")
	engine.Deploy(t, "robot", robot.XML())
	assert.Empty(t, runDoctor(t, engine).at("timing", doctor.Warning))
}
