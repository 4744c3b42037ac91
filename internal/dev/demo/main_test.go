package main

import (
	"errors"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/launcher"
	"teamsync/internal/dev/testrig"
)

func TestStoryPlaysAndLeavesNothingBehind(t *testing.T) {
	var out strings.Builder
	stage, err := newStage(launcher.Camunda)
	require.NoError(t, err)

	err = perform(t.Context(), stage, false, &display{out: &out})
	if err == nil {
		// Tasklist stays blank without this file.
		plugin := testrig.Engine{URL: stage.engine.Origin() + "/camunda/api/tasklist/plugin/tasklistPlugins"}
		err = plugin.Try("GET", "/static/app/plugin.js", nil, nil)
	}
	require.NoError(t, errors.Join(err, stage.stop()), out.String())

	_, ending, _ := strings.Cut(out.String(), "7. The case is unassigned.")
	assert.Regexp(t, `(?s)advice +ben +legal.*Ana is back.*advice +ana +legal`, out.String())
	assert.Regexp(t, `Assess the building plan +cleo +-`, ending)
	assert.Regexp(t, `Consult the neighbours +- +-`, ending)
	assert.Regexp(t, `Write the legal advice +- +review +escalated`, ending)
	assert.Contains(t, ending, "Filling the console")
	assert.Contains(t, ending, "last four weeks are made up")
	assert.NotContains(t, out.String(), "\x1b", "a log gets no terminal codes")

	assert.NoDirExists(t, stage.dir)
	for _, child := range []*launcher.Process{stage.engineProcess, stage.serviceProcess} {
		process, err := os.FindProcess(child.PID())
		require.NoError(t, err)
		assert.ErrorIs(t, process.Signal(syscall.Signal(0)), os.ErrProcessDone)
	}
}

func TestSaysWhatToInstall(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	err := run(t.Context(), launcher.Camunda, false, &display{})
	assert.ErrorContains(t, err, "needs Java (a JDK, 17 or later) and Maven")
	assert.ErrorContains(t, err, "apt-get install")
}

func TestRefusesAnUnknownEngine(t *testing.T) {
	assert.ErrorContains(t, run(t.Context(), "zeebe", false, &display{}), "choose camunda or operaton")
}
