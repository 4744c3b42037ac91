package main

import (
	"errors"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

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
		t.Run("the office is believable", func(t *testing.T) { checkOffice(t, newCast(stage).admin()) })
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

func checkOffice(t *testing.T, lena testrig.Engine) {
	var tasks struct {
		Content []struct {
			ID, CaseID, Assignee, CoveredFor string
			Created, Due                     time.Time
			AssignedTeam                     struct{ Key string }
		}
	}
	testrig.Eventually(t, "farid to cover for grace", func() bool {
		lena.Do(t, "GET", "/task?size=100", nil, &tasks)
		for _, task := range tasks.Content {
			if task.CoveredFor == "grace" && task.Assignee == "farid" {
				return true
			}
		}
		return false
	})

	escalated := map[string]bool{}
	for _, task := range tasks.Content {
		if task.CaseID == caseID {
			continue // The story's tasks are as young as they look, and have no due date.
		}
		assert.True(t, task.Due.After(task.Created), "a task of %s is due before it was created", task.CaseID)
		assert.WithinRange(t, task.Created, time.Now().AddDate(0, -1, 0), time.Now().Add(-time.Hour), task.CaseID)
		var decisions []struct {
			At   time.Time
			Rule string
		}
		lena.Do(t, "GET", "/task/"+task.ID+"/decision", nil, &decisions)
		for _, decision := range decisions {
			assert.WithinRange(t, decision.At, task.Created, time.Now(), task.CaseID)
			if decision.Rule == "escalation" {
				escalated[task.AssignedTeam.Key] = true
			}
		}
	}
	assert.Equal(t, map[string]bool{"intake": true, "review": true, "legal": true}, escalated)

	var cleo struct {
		Content []struct{ Load, Capacity int }
	}
	lena.Do(t, "GET", "/team/review/workload?username=cleo", nil, &cleo)
	require.Len(t, cleo.Content, 1)
	assert.Greater(t, cleo.Content[0].Load, cleo.Content[0].Capacity)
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
